package selfservice

import (
	"context"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/notice"
	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

// Forgot mails a link that sets a new password, if the address has an account.
func (s *Service) Forgot(ctx context.Context, address Address) error {
	return s.ifAccountExists(ctx, address, settings.Password, func(ctx context.Context, a account.Account) error {
		return s.send(ctx, Reset, address.Return, a, notice.To(a, "", nil), nil)
	})
}

// ResetPassword sets the password by a mailed link, and ends every session. By itself it signs nobody in.
func (s *Service) ResetPassword(ctx context.Context, link Link, password string) (Proof, error) {
	return s.setPassword(ctx, Reset, link, password, "account.password_reset", s.deps.Notices.PasswordChanged)
}

func (s *Service) setPassword(
	ctx context.Context, flow Flow, link Link, password, action string, then func(context.Context, account.Account) error,
) (Proof, error) {
	owner, err := s.Peek(ctx, flow, link)
	if err != nil {
		return Proof{}, err
	}
	if err := s.deps.Authn.CheckMethod(ctx, owner.TenantID, settings.Password); err != nil {
		return Proof{}, err
	}
	hash, err := s.deps.Accounts.HashPassword(ctx, owner.TenantID, "password", password)
	if err != nil {
		return Proof{}, err
	}
	return txn.Get(ctx, s.deps.Tx, func(ctx context.Context) (Proof, error) {
		a, err := s.redeem(ctx, flow, link, action, func(a *account.Account, _ onetime.Token) {
			a.VerifyByMailbox()
			a.PasswordHash = hash
		})
		if err != nil {
			return Proof{}, err
		}
		if err := s.deps.Accounts.OwnerChosePassword(ctx, a, ""); err != nil {
			return Proof{}, err
		}
		// With a second factor the count stays, or each reset would buy new guesses at that.
		guarded, err := s.deps.Factors.RecordReset(ctx, a)
		if err == nil && !guarded {
			_, err = s.deps.Lockouts.Clear(ctx, a.TenantID, a.ID)
		}
		if err != nil {
			return Proof{}, err
		}
		return Proof{owner: a, method: settings.Password}, then(ctx, a)
	})
}

// Logon is the flow of a mailed sign-in code.
var Logon = Flow{onetime.Logon, "magic", "/public/login", "lc", onetime.CodeLifetime, func(v settings.Values) string { return v.MagicURL }}

// RequestCode mails a six-digit sign-in code in place of the last, if the address has an account.
func (s *Service) RequestCode(ctx context.Context, address Address) error {
	return s.ifAccountExists(ctx, address, settings.Email, func(ctx context.Context, a account.Account) error {
		if allowed, err := s.deps.Factors.AllowsMailedSignIn(ctx, a.TenantID, a.ID); err != nil || !allowed {
			return err
		}
		code, err := s.deps.OneTimeTokens.IssueCode(ctx, Logon.purpose, a.TenantID, a.ID)
		if err != nil {
			return err
		}
		page, query, err := s.page(ctx, a.TenantID, Logon, address.Return)
		if err != nil {
			return err
		}
		message := notice.To(a, Logon.mailType, map[string]string{"URL": page, "Code": code, "Link": Logon.link(page, query, a.TenantID, a.Email, code)})
		if a.HasUnprovenPassword() {
			message.Data["PasswordChosen"] = "true"
		}
		message.Lifetime = Logon.lifetime
		return s.deps.Mail.Queue(ctx, message)
	})
}
