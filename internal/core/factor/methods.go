package factor

import (
	"context"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

// AllowsMailedSignIn reports whether an account may sign in by a mailed code or link at all. Those of the
// system tenant run everything, and so must have opted in.
func (s *Service) AllowsMailedSignIn(ctx context.Context, tenantID, accountID string) (bool, error) {
	if tenantID != authz.SystemTenant {
		return true, nil
	}
	f, err := s.deps.Factors.Read(ctx, tenantID, accountID)
	return f.MagicLink, err
}

// AllowsMagicLink reports whether an account may sign in to the console by a mailed link.
func (s *Service) AllowsMagicLink(ctx context.Context, owner account.Account) (bool, error) {
	has, err := s.summaryOf(ctx, owner)
	return has.allowsMagicLink(owner), err
}

// allowsMagicLink needs no opt-in where passwords are off, or a tenant's admins could not reach the switch.
func (s Summary) allowsMagicLink(owner account.Account) bool {
	byDefault := owner.TenantID != authz.SystemTenant && !s.policy.Allows(settings.Password)
	return s.policy.Allows(settings.Email) && (s.MagicLink || byDefault)
}

func (s *Service) summaryOf(ctx context.Context, owner account.Account) (Summary, error) {
	has, _, err := s.summarize(ctx, authz.Subject{TenantID: owner.TenantID, AccountID: owner.ID})
	return has, err
}

// CanSignIn reports whether the account, as given, has a sign-in method that its tenant allows.
func (s *Service) CanSignIn(ctx context.Context, owner account.Account) (bool, error) {
	has, err := s.summaryOf(ctx, owner)
	if err != nil {
		return false, err
	}
	return s.canSignIn(ctx, owner, has, false)
}

func (s *Service) canSignIn(ctx context.Context, owner account.Account, has Summary, toConsole bool) (bool, error) {
	policy := has.policy
	switch {
	case policy.Allows(settings.Password) && owner.PasswordHash != "", policy.Allows(settings.Passkey) && len(has.Passkeys) > 0:
		return true, nil
	case has.OnlyMailedCodes():
		return false, nil // a mailed code cannot follow a mailed link or a provider
	case has.allowsMagicLink(owner):
		return true, nil
	case !toConsole && policy.Allows(settings.Email) && owner.TenantID != authz.SystemTenant:
		return true, nil
	case policy.Allows(settings.Provider):
		return s.deps.HasProvider(ctx, owner)
	}
	return false, nil
}

// CheckAccess refuses an admin whom the policy, as it stands in this transaction, leaves no way to sign in.
// One who is in the console must be able to come back to it.
func (s *Service) CheckAccess(ctx context.Context, actor authz.Principal, toConsole bool) error {
	owner, err := s.deps.Accounts.Read(ctx, actor.TenantID, actor.AccountID)
	if err != nil {
		return err
	}
	// A program's account has only its keys, to which sign-in methods do not apply.
	if actor.Kind == authz.KindAPIKey && owner.PasswordHash == "" {
		return nil
	}
	has, err := s.summaryOf(ctx, owner)
	if err != nil {
		return err
	}
	if can, err := s.canSignIn(ctx, owner, has, toConsole); err != nil || can {
		return err
	}
	return fault.New(fault.Conflict, "this would shut you out, since you cannot sign in here by any of these methods; "+
		"first set one of them up under My account").On("value").Coded("would-lock-out")
}
