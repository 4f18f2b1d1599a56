package token

import (
	"context"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"errors"
	"fmt"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/gatehouse-id/gatehouse/internal/kit/clock"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

// ErrWrongSecretKey means that the stored signing keys were encrypted under another SECRET_KEY.
var ErrWrongSecretKey = errors.New("the stored signing key does not open with this secret key")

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
}

// Keyring holds the installation's signing keys. The newest signs; all of them verify.
type Keyring struct{ keys []jose.JSONWebKey }

// OpenKeyring reads the signing keys, making the first one if there is none.
func OpenKeyring(ctx context.Context, repo KeyRepository, box *secret.Box, tx txn.Runner, now clock.Clock) (*Keyring, error) {
	stored, err := txn.Get(ctx, tx, func(ctx context.Context) ([]StoredKey, error) {
		if err := tx.Lock(ctx, "signing-keys"); err != nil {
			return nil, err
		}
		if stored, err := repo.List(ctx); err != nil || len(stored) > 0 {
			return stored, err
		}
		first, err := generateKey(box, now())
		if err != nil {
			return nil, err
		}
		return []StoredKey{first}, repo.Create(ctx, first)
	})
	if err != nil {
		return nil, err
	}
	ring := &Keyring{}
	for _, key := range stored {
		der, err := box.Open(keyLabel(key.ID), key.Sealed)
		if err != nil {
			return nil, ErrWrongSecretKey
		}
		private, err := x509.ParsePKCS1PrivateKey(der)
		if err != nil {
			return nil, fmt.Errorf("read signing key %s: %w", key.ID, err)
		}
		ring.keys = append(ring.keys, jose.JSONWebKey{Key: private, KeyID: key.ID, Algorithm: string(jose.RS256), Use: "sig"})
	}
	return ring, nil
}

// Public returns the public halves of the keys.
func (r *Keyring) Public() jose.JSONWebKeySet {
	var set jose.JSONWebKeySet
	for _, key := range r.keys {
		set.Keys = append(set.Keys, key.Public())
	}
	return set
}

func generateKey(box *secret.Box, now time.Time) (StoredKey, error) {
	private, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		return StoredKey{}, fmt.Errorf("generate signing key: %w", err)
	}
	id := ident.New()
	return StoredKey{ID: id, Sealed: box.Seal(keyLabel(id), x509.MarshalPKCS1PrivateKey(private)), Created: now}, nil
}

func keyLabel(id string) string { return "signing key " + id }
