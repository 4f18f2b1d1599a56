package account

import (
	"cmp"
	"context"
	"slices"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/patch"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

// Patch changes the fields that are not nil.
type Patch struct {
	Name     *string
	Username *string
	Password *string
	// MustChangePassword is for admins to set.
	MustChangePassword *bool
	// CurrentPassword confirms a change of one's own password when the sign-in is not recent.
	CurrentPassword string
}

// Update edits an account. A new password ends the account's sessions, but for the actor's own.
func (s *Service) Update(ctx context.Context, actor authz.Principal, tenantID, id string, p Patch) error {
	if err := actor.RequireSelfOr(tenantID, id, authz.ManageAccounts); err != nil {
		return err
	}
	if p.MustChangePassword != nil {
		if err := actor.Require(tenantID, authz.ManageAccounts); err != nil {
			return err
		}
	}
	action, hash := "account.updated", ""
	if p.Password != nil {
		err := s.confirmIfOwn(ctx, actor, tenantID, id, p.CurrentPassword)
		if err != nil {
			return err
		}
		if hash, err = s.HashPassword(ctx, tenantID, "password", *p.Password); err != nil {
			return err
		}
		action = "account.password_changed"
	}
	return s.deps.Tx.InTx(ctx, func(ctx context.Context) error {
		changed, err := s.edit(ctx, actor, tenantID, id, action, func(a *Account) error {
			patch.Set(&a.Name, p.Name)
			patch.Set(&a.Username, p.Username)
			if hash != "" {
				a.PasswordHash = hash
			}
			return a.cleanProfile()
		})
		if err == nil && hash != "" {
			err = s.afterNewPassword(ctx, actor, changed)
		}
		if err != nil || p.MustChangePassword == nil {
			return err
		}
		return s.requirePasswordChange(ctx, actor, changed, *p.MustChangePassword)
	})
}

func (s *Service) afterNewPassword(ctx context.Context, actor authz.Principal, a Account) error {
	if err := s.deps.Notifier.PasswordChanged(ctx, a); err != nil {
		return err
	}
	// One's own lockout stays, or a stolen session could lift it.
	if actor.Is(a.TenantID, a.ID) {
		return s.OwnerChosePassword(ctx, a, actor.SessionID)
	}
	// Guesses at the old password say nothing about the new one.
	if _, err := s.deps.Lockouts.Clear(ctx, a.TenantID, a.ID); err != nil {
		return err
	}
	return s.deps.Sessions.RevokeAccess(ctx, a.TenantID, a.ID, "")
}

// ChangeEmail gives an account another address on an admin's word; it stays verified. Whoever
// signed in or was sent a link under the old address must start again.
func (s *Service) ChangeEmail(ctx context.Context, actor authz.Principal, tenantID, id, email, currentPassword string) error {
	if err := fault.First(actor.Require(tenantID, authz.ManageAccounts), text.Email("email", &email)); err != nil {
		return err
	}
	if err := s.confirmIfOwn(ctx, actor, tenantID, id, currentPassword); err != nil {
		return err
	}
	return s.deps.Tx.InTx(ctx, func(ctx context.Context) error {
		var old string
		changed, err := s.edit(ctx, actor, tenantID, id, "account.email_changed", func(a *Account) error {
			old, a.Email = a.Email, email
			return nil
		})
		if err != nil || text.FoldAddress(old) == text.FoldAddress(email) {
			return err
		}
		if err := s.deps.Notifier.EmailChanged(ctx, changed, old); err != nil {
			return err
		}
		return s.deps.Sessions.RevokeAccess(ctx, tenantID, id, actor.SessionID)
	})
}

// Reinvite readies an account for an invitation: one that has nothing of its own to sign in with, as after an import, or
// one whose address was never proved. Someone else may have chosen the latter's password, and must not get the
// invitation's roles.
func (s *Service) Reinvite(ctx context.Context, actor authz.Principal, tenantID, id, name string) error {
	if err := actor.Require(tenantID, authz.ManageAccounts); err != nil {
		return err
	}
	hasPasskey, err := s.deps.Factors.HasPasskey(ctx, tenantID, id)
	if err != nil {
		return err
	}
	_, err = s.edit(ctx, actor, tenantID, id, "account.invited", func(a *Account) error {
		if a.Status() == Active && a.PasswordHash == "" && len(a.Links) == 0 && !hasPasskey {
			a.Name = cmp.Or(a.Name, name)
			return a.cleanProfile()
		}
		if a.Status() != Unverified {
			return fault.New(fault.Conflict, "an account with this email already exists").On("email")
		}
		a.PasswordHash, a.Name = "", cmp.Or(name, a.Name)
		return a.cleanProfile()
	})
	return err
}

// Unlink removes an outside provider from an account, unless it is the only way in.
func (s *Service) Unlink(ctx context.Context, actor authz.Principal, tenantID, id, provider, currentPassword string) error {
	if err := fault.First(actor.RequireSelfOr(tenantID, id, authz.ManageAccounts), text.Required("provider", &provider, text.MaxName)); err != nil {
		return err
	}
	if actor.Is(tenantID, id) {
		// Tried first, so that nobody is asked to confirm what would be refused anyway.
		own, err := s.deps.Accounts.Read(ctx, tenantID, id)
		if err == nil {
			err = s.removeLink(ctx, actor, &own, provider)
		}
		if err == nil {
			err = s.deps.Confirmer.Confirm(ctx, actor, currentPassword)
		}
		if err != nil {
			return err
		}
	}
	return s.deps.Tx.InTx(ctx, func(ctx context.Context) error {
		_, err := s.edit(ctx, actor, tenantID, id, "account.unlinked", func(a *Account) error { return s.removeLink(ctx, actor, a, provider) })
		return err
	})
}

func (s *Service) removeLink(ctx context.Context, actor authz.Principal, a *Account, provider string) error {
	hasPasskey, err := s.deps.Factors.HasPasskey(ctx, a.TenantID, a.ID)
	if err != nil {
		return err
	}
	kept := slices.DeleteFunc(slices.Clone(a.Links), func(link Link) bool { return link.Provider == provider })
	if len(kept) == len(a.Links) {
		return fault.Field("provider", "%q is not linked to this account", provider)
	}
	if len(kept) == 0 && a.PasswordHash == "" && !hasPasskey {
		return fault.New(fault.Conflict, "%q is this account's only way to sign in; set a password first", provider)
	}
	if a.Links = kept; !actor.Is(a.TenantID, a.ID) {
		return nil
	}
	if can, err := s.deps.Factors.CanSignIn(ctx, *a); err != nil || can {
		return err
	}
	return fault.New(fault.Conflict, "%q is the only sign-in method of yours that is allowed here", provider)
}

func (s *Service) confirmIfOwn(ctx context.Context, actor authz.Principal, tenantID, id, currentPassword string) error {
	if !actor.Is(tenantID, id) {
		return nil
	}
	return s.deps.Confirmer.Confirm(ctx, actor, currentPassword)
}
