package password

import (
	"context"
	"strings"

	"golang.org/x/crypto/bcrypt"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

const (
	bcryptCost     = 12
	bcryptMaxBytes = 72
)

// Bcrypt is the Policy for accounts that BulwarkAuth shares, which can check no other scheme. It
// verifies every scheme, and turns the others into bcrypt.
type Bcrypt struct{ gate *Gate }

// NewBcrypt returns the policy, doing its hashing behind gate.
func NewBcrypt(gate *Gate) *Bcrypt { return &Bcrypt{gate: gate} }

// Hash implements Policy. It hashes the password as typed, which is all that BulwarkAuth tries.
func (p *Bcrypt) Hash(ctx context.Context, field, password string) (hash string, err error) {
	if err := Check(field, password); err != nil {
		return "", err
	}
	if len(password) > bcryptMaxBytes {
		return "", fault.Field(field, "must be at most %d bytes, which is all that BulwarkAuth's bcrypt reads; this one has %d", bcryptMaxBytes, len(password))
	}
	err = p.gate.Do(ctx, func() { hash = hashBcrypt(password) })
	return hash, err
}

// Verify implements Policy.
func (p *Bcrypt) Verify(ctx context.Context, hash, password string) (ok bool, upgraded string, err error) {
	err = p.gate.Do(ctx, func() {
		var form string
		form, ok = matchingForm(hash, Forms(password), hashBcrypt)
		// bcrypt reads no further, so it would take a full-length password with anything after it.
		if len(form) > bcryptMaxBytes {
			ok = ok && !IsBcrypt(hash)
		} else if ok && !IsBcrypt(hash) {
			upgraded = hashBcrypt(form)
		}
	})
	return ok, upgraded, err
}

// Caveat implements Policy.
func (*Bcrypt) Caveat(hash string) string {
	if IsBcrypt(hash) {
		return ""
	}
	return "BulwarkAuth cannot check a hash that is not bcrypt until its owner has signed in through Gatehouse"
}

// IsBcrypt reports whether a hash is of that scheme.
func IsBcrypt(hash string) bool { return strings.HasPrefix(hash, "$2") }

func hashBcrypt(password string) string {
	hash, _ := bcrypt.GenerateFromPassword([]byte(password[:min(len(password), bcryptMaxBytes)]), bcryptCost) // fails only past that length
	return string(hash)
}
