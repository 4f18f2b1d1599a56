package onetime

import (
	"context"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/kit/clock"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
)

// CodeSpent marks the refusal of a one-time token that is unknown, expired or used.
const CodeSpent = "link-invalid"

// Service issues and spends one-time tokens.
type Service struct {
	oneTimeTokens Repository
	box           *secret.Box
	now           clock.Clock
}

// NewService returns a Service.
func NewService(oneTimeTokens Repository, box *secret.Box, now clock.Clock) *Service {
	return &Service{oneTimeTokens: oneTimeTokens, box: box, now: now}
}

// Issue stores a one-time token, and returns its secret.
func (s *Service) Issue(ctx context.Context, token Token, lifetime time.Duration) (string, error) {
	raw := secret.New()
	return raw, s.IssueAs(ctx, token, raw, lifetime)
}

// IssueAs is Issue for a secret that a protocol has drawn itself.
func (s *Service) IssueAs(ctx context.Context, token Token, raw string, lifetime time.Duration) error {
	token.Digest, token.Expires = secret.Digest(raw), s.now().Add(lifetime)
	return s.oneTimeTokens.Create(ctx, token)
}

// Replace is Issue, voiding the account's earlier one-time tokens of that purpose.
func (s *Service) Replace(ctx context.Context, token Token, lifetime time.Duration) (string, error) {
	if err := s.Void(ctx, token.TenantID, token.AccountID, token.Purpose); err != nil {
		return "", err
	}
	return s.Issue(ctx, token, lifetime)
}

// Void ends an account's one-time tokens of one purpose.
func (s *Service) Void(ctx context.Context, tenantID, accountID string, purpose Purpose) error {
	return s.oneTimeTokens.DeleteOfAccount(ctx, tenantID, accountID, purpose)
}

// Outstanding returns the account's newest one-time token of a purpose, or the zero value if it has none.
func (s *Service) Outstanding(ctx context.Context, tenantID, accountID string, purpose Purpose) (Token, error) {
	t, err := s.oneTimeTokens.ReadOfAccount(ctx, tenantID, accountID, purpose, s.now())
	if fault.Is(err, fault.NotFound) {
		return Token{}, nil
	}
	return t, err
}

// Peek returns a one-time token without spending it.
func (s *Service) Peek(ctx context.Context, purpose Purpose, raw string) (Token, error) {
	return refuseMissing(s.oneTimeTokens.Read(ctx, purpose, secret.Digest(raw), s.now()))
}

// Spend returns a one-time token to one caller only. If the transaction in ctx fails, it stays unspent.
func (s *Service) Spend(ctx context.Context, purpose Purpose, raw string) (Token, error) {
	return refuseMissing(s.oneTimeTokens.Spend(ctx, purpose, secret.Digest(raw), s.now()))
}

// Browser is the entry of a one-time token's data that binds it to a browser: the digest of a secret in a cookie.
const Browser = "browser"

// IsBoundTo reports whether the token was issued for the browser that holds this secret.
func (t Token) IsBoundTo(browserSecret string) bool {
	return browserSecret != "" && secret.Equal(t.Data[Browser], secret.Digest(browserSecret))
}

// SpendIn is Spend for a one-time token that is bound to a browser. Showing it in another spends it too,
// and returns it beside the refusal.
func (s *Service) SpendIn(ctx context.Context, purpose Purpose, raw, browserSecret string) (Token, error) {
	// Read first, so that made-up one-time tokens never queue for the writer.
	t, err := s.Peek(ctx, purpose, raw)
	if err == nil {
		t, err = s.Spend(ctx, purpose, raw)
	}
	if fault.HasCode(err, CodeSpent) || (err == nil && !t.IsBoundTo(browserSecret)) {
		return t, fault.New(fault.Invalid, "this sign-in has expired, was used, or began in another browser; start again").Coded(CodeSpent)
	}
	return t, err
}

// Refusal is the one answer to a one-time token that does not count, whatever the reason.
func Refusal() error {
	return fault.New(fault.Invalid, "this link or token is not valid: it has expired, was used, or was replaced by a newer one").Coded(CodeSpent)
}

func refuseMissing(token Token, err error) (Token, error) {
	if fault.Is(err, fault.NotFound) {
		err = Refusal()
	}
	return token, err
}
