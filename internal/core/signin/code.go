package signin

import (
	"context"
	"errors"

	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

func wrongCode() error {
	return fault.New(fault.Unauthenticated, "this code is wrong, has expired, or was used").Coded("wrong-credentials")
}

// WithCode signs in by a mailed logon code, which also proves the address. It reports whether that removed a
// password which was chosen before the address was proved.
func (s *Service) WithCode(
	ctx context.Context, attempt Attempt, email, code string,
) (live session.Live, passwordRemoved bool, err error) {
	if err := s.beginWith(ctx, &attempt, settings.Email); err != nil {
		return live, false, err
	}
	if err := fault.First(text.Email("email", &email), text.Required("code", &code, text.MaxName)); err != nil {
		return live, false, err
	}
	who, err := s.find(ctx, attempt, email)
	if err != nil {
		return live, false, err
	}
	if err := s.deps.Lockouts.Check(ctx, who.Login); err != nil {
		return live, false, err
	}
	var right bool
	err = s.limited(ctx, s.wrongCodeRule(), who.limitKey(attempt.Client), func() (_ bool, err error) {
		if who, err = s.twinWithCode(ctx, who, attempt.Client, code); err != nil {
			return false, err
		}
		right, err = s.deps.OneTimeTokens.HasCode(ctx, onetime.Logon, who.Subject, code)
		return right, err
	})
	if err != nil {
		return live, false, err
	}
	if !right {
		return live, false, s.fail(context.WithoutCancel(ctx), who, attempt.Client, "wrong code", wrongCode())
	}
	live, err = s.complete(ctx, attempt, proof{account: who.account, method: byCode, spend: func(ctx context.Context) error {
		spent, err := s.deps.OneTimeTokens.SpendCode(ctx, onetime.Logon, who.Subject, code)
		if err == nil && !spent {
			return wrongCode()
		}
		return err
	}})
	if errors.Is(err, errPasswordChanged) {
		err = wrongCode()
	}
	return live, (err == nil || isPending(err)) && who.account.HasUnprovenPassword(), err
}
