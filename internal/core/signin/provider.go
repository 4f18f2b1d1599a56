package signin

import (
	"context"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/ticket"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
)

const (
	voucherPurpose ticket.Purpose = "provider-redirect"
	voucherFor                    = time.Minute
)

// WithProvider signs in an account for which an outside provider has vouched. Only package social,
// which has checked that, may call it.
func (s *Service) WithProvider(ctx context.Context, attempt Attempt, owner account.Account) (session.Live, error) {
	if err := attempt.clean(); err != nil {
		return session.Live{}, err
	}
	return overIfChanged(s.complete(ctx, attempt, proof{account: owner, method: byProvider}))
}

// Vouch is WithProvider for a browser: it returns a token with which that browser alone signs in, once.
func (s *Service) Vouch(ctx context.Context, owner account.Account, browserSecret string) (string, error) {
	return s.deps.Tickets.Issue(ctx, ticket.Ticket{
		Purpose: voucherPurpose, TenantID: owner.TenantID, AccountID: owner.ID, Data: map[string]string{ticket.Browser: secret.Digest(browserSecret)},
	}, voucherFor)
}

// WithVoucher signs in by the token of Vouch.
func (s *Service) WithVoucher(ctx context.Context, attempt Attempt, token, browserSecret string) (session.Live, error) {
	if err := s.deps.Throttle.Take(attempt.Client.IP); err != nil {
		return session.Live{}, err
	}
	t, err := s.deps.Tickets.SpendIn(ctx, voucherPurpose, token, browserSecret)
	if err != nil {
		return session.Live{}, err
	}
	owner, err := s.deps.Accounts.Read(ctx, t.TenantID, t.AccountID)
	if err != nil {
		return session.Live{}, err
	}
	attempt.TenantID = t.TenantID
	return s.WithProvider(ctx, attempt, owner)
}
