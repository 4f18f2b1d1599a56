package signin

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/password"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

var errPasswordChanged = errors.New("the password changed during the sign-in")

func wrongPassword() error {
	return fault.New(fault.Unauthenticated, "wrong e-mail address or password").Coded("wrong-credentials")
}

// WithPassword signs in by e-mail address or username. Until the password is right, the answer and
// the time that it takes are the same whether or not the account exists.
func (s *Service) WithPassword(ctx context.Context, attempt Attempt, name, given string) (live session.Live, err error) {
	if err := s.beginWith(ctx, &attempt, settings.Password); err != nil {
		return live, err
	}
	if err := fault.First(text.Required("email", &name, text.MaxEmail), checkGiven("password", given)); err != nil {
		return live, err
	}
	who, err := s.find(ctx, attempt, name)
	if err != nil {
		return live, err
	}
	try := func() (right bool, err error) {
		live, err = s.tryPassword(ctx, attempt, who, given)
		// The hash changed at this very moment, which may be a mere upgrade.
		if errors.Is(err, errPasswordChanged) {
			if who, err = s.find(ctx, attempt, name); err == nil {
				live, err = s.tryPassword(ctx, attempt, who, given)
			}
		}
		if errors.Is(err, errPasswordChanged) {
			err = wrongPassword()
		}
		return err == nil || isPending(err), err
	}
	if attempt.Channel == session.ChannelConsole {
		err = s.deps.Lockouts.Prolong(ctx, who.Login, s.limited(ctx, passwordRule, who.limitKey(attempt.Client), try))
	} else {
		_, err = try()
	}
	return live, err
}

func (s *Service) tryPassword(ctx context.Context, attempt Attempt, who claimant, given string) (session.Live, error) {
	who, err := s.twinWithPassword(ctx, who, attempt.Client, given)
	if err != nil {
		return session.Live{}, err
	}
	upgraded, err := s.verifyPassword(ctx, who, attempt.Client, given, wrongPassword())
	if err != nil {
		return session.Live{}, err
	}
	p := proof{account: who.account, method: byPassword, upgradedHash: upgraded}
	if attempt.NewPassword != "" {
		mustChange, err := s.deps.AccountService.MustChangePassword(ctx, who.TenantID, who.Subject)
		if err == nil && mustChange {
			p.newHash, err = s.hashReplacement(ctx, who.account, "newPassword", attempt.NewPassword)
		}
		if err != nil {
			return session.Live{}, err
		}
	}
	live, err := s.complete(ctx, attempt, p)
	if strings.HasPrefix(fault.From(err).Code, "account-") || fault.HasCode(err, "not-admin") {
		details := activity.Fields{"reason": err.Error()}
		logErr := s.withAccountLocked(ctx, who, func(ctx context.Context) error { return s.logFailure(ctx, who, attempt.Client, details) })
		return live, cmp.Or(logErr, err)
	}
	return live, err
}

// hashReplacement checks and hashes the password that is to replace a temporary one.
func (s *Service) hashReplacement(ctx context.Context, owner account.Account, field, plain string) (string, error) {
	hash, err := s.deps.AccountService.HashPassword(ctx, owner.TenantID, field, plain)
	if err != nil {
		return "", err
	}
	same, _, err := s.deps.Passwords.Verify(ctx, owner.PasswordHash, plain)
	if err == nil && same {
		err = fault.Field(field, "must differ from the present one")
	}
	return hash, err
}

// ChoosePassword goes on with a pending sign-in whose password must be changed. The new one is
// stored only when the sign-in has passed any second factor.
func (s *Service) ChoosePassword(ctx context.Context, pending Pending, plain string) (_ session.Live, err error) {
	if err := s.beginStep(&pending, StepNewPassword); err != nil {
		return session.Live{}, err
	}
	p := pending.proof
	if p.newHash, err = s.hashReplacement(ctx, p.account, "password", plain); err != nil {
		return session.Live{}, err
	}
	return restartIfPasswordChanged(s.complete(ctx, pending.attempt, p))
}

func (s *Service) verifyPassword(ctx context.Context, who claimant, client authz.Client, given string, refusal error) (upgraded string, err error) {
	if err := s.deps.Lockouts.Check(ctx, who.Login); err != nil {
		return "", err
	}
	ok, upgraded, err := s.deps.Passwords.Verify(ctx, who.account.PasswordHash, given)
	if err == nil && !ok {
		// A client that hangs up must not escape the count.
		err = s.fail(context.WithoutCancel(ctx), who, client, "wrong password", refusal)
	}
	return upgraded, err
}

func checkGiven(field, given string) error {
	if given == "" {
		return fault.Field(field, "is required")
	}
	if utf8.RuneCountInString(given) > password.MaxLength {
		return fault.Field(field, "must be at most %d characters", password.MaxLength)
	}
	return nil
}
