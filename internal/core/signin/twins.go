package signin

import (
	"context"
	"slices"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/limit"
	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

// twinWithPassword is chooseTwin by a password.
func (s *Service) twinWithPassword(ctx context.Context, who claimant, client authz.Client, given string) (claimant, error) {
	return s.chooseTwin(ctx, who, client, "wrong password", func(a account.Account) (bool, error) {
		ok, _, err := s.deps.Passwords.Verify(ctx, a.PasswordHash, given)
		return ok, err
	})
}

// twinWithCode is chooseTwin by a mailed code.
func (s *Service) twinWithCode(ctx context.Context, who claimant, client authz.Client, code string) (claimant, error) {
	return s.chooseTwin(ctx, who, client, "wrong code", func(a account.Account) (bool, error) {
		return s.deps.OneTimeTokens.HasCode(ctx, onetime.Logon, a.ID, code)
	})
}

// chooseTwin lets the secret decide between accounts that share an address, since an application's field of type email
// sends only one of its spellings. It proves nothing: the caller checks the secret against the claimant that
// it gets. If the secret fits none, that is who, and the failure has been counted against each of the others.
func (s *Service) chooseTwin(ctx context.Context, who claimant, client authz.Client, reason string, fits func(account.Account) (bool, error)) (claimant, error) {
	twins, err := account.TwinsOf(ctx, s.deps.Accounts, who.account)
	if err != nil || len(twins) == 0 {
		return who, err
	}
	// An account that cannot sign in must not hide a twin that has the same password.
	candidates := slices.Concat(twins, []account.Account{who.account})
	if who.account.Status() == account.Active {
		candidates = slices.Concat([]account.Account{who.account}, twins)
	}
	var missed []claimant
	for _, a := range candidates {
		candidate := s.claimantOf(a, client)
		err := s.deps.Lockouts.Check(ctx, candidate.Login)
		if fault.HasCode(err, limit.CodeLocked) || a.CheckEnabled() != nil {
			continue
		}
		if err != nil {
			return who, err
		}
		if ok, err := fits(a); ok || err != nil {
			return candidate, err
		}
		if a.ID != who.account.ID {
			missed = append(missed, candidate)
		}
	}
	for _, twin := range missed {
		// A client that hangs up must not escape the count.
		if err := s.fail(context.WithoutCancel(ctx), twin, client, reason, nil); err != nil {
			return who, err
		}
	}
	return who, nil
}
