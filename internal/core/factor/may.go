package factor

import (
	"context"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

// MayReset returns the refusal that an admin's Reset would meet. has is the owner's Summary.
func (s *Service) MayReset(ctx context.Context, actor authz.Principal, owner account.Account, has Summary) error {
	after := has
	after.TOTP, after.MailedCodes, after.PasskeyStep = false, false, false
	return s.mayChange(ctx, actor, owner, has, after)
}

// MayDeletePasskey returns the refusal that an admin's deletion of one of the owner's passkeys would meet.
func (s *Service) MayDeletePasskey(ctx context.Context, actor authz.Principal, owner account.Account, has Summary) error {
	if len(has.Passkeys) == 0 {
		return fault.Missing("passkey")
	}
	after := has
	after.Passkeys, after.PasskeyStep = has.Passkeys[1:], has.PasskeyStep && len(has.Passkeys) > 1
	if err := s.mayChange(ctx, actor, owner, has, after); err != nil {
		return err
	}
	return checkNotOnlyWayIn(owner, has.Passkeys)
}

func (s *Service) mayChange(ctx context.Context, actor authz.Principal, owner account.Account, before, after Summary) error {
	err := s.deps.Guard.CheckRankOver(ctx, actor, owner.TenantID, owner.ID, authz.ManageAccounts)
	if err != nil || !actor.Is(owner.TenantID, owner.ID) {
		return err
	}
	return s.checkOwnChange(ctx, owner, before, after)
}

func checkNotOnlyWayIn(owner account.Account, passkeys []Passkey) error {
	if len(passkeys) == 1 && owner.PasswordHash == "" && len(owner.Links) == 0 {
		return fault.New(fault.Conflict, "this passkey is the account's only way to sign in; set a password first")
	}
	return nil
}
