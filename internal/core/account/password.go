package account

import (
	"context"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/password"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

// CodePasswordChange marks the refusal of a password that must first be replaced.
const CodePasswordChange = "password-change-required"

// PasswordChangeRepository stores which accounts must change their password.
type PasswordChangeRepository interface {
	IsRequired(ctx context.Context, tenantID, accountID string) (bool, error)
	// RequiredAmong returns those of the ids that must.
	RequiredAmong(ctx context.Context, tenantID string, accountIDs []string) (map[string]bool, error)
	// SetRequired reports whether that changed anything.
	SetRequired(ctx context.Context, tenantID, accountID string, required bool) (changed bool, err error)
}

// HashPassword checks a new password against the installation's rules and the tenant's, naming field if
// it refuses, and hashes it. Call it outside any transaction.
func (s *Service) HashPassword(ctx context.Context, tenantID, field, plain string) (string, error) {
	if err := password.Check(field, plain); err != nil {
		return "", err
	}
	policy, err := s.deps.Settings.ForTenant(ctx, tenantID)
	if err != nil {
		return "", err
	}
	for _, word := range policy.BlockedWords {
		if strings.Contains(text.Fold(plain), word) {
			return "", fault.Field(field, "may not contain %q, which is easy to guess here", word)
		}
	}
	if policy.BreachCheck && s.isBreached(ctx, plain) {
		return "", fault.Field(field, "has appeared in a data breach; choose another")
	}
	return s.deps.Passwords.Hash(ctx, field, plain)
}

// isBreached asks about each form of a password, since each would sign in.
func (s *Service) isBreached(ctx context.Context, plain string) bool {
	for _, form := range password.Forms(plain) {
		breached, err := s.deps.Breaches.Breached(ctx, form)
		if breached {
			return true
		}
		// Refusing would stop people from replacing a stolen password while another service is down.
		if err != nil {
			s.deps.Log.WarnContext(ctx, "the breach check did not answer, so a new password was accepted without it", "error", err)
			break
		}
	}
	return false
}

// MustChangePassword reports whether an account must. The caller has authorised the question.
func (s *Service) MustChangePassword(ctx context.Context, tenantID, id string) (bool, error) {
	return s.deps.PasswordChanges.IsRequired(ctx, tenantID, id)
}

// requirePasswordChange sets or lifts the requirement on an admin's word, and logs that. Setting it ends the
// account's sessions, or one that is renewed would never meet it.
func (s *Service) requirePasswordChange(ctx context.Context, actor authz.Principal, a Account, required bool) error {
	if required && a.PasswordHash == "" {
		return errNoPasswordToChange()
	}
	changed, err := s.deps.PasswordChanges.SetRequired(ctx, a.TenantID, a.ID, required)
	if err != nil || !changed {
		return err
	}
	action := "account.password_change_waived"
	if required {
		action = "account.password_change_required"
		if err := s.deps.Sessions.RevokeAccess(ctx, a.TenantID, a.ID, actor.SessionID); err != nil {
			return err
		}
	}
	return s.record(ctx, actor, action, a, activity.Fields{"mustChangePassword": !required}, activity.Fields{"mustChangePassword": required})
}

func errNoPasswordToChange() error {
	return fault.Field("mustChangePassword", "needs a password to be changed; set one too")
}

// OwnerChosePassword ends the account's sessions but for keepSessionID, and any requirement to change the
// password. Call it in the transaction that stores a password which the owner chose.
func (s *Service) OwnerChosePassword(ctx context.Context, a Account, keepSessionID string) error {
	if _, err := s.deps.PasswordChanges.SetRequired(ctx, a.TenantID, a.ID, false); err != nil {
		return err
	}
	return s.deps.Sessions.RevokeAccess(ctx, a.TenantID, a.ID, keepSessionID)
}

// ReplaceTemporaryPassword stores the hash of the password that the owner chose while signing in. Only
// package signin, which has checked every factor, may call it, in that transaction.
func (s *Service) ReplaceTemporaryPassword(ctx context.Context, client authz.Client, tenantID, id, hash string) error {
	changed, err := s.UpdateAsOwner(ctx, client, tenantID, id, "account.password_changed", func(a *Account) error {
		a.PasswordHash = hash
		return nil
	})
	if err != nil {
		return err
	}
	if err := s.OwnerChosePassword(ctx, changed, ""); err != nil {
		return err
	}
	return s.deps.Notifier.PasswordChanged(ctx, changed)
}
