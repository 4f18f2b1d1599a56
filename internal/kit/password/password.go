// Package password decides which passwords are acceptable, and hashes and verifies them.
package password

import (
	"context"
	"strings"
)

// Policy is how an installation treats passwords.
type Policy interface {
	// Hash checks a new password against the rules, naming field if it refuses, and hashes it.
	Hash(ctx context.Context, field, password string) (string, error)
	// Verify reports whether one of the password's Forms fits hash. An empty or unknown hash fits nothing,
	// and takes as long to say so. If the hash is of an outdated scheme, upgraded is its replacement.
	Verify(ctx context.Context, hash, password string) (ok bool, upgraded string, err error)
	// Caveat says what to know about storing a hash from elsewhere, if anything.
	Caveat(hash string) string
}

// Argon2 is the Policy that hashes with Argon2id, and verifies and upgrades the other schemes.
type Argon2 struct{ gate *Gate }

// NewArgon2 returns the policy, doing its hashing behind gate.
func NewArgon2(gate *Gate) *Argon2 { return &Argon2{gate: gate} }

// Hash implements Policy.
func (p *Argon2) Hash(ctx context.Context, field, password string) (hash string, err error) {
	if err := Check(field, password); err != nil {
		return "", err
	}
	err = p.gate.Do(ctx, func() { hash = hashArgon2(compose(password)) })
	return hash, err
}

// Verify implements Policy.
func (p *Argon2) Verify(ctx context.Context, hash, password string) (ok bool, upgraded string, err error) {
	err = p.gate.Do(ctx, func() {
		if _, ok = matchingForm(hash, Forms(password), hashArgon2); ok && !strings.HasPrefix(hash, currentPrefix) {
			upgraded = hashArgon2(compose(password))
		}
	})
	return ok, upgraded, err
}

// Caveat implements Policy.
func (*Argon2) Caveat(string) string { return "" }
