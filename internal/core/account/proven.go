package account

import (
	"context"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
)

// The methods here take on trust that the caller, a service, has checked who is asking: by a
// mailed one-time token, an open registration or an outside provider. No entry point may call them.

// CreateUnverified makes an account whose address is not yet proved. Its transaction ends with then.
func (s *Service) CreateUnverified(ctx context.Context, actor authz.Principal, tenantID string, draft Draft, then func(context.Context, Account) error) (Account, error) {
	account, err := s.prepare(ctx, actor, tenantID, draft)
	if err != nil {
		return Account{}, err
	}
	account.Verified = false
	return account, s.deps.Tx.InTx(ctx, func(ctx context.Context) error {
		if err := s.insert(ctx, actor, account); err != nil {
			return err
		}
		return then(ctx, account)
	})
}

// CreateLinked makes an account for an identity whose provider has verified the address.
func (s *Service) CreateLinked(ctx context.Context, client authz.Client, tenantID string, draft Draft, link Link) (Account, error) {
	account, err := s.prepare(ctx, authz.Anonymous(client), tenantID, draft)
	if err != nil {
		return Account{}, err
	}
	account.Links = []Link{link}
	return account, s.insert(ctx, authz.Anonymous(client), account)
}

// UpdateAsOwner changes an account in its owner's name, and logs what changed. It refuses one that is
// disabled or deleted.
func (s *Service) UpdateAsOwner(ctx context.Context, client authz.Client, tenantID, id, action string, change func(*Account) error) (Account, error) {
	subject, err := s.deps.Guard.Subject(ctx, tenantID, id)
	if err != nil {
		return Account{}, err
	}
	return s.edit(ctx, authz.Owner(subject, client), tenantID, id, action, func(a *Account) error {
		if err := a.CheckEnabled(); err != nil {
			return err
		}
		return change(a)
	})
}

// CheckEnabled refuses an account that proving its address would not let in.
func (a Account) CheckEnabled() error {
	state := a.State
	state.Verified = true
	return state.Admit()
}

// HasUnprovenPassword reports whether the password was chosen by someone who has not shown that the address is theirs.
func (a Account) HasUnprovenPassword() bool { return !a.Verified && a.PasswordHash != "" }

// VerifyByMailbox marks the address as proved some other way than by its registration's own link. A password
// from before may be someone else's, and is dropped.
func (a *Account) VerifyByMailbox() {
	if !a.Verified {
		a.Verified, a.PasswordHash, a.Links = true, "", nil
	}
}

// DeleteOwn soft-deletes the actor's own account.
func (s *Service) DeleteOwn(ctx context.Context, actor authz.Principal, currentPassword string) error {
	tenantID, id := actor.TenantID, actor.AccountID
	if err := actor.Require(tenantID, authz.None); err != nil {
		return err
	}
	if err := s.deps.Confirmer.ConfirmPresence(ctx, actor, currentPassword); err != nil {
		return err
	}
	return s.deps.Tx.InTx(ctx, func(ctx context.Context) error {
		if err := s.deps.Guard.KeepSystemAdmin(ctx, tenantID, id); err != nil {
			return err
		}
		_, err := s.edit(ctx, actor, tenantID, id, "account.deactivated", func(a *Account) error {
			a.Deleted = true
			return nil
		})
		if err != nil {
			return err
		}
		return s.deps.Sessions.RevokeAccess(ctx, tenantID, id, "")
	})
}
