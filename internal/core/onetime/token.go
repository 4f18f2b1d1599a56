// Package onetime issues single-use secrets, such as links and challenges. They are stored hashed,
// expire, and are spent exactly once.
package onetime

import (
	"context"
	"time"
)

// Purpose keeps a one-time token for one flow from working in another.
type Purpose string

// Invitation is the purpose of an invitation's link, which a sign-in by any other way voids.
const Invitation Purpose = "invite"

// AnyPurpose makes Repository.DeleteOfAccount void all of an account's tokens.
const AnyPurpose Purpose = "*"

// Token is the stored side of a single-use secret.
type Token struct {
	Digest    string
	Purpose   Purpose
	TenantID  string
	AccountID string            // empty when it concerns no account
	Data      map[string]string // what the flow needs when the ticket comes back
	Expires   time.Time
}

// Repository stores one-time tokens. One that has expired by now is NotFound.
type Repository interface {
	Create(ctx context.Context, token Token) error
	Read(ctx context.Context, purpose Purpose, digest string, now time.Time) (Token, error)
	// ReadOfAccount returns the newest of an account's one-time tokens of one purpose.
	ReadOfAccount(ctx context.Context, tenantID, accountID string, purpose Purpose, now time.Time) (Token, error)
	// DeleteOfAccount voids an account's one-time tokens of one purpose. Inside a transaction it holds off
	// other such calls until that ends.
	DeleteOfAccount(ctx context.Context, tenantID, accountID string, purpose Purpose) error
	// Spend removes and returns the one-time token. Of several calls at once, one gets it.
	Spend(ctx context.Context, purpose Purpose, digest string, now time.Time) (Token, error)
}
