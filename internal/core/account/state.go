package account

import (
	"context"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

// Disable keeps an account out until it is enabled, and ends its sessions for good.
func (s *Service) Disable(ctx context.Context, actor authz.Principal, tenantID, id string) error {
	return s.disableWith(ctx, actor, tenantID, id, "account.disabled", func(a *Account) { a.Enabled = false })
}

// Enable undoes Disable.
func (s *Service) Enable(ctx context.Context, actor authz.Principal, tenantID, id string) error {
	return s.setState(ctx, actor, tenantID, id, "account.enabled", func(a *Account) { a.Enabled = true })
}

// Deactivate soft-deletes an account, and ends its sessions for good.
func (s *Service) Deactivate(ctx context.Context, actor authz.Principal, tenantID, id string) error {
	return s.disableWith(ctx, actor, tenantID, id, "account.deactivated", func(a *Account) { a.Deleted = true })
}

// Restore undoes Deactivate.
func (s *Service) Restore(ctx context.Context, actor authz.Principal, tenantID, id string) error {
	return s.setState(ctx, actor, tenantID, id, "account.restored", func(a *Account) { a.Deleted = false })
}

// IsLocked reports whether failed sign-ins have locked an account.
func (s *Service) IsLocked(ctx context.Context, actor authz.Principal, tenantID, id string) (bool, error) {
	if err := actor.Require(tenantID, authz.ReadAccounts); err != nil {
		return false, err
	}
	return s.deps.Lockouts.IsLocked(ctx, tenantID, id)
}

// Unlock forgets an account's failed sign-ins.
func (s *Service) Unlock(ctx context.Context, actor authz.Principal, tenantID, id string) error {
	return s.manage(ctx, actor, tenantID, id, func(ctx context.Context, subject authz.Subject) error {
		cleared, err := s.deps.Lockouts.Clear(ctx, tenantID, id)
		if err != nil || !cleared {
			return err
		}
		return s.deps.Activity.Record(ctx, actor, activity.Change{
			TenantID: tenantID, Action: "account.unlocked", Target: activity.AccountTarget(id, subject.Email),
		})
	})
}

// Purge removes an account with all that it owns, and erases its personal data from the log.
func (s *Service) Purge(ctx context.Context, actor authz.Principal, tenantID, id string) error {
	return s.manage(ctx, actor, tenantID, id, func(ctx context.Context, _ authz.Subject) error {
		if err := s.deps.Guard.KeepSystemAdmin(ctx, tenantID, id); err != nil {
			return err
		}
		if err := checkNotOwnPurge(actor, tenantID, id); err != nil {
			return err
		}
		if err := s.deps.Accounts.Delete(ctx, tenantID, id); err != nil {
			return err
		}
		if err := s.deps.Sessions.RevokeAccess(ctx, tenantID, id, ""); err != nil {
			return err
		}
		if err := s.deps.Dependents.DeleteOfAccount(ctx, tenantID, id); err != nil {
			return err
		}
		if err := s.record(ctx, actor, "account.purged", Account{ID: id, TenantID: tenantID}, nil, nil); err != nil {
			return err
		}
		return s.deps.Activity.Erase(ctx, id)
	})
}

// A purge erases who did what from the log, so no admin does it to themselves, by any credential.
func checkNotOwnPurge(actor authz.Principal, tenantID, id string) error {
	if actor.Is(tenantID, id) || actor.KeyMakerID == id {
		return fault.New(fault.Forbidden, "you cannot purge your own account; another admin must do that").Coded("self-purge")
	}
	return nil
}

func (s *Service) disableWith(ctx context.Context, actor authz.Principal, tenantID, id, action string, change func(*Account)) error {
	return s.manage(ctx, actor, tenantID, id, func(ctx context.Context, _ authz.Subject) error {
		if err := s.deps.Guard.KeepSystemAdmin(ctx, tenantID, id); err != nil {
			return err
		}
		if err := s.setState(ctx, actor, tenantID, id, action, change); err != nil {
			return err
		}
		return s.deps.Sessions.RevokeAccess(ctx, tenantID, id, "")
	})
}

func (s *Service) setState(ctx context.Context, actor authz.Principal, tenantID, id, action string, change func(*Account)) error {
	if err := actor.Require(tenantID, authz.ManageAccounts); err != nil {
		return err
	}
	_, err := s.edit(ctx, actor, tenantID, id, action, func(a *Account) error {
		change(a)
		return nil
	})
	return err
}

// manage runs a change in a transaction, for an actor who may manage this account.
func (s *Service) manage(ctx context.Context, actor authz.Principal, tenantID, id string, change func(context.Context, authz.Subject) error) error {
	if err := actor.Require(tenantID, authz.ManageAccounts); err != nil {
		return err
	}
	return s.deps.Tx.InTx(ctx, func(ctx context.Context) error {
		subject, err := s.deps.Guard.RequireRankOver(ctx, actor, tenantID, id)
		if err != nil {
			return err
		}
		return change(ctx, subject)
	})
}
