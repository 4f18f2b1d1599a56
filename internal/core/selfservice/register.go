package selfservice

import (
	"context"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/notice"
	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

// IsOpen reports whether people may make their own accounts in a tenant.
func (s *Service) IsOpen(ctx context.Context, tenantID string) (bool, error) {
	_, err := s.deps.Tenants.Read(ctx, tenantID)
	if fault.Is(err, fault.NotFound) || tenantID == authz.SystemTenant {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	values, err := s.deps.Settings.ForTenant(ctx, tenantID)
	return values.SelfRegistration, err
}

// Register makes an account that gets in once its address is verified. It has no password where the tenant uses none.
func (s *Service) Register(ctx context.Context, address Address, password string) (account.Account, error) {
	if err := s.admit(ctx, &address); err != nil {
		return account.Account{}, err
	}
	open, err := s.IsOpen(ctx, address.TenantID)
	switch {
	case err != nil:
		return account.Account{}, err
	case !open:
		return account.Account{}, fault.New(fault.Forbidden, "self-registration is closed in this tenant; "+
			"an admin opens it with the setting SELF_REGISTRATION, for the tenant or for all").Coded("registration-closed")
	}
	if err := s.checkRegistration(ctx, address.TenantID, password); err != nil {
		return account.Account{}, err
	}
	draft := account.Draft{Email: address.Email, Password: password}
	return s.deps.Accounts.CreateUnverified(ctx, authz.Anonymous(address.Client), address.TenantID, draft, func(ctx context.Context, a account.Account) error {
		if err := s.deps.MailLimit.Take(ctx, address.Client.IP, a.Email); err != nil {
			return err
		}
		return s.sendVerification(ctx, a, address.Return)
	})
}

// checkRegistration refuses an account that would have no sign-in method which the tenant allows.
func (s *Service) checkRegistration(ctx context.Context, tenantID, password string) error {
	values, err := s.deps.Settings.ForTenant(ctx, tenantID)
	switch {
	case err != nil:
		return err
	case password != "":
		return values.CheckMethod(settings.Password)
	case values.Allows(settings.Password):
		return fault.Field("password", "is required")
	}
	return values.CheckMethod(settings.Email)
}

// Resend mails a new verification link, if the address awaits one.
func (s *Service) Resend(ctx context.Context, address Address) error {
	return s.ifAccountExists(ctx, address, "", func(ctx context.Context, a account.Account) error {
		if a.Verified {
			return nil
		}
		return s.sendVerification(ctx, a, address.Return)
	})
}

func (s *Service) sendVerification(ctx context.Context, a account.Account, back Return) error {
	data := map[string]string{}
	if a.HasUnprovenPassword() {
		data["PasswordChosen"] = "true"
	}
	return s.send(ctx, Verification, back, a, notice.To(a, "", data), nil)
}

// Verify proves the address that a link went to: the account's own, or the one that it asked to
// move to. It never enables an account.
func (s *Service) Verify(ctx context.Context, link Link) (Proof, error) {
	before, err := s.Peek(ctx, Verification, link)
	if err != nil {
		return Proof{}, err
	}
	action, moves := "account.verified", text.FoldAddress(before.Email) != text.FoldAddress(link.Email)
	if moves {
		action = "account.email_changed"
	}
	return txn.Get(ctx, s.deps.Tx, func(ctx context.Context) (proof Proof, err error) {
		var keep string
		proof.owner, err = s.redeem(ctx, Verification, link, action, func(a *account.Account, t onetime.Token) {
			// Only the first proof signs in. A leftover link must not be a day's sign-in link, and a new address may be mistyped.
			if !moves && !a.Verified {
				proof.method = settings.Email
			}
			a.Verified, a.Email, keep = true, t.Data[sentTo], t.Data[ownSession]
		})
		if err != nil || !moves {
			return proof, err
		}
		if err := s.deps.Sessions.RevokeAccess(ctx, before.TenantID, before.ID, keep); err != nil {
			return Proof{}, err
		}
		return proof, s.deps.Notices.EmailChanged(ctx, proof.owner, before.Email)
	})
}

// RejectRegistration lets the owner of an address say that a registration was not theirs. Its password dies.
func (s *Service) RejectRegistration(ctx context.Context, link Link) error {
	if _, err := s.Peek(ctx, Verification, link); err != nil {
		return err
	}
	return s.deps.Tx.InTx(ctx, func(ctx context.Context) error {
		_, err := s.redeem(ctx, Verification, link, "account.disowned", func(a *account.Account, _ onetime.Token) {
			if !a.Verified {
				a.PasswordHash = ""
			}
		})
		return err
	})
}
