package signin

import (
	"cmp"
	"context"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
)

const (
	loginCodePurpose  onetime.Purpose = "provider-redirect"
	loginCodeLifetime                 = time.Minute
)

// Assertion is a first factor that another service has checked: package social an outside provider's word,
// or package selfservice a mailed link. No entry point may make one.
type Assertion struct {
	Account account.Account
	// Method is the sign-in method that it counts as, which the tenant must allow.
	Method settings.Method
	// AuthTime is when the person authenticated at a provider, or zero if that does not say.
	AuthTime time.Time
	// ClientID names the application to which a provider belongs, if it does not serve the whole tenant.
	// The session then counts for that application alone.
	ClientID string
}

// WithAssertion signs in by an assertion.
func (s *Service) WithAssertion(ctx context.Context, attempt Attempt, asserted Assertion) (session.Live, error) {
	attempt.ClientID = cmp.Or(asserted.ClientID, attempt.ClientID)
	if err := attempt.clean(); err != nil {
		return session.Live{}, err
	}
	if attempt.Channel == session.ChannelConsole {
		if err := s.checkForConsole(ctx, asserted); err != nil {
			return session.Live{}, err
		}
	}
	p := proof{account: asserted.Account, method: singleFactors[asserted.Method], providerAuthTime: asserted.AuthTime}
	return restartIfPasswordChanged(s.complete(ctx, attempt, p))
}

// checkForConsole refuses what opens the portal, but not the console.
func (s *Service) checkForConsole(ctx context.Context, asserted Assertion) error {
	if asserted.ClientID != "" {
		return fault.New(fault.Forbidden, "this provider belongs to one application, and does not sign in to the console")
	}
	if asserted.Method != settings.Email {
		return nil
	}
	allowed, err := s.deps.Factors.AllowsMagicLink(ctx, asserted.Account)
	if err == nil && !allowed {
		return fault.New(fault.Forbidden, "this account has not turned on signing in by mail").Coded(settings.CodeMethodDisabled)
	}
	return err
}

// IssueLoginCode is WithAssertion for a browser: it returns a code with which that browser alone signs in, once.
func (s *Service) IssueLoginCode(ctx context.Context, asserted Assertion, browserSecret string) (string, error) {
	return s.deps.OneTimeTokens.Issue(ctx, onetime.Token{
		Purpose: loginCodePurpose, TenantID: asserted.Account.TenantID, AccountID: asserted.Account.ID, Data: map[string]string{
			onetime.Browser: secret.Digest(browserSecret), "authTime": formatTime(asserted.AuthTime), "clientId": asserted.ClientID,
			"method": string(asserted.Method),
		},
	}, loginCodeLifetime)
}

// HasLoginCode reports whether a code of IssueLoginCode is still good, and is this browser's.
func (s *Service) HasLoginCode(ctx context.Context, code, browserSecret string) (bool, error) {
	t, err := s.deps.OneTimeTokens.Peek(ctx, loginCodePurpose, code)
	if fault.HasCode(err, onetime.CodeSpent) {
		return false, nil
	}
	return err == nil && t.IsBoundTo(browserSecret), err
}

// WithLoginCode signs in by the code of IssueLoginCode.
func (s *Service) WithLoginCode(ctx context.Context, attempt Attempt, code, browserSecret string) (session.Live, error) {
	if err := s.deps.Throttle.Take(attempt.Client.IP); err != nil {
		return session.Live{}, err
	}
	t, err := s.deps.OneTimeTokens.SpendIn(ctx, loginCodePurpose, code, browserSecret)
	if err != nil {
		return session.Live{}, err
	}
	owner, err := s.deps.Accounts.Read(ctx, t.TenantID, t.AccountID)
	if err != nil {
		return session.Live{}, err
	}
	attempt.TenantID = t.TenantID
	return s.WithAssertion(ctx, attempt, Assertion{
		Account: owner, Method: cmp.Or(settings.Method(t.Data["method"]), settings.Provider),
		AuthTime: parseTime(t.Data["authTime"]), ClientID: t.Data["clientId"],
	})
}
