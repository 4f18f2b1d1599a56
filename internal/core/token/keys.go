package token

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/gatehouse-id/gatehouse/internal/kit/clock"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

// ErrWrongSecretKey means that the stored signing keys were encrypted under another SECRET_KEY.
var ErrWrongSecretKey = errors.New("the stored signing key does not open with this secret key")

const keysLock = "signing-keys"

// StoredKey is a signing key, encrypted.
type StoredKey struct {
	ID      string
	Sealed  []byte
	Created time.Time
}

// OpensWith reports whether the key was encrypted under this box's SECRET_KEY.
func (k StoredKey) OpensWith(box *secret.Box) bool {
	_, err := box.Open(keyLabel(k.ID), k.Sealed)
	return err == nil
}

// KeyRepository stores signing keys.
type KeyRepository interface {
	Create(ctx context.Context, key StoredKey) error
	// List is newest first.
	List(ctx context.Context) ([]StoredKey, error)
	// Need records that a key has signed a token that lasts until then. It never moves that time back.
	Need(ctx context.Context, id string, until time.Time) error
	// Needs returns the latest such time of each key that has one.
	Needs(ctx context.Context) (map[string]time.Time, error)
}

// Key describes a signing key.
type Key struct {
	ID      string
	Created time.Time
	// NeededUntil is no earlier than the expiry of any token that the key has signed.
	NeededUntil time.Time
	// Signs marks the newest key. Published marks that one, and those whose tokens may still be in use.
	Signs, Published bool

	private jose.JSONWebKey
}

// Keyring holds the installation's signing keys. It asks the store which of them count each time, so
// that a rotation is in force on every node at once.
type Keyring struct {
	repo KeyRepository
	box  *secret.Box
	now  clock.Clock
	// opened remembers each decrypted key by its id.
	opened sync.Map
}

// OpenKeyring checks that the signing keys open, making the first one if there is none.
func OpenKeyring(ctx context.Context, repo KeyRepository, box *secret.Box, tx txn.Runner, now clock.Clock) (*Keyring, error) {
	ring := &Keyring{repo: repo, box: box, now: now}
	return ring, tx.InTx(ctx, func(ctx context.Context) error {
		if err := tx.Lock(ctx, keysLock); err != nil {
			return err
		}
		if keys, err := ring.read(ctx); err != nil || len(keys) > 0 {
			return err
		}
		first, err := ring.generate()
		if err != nil {
			return err
		}
		return repo.Create(ctx, first)
	})
}

// read returns every key, newest first.
func (r *Keyring) read(ctx context.Context) ([]Key, error) {
	stored, err := r.repo.List(ctx)
	if err != nil {
		return nil, err
	}
	needs, err := r.repo.Needs(ctx)
	if err != nil {
		return nil, err
	}
	keys := make([]Key, len(stored))
	for i, key := range stored {
		keys[i] = Key{ID: key.ID, Created: key.Created, NeededUntil: needs[key.ID], Signs: i == 0, Published: i == 0 || r.now().Before(needs[key.ID])}
		if keys[i].private, err = r.open(key); err != nil {
			return nil, err
		}
	}
	return keys, nil
}

func (r *Keyring) open(stored StoredKey) (jose.JSONWebKey, error) {
	known, _ := r.opened.Load(stored.ID)
	if key, ok := known.(jose.JSONWebKey); ok {
		return key, nil
	}
	der, err := r.box.Open(keyLabel(stored.ID), stored.Sealed)
	if err != nil {
		return jose.JSONWebKey{}, ErrWrongSecretKey
	}
	private, err := x509.ParsePKCS1PrivateKey(der)
	if err != nil {
		return jose.JSONWebKey{}, fmt.Errorf("read signing key %s: %w", stored.ID, err)
	}
	key := jose.JSONWebKey{Key: private, KeyID: stored.ID, Algorithm: string(jose.RS256), Use: "sig"}
	r.opened.Store(stored.ID, key)
	return key, nil
}

// signing returns the key for a token that lasts that long, and keeps it published until then.
func (r *Keyring) signing(ctx context.Context, lifetime time.Duration) (jose.JSONWebKey, error) {
	keys, err := r.read(ctx)
	if err != nil || len(keys) == 0 {
		return jose.JSONWebKey{}, cmp.Or(err, errors.New("the database has no signing key"))
	}
	// A little more than is needed, so that most tokens cost no write.
	if expiry := r.now().Add(lifetime); keys[0].NeededUntil.Before(expiry) {
		err = r.repo.Need(ctx, keys[0].ID, expiry.Add(min(lifetime/10, time.Hour)))
	}
	return keys[0].private, err
}

func (r *Keyring) generate() (StoredKey, error) {
	private, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		return StoredKey{}, fmt.Errorf("generate signing key: %w", err)
	}
	id := ident.New()
	return StoredKey{ID: id, Sealed: r.box.Seal(keyLabel(id), x509.MarshalPKCS1PrivateKey(private)), Created: r.now()}, nil
}

func keyLabel(id string) string { return "signing key " + id }
