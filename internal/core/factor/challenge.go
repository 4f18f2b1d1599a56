package factor

import (
	"context"
	"slices"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/notice"
	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
)

const mailedCode onetime.Purpose = "second-factor"

// Challenge is what a sign-in needs after its first factor.
type Challenge struct {
	// Code says that a second factor must be given; Enrol, that one must first be set up.
	Code, Enrol bool
	// These would meet it.
	TOTP, MailedCode, Passkey, RecoveryCode bool
	// MailedCodeBarred says that the account has mailed codes, which cannot follow this first factor.
	MailedCodeBarred bool
	strictTOTP       bool
}

// FirstFactor is the first factor of a sign-in.
type FirstFactor struct {
	Account  account.Account
	ByMail   bool
	Password bool
}

// Challenge decides what must follow a first factor.
func (s *Service) Challenge(ctx context.Context, subject authz.Subject, first FirstFactor) (Challenge, error) {
	has, f, err := s.summarize(ctx, subject)
	// One mailbox is never both factors, also not by way of a password that it reset.
	byMail := first.ByMail || (first.Password && f.cameByMail(first.Account))
	return Challenge{
		// An owner of a passkey is never asked to enrol, or a stolen password could add a factor of its own.
		Code: f.Any() || (has.Required && has.Protected()), Enrol: has.Required && !has.Protected(),
		TOTP: has.TOTP, MailedCode: has.MailedCodes && !byMail, Passkey: len(has.Passkeys) > 0, RecoveryCode: has.RecoveryCodes > 0,
		MailedCodeBarred: has.MailedCodes && byMail, strictTOTP: has.policy.StrictTOTP,
	}, err
}

func (f Factors) cameByMail(owner account.Account) bool {
	return f.MailedPassword == secret.Digest(owner.PasswordHash)
}

// PasswordCameByMail reports whether the mailbox alone set the account's password, and no second
// factor has confirmed it since.
func (s *Service) PasswordCameByMail(ctx context.Context, owner account.Account) (bool, error) {
	f, err := s.deps.Factors.Read(ctx, owner.TenantID, owner.ID)
	return f.cameByMail(owner), err
}

// MailCode sends a second-factor code in place of the last.
func (s *Service) MailCode(ctx context.Context, owner account.Account, client authz.Client) error {
	if err := s.deps.MailLimit.TakeSeparate(ctx, "second factor", client.IP, owner.Email); err != nil {
		return err
	}
	code, err := s.deps.OneTimeTokens.IssueCode(ctx, mailedCode, owner.TenantID, owner.ID)
	if err != nil {
		return err
	}
	message := notice.To(owner, "second_factor", map[string]string{"Code": code})
	message.Lifetime = onetime.CodeLifetime
	return s.deps.Mail.Queue(ctx, message)
}

// Spend uses up a code that meets the challenge, and names its kind; that is empty if none does.
// Call it in a transaction, and count the wrong ones.
func (s *Service) Spend(ctx context.Context, challenge Challenge, first FirstFactor, code string) (kind string, err error) {
	owner := first.Account
	_, err = s.deps.Factors.Update(ctx, owner.TenantID, owner.ID, func(f Factors) (Factors, error) {
		kind = ""
		if len(f.TOTP) > 0 {
			key, err := s.deps.Box.Open(totpLabel(owner.ID), f.TOTP)
			if err != nil {
				return f, err
			}
			if step, ok := s.matchTOTP(key, code, f.LastStep, challenge.strictTOTP); ok {
				kind, f.LastStep = "totp", step
			}
		}
		if i := slices.Index(f.Recovery, s.recoveryDigest(owner.ID, code)); i >= 0 {
			kind, f.Recovery = "recovery code", slices.Delete(slices.Clone(f.Recovery), i, i+1)
		}
		if kind != "" && first.Password {
			f.MailedPassword = "" // the owner knows this password
		}
		return f, nil
	})
	if err != nil || kind != "" || !challenge.MailedCode {
		return kind, err
	}
	if spent, err := s.deps.OneTimeTokens.SpendCode(ctx, mailedCode, owner.ID, code); err != nil || !spent {
		return "", err
	}
	return "mailed code", nil
}

// RecordReset remembers that the mailbox alone set this password, and reports whether the account has
// anything else to guess at.
func (s *Service) RecordReset(ctx context.Context, owner account.Account) (guarded bool, err error) {
	_, err = s.deps.Factors.Update(ctx, owner.TenantID, owner.ID, func(f Factors) (Factors, error) {
		if guarded = f.Any() || len(f.Recovery) > 0; guarded {
			f.MailedPassword = secret.Digest(owner.PasswordHash)
		}
		return f, nil
	})
	return guarded, err
}
