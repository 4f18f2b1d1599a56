package app_test

import (
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/bcrypt"
	"golang.org/x/sync/errgroup"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/limit"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

const (
	twoAttempts = "AUTHENTICATION_ATTEMPTS=2"
	lockout     = 15 * time.Minute
)

func (in *installation) guessWrong(name string, times int) {
	in.t.Helper()
	for range times {
		in.refused("wrong-credentials", errOf(in.try(name, "a wrong guess")))
	}
}

func TestLockoutOutlivesARestartAndEndsOnTimeWhateverIsTried(t *testing.T) {
	in := install(t, twoAttempts)
	in.guessWrong(adaEmail, 2)
	in.restart()
	in.clock.Advance(lockout - tick)
	for _, password := range []string{"a wrong guess", phrase} {
		err := errOf(in.try(adaEmail, password))
		in.refused(limit.CodeLocked, err)
		assert.Equal(t, tick, fault.From(err).RetryAfter)
	}

	in.clock.Advance(tick)
	in.guessWrong(adaEmail, 1)
	require.NoError(t, errOf(in.try(adaEmail, phrase)))
}

func TestUnknownNameLocksLikeAKnownOne(t *testing.T) {
	in := install(t, twoAttempts)
	in.guessWrong(adaEmail, 2)
	in.guessWrong("nobody@example.com", 2)
	assert.Equal(t, errOf(in.try(adaEmail, phrase)), errOf(in.try("NOBODY@example.com", phrase)))
	in.clock.Advance(lockout)
	in.guessWrong("nobody@example.com", 1)
}

func TestFailuresAreForgottenAfterASignInAPauseOrAnUnlock(t *testing.T) {
	in := install(t, twoAttempts)
	in.guessWrong(adaEmail, 1)
	in.signIn()
	in.guessWrong(adaEmail, 1)
	in.clock.Advance(lockout)
	in.guessWrong(adaEmail, 2)
	in.ok(in.Accounts.Unlock(in.ctx, operator, home, in.ada.ID))
	require.NoError(t, errOf(in.try(adaEmail, phrase)))
}

func TestGuessesSentTogetherGetNoMoreVerdictsThanTheLimit(t *testing.T) {
	in := install(t, twoAttempts)
	codes := make([]string, 5)
	var guesses sync.WaitGroup
	for i := range codes {
		guesses.Go(func() { codes[i] = fault.From(errOf(in.try(adaEmail, "a wrong guess"))).Code })
	}
	guesses.Wait()
	assert.ElementsMatch(t, []string{"wrong-credentials", "wrong-credentials", limit.CodeLocked, limit.CodeLocked, limit.CodeLocked}, codes)
}

func TestBcryptHashIsUpgradedByTheFirstSignInsAndByNoFailure(t *testing.T) {
	in := install(t)
	outdated, err := bcrypt.GenerateFromPassword([]byte(phrase), bcrypt.MinCost)
	require.NoError(t, err)
	in.rewriteAda(func(a *account.Account) { a.PasswordHash = string(outdated) })
	in.guessWrong(adaEmail, 1)
	assert.Equal(t, string(outdated), in.storedAda().PasswordHash)

	var devices errgroup.Group
	for range 3 {
		devices.Go(func() error { return errOf(in.try(adaEmail, phrase)) })
	}
	require.NoError(t, devices.Wait())
	upgraded := in.storedAda().PasswordHash
	assert.Regexp(t, `^\$argon2id\$`, upgraded)
	in.signIn()
	assert.Equal(t, upgraded, in.storedAda().PasswordHash)
}
