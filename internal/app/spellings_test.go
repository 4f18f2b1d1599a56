package app_test

import (
	"database/sql"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/limit"
	"github.com/gatehouse-id/gatehouse/internal/core/selfservice"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/signin"
	"github.com/gatehouse-id/gatehouse/internal/core/transfer"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

const (
	unicodeEmail  = "max@müller.example"
	punycodeEmail = "max@xn--mller-kva.example"
	twinPhrase    = "thistle compass marmalade"
)

// addTwins gives Ada the address in punycode, past the store as the first release could, and returns
// the account that has it in Unicode.
func (in *installation) addTwins(password string) account.Account {
	twin, err := in.Accounts.Create(in.ctx, operator, home, account.Draft{Email: unicodeEmail, Password: password})
	in.ok(err)
	handle, err := sql.Open("sqlite", filepath.Join(in.cfg.DataDir, "gatehouse.db"))
	in.ok(err)
	defer handle.Close()
	in.ok(errOf(handle.ExecContext(in.ctx, "UPDATE accounts SET email = ?1, email_key = ?1 WHERE id = ?2", punycodeEmail, in.ada.ID)))
	return twin
}

func (in *installation) signsInAs(id, name, password string) {
	in.t.Helper()
	live, err := in.try(name, password)
	in.ok(err)
	assert.Equal(in.t, id, live.Actor.AccountID)
}

func TestSpellingsOfAnUnknownAddressShareTheLockoutAndTheMailLimit(t *testing.T) {
	in := install(t, twoAttempts, "MAILS_PER_ADDRESS=1")
	in.guessWrong(unicodeEmail, 2)
	in.refused(limit.CodeLocked, errOf(in.try(punycodeEmail, phrase)))

	in.ok(in.SelfService.Forgot(in.ctx, selfservice.Address{TenantID: home, Email: unicodeEmail, Client: laptop}))
	assert.Positive(t, fault.From(in.SelfService.Forgot(in.ctx, selfservice.Address{TenantID: home, Email: punycodeEmail, Client: laptop})).RetryAfter)
}

func TestTwinsWithOnePasswordGoByTheSpellingUnlessThatOneCannotSignIn(t *testing.T) {
	in := install(t)
	twin := in.addTwins(phrase)
	in.signsInAs(twin.ID, unicodeEmail, phrase)
	in.signsInAs(in.ada.ID, punycodeEmail, phrase)
	in.rewriteAda(func(a *account.Account) { a.Verified = false })
	in.signsInAs(twin.ID, punycodeEmail, phrase)
}

func TestAGuessAtTwinsCountsAgainstBothAndASignInAgainstNeither(t *testing.T) {
	in := install(t, twoAttempts)
	twin := in.addTwins(twinPhrase)
	for range 3 {
		in.signsInAs(twin.ID, punycodeEmail, twinPhrase)
	}
	in.guessWrong(punycodeEmail, 1)
	in.signsInAs(in.ada.ID, punycodeEmail, phrase) // which forgives only her own count
	in.guessWrong(punycodeEmail, 1)
	in.refused("wrong-credentials", errOf(in.try(punycodeEmail, twinPhrase)))
	in.refused(limit.CodeLocked, errOf(in.try(unicodeEmail, twinPhrase)))
}

func TestEachTwinIsMailedItsOwnConsoleLink(t *testing.T) {
	in := install(t)
	in.addTwins(twinPhrase)
	in.ok(in.Settings.Set(in.ctx, operator, home, "SIGN_IN_METHODS", "email"))
	in.ok(in.SignIn.RequestLink(in.ctx, signin.Attempt{TenantID: home, Channel: session.ChannelConsole, Client: laptop}, punycodeEmail, ""))
	page, err := in.Mail.Outbox(in.ctx, operator, home, "", wholeList())
	in.ok(err)
	var recipients []string
	for _, entry := range page.Items {
		if entry.Type == "signin_link" {
			recipients = append(recipients, entry.To)
		}
	}
	assert.ElementsMatch(t, []string{unicodeEmail, punycodeEmail}, recipients)
}

func TestImportTakesSpellingsForOneAddress(t *testing.T) {
	in := install(t)
	in.rewriteAda(func(a *account.Account) { a.Email = unicodeEmail })
	csv := "email,name\n" + punycodeEmail + ",Max\neva@müller.example,Eva\neva@xn--mller-kva.example,Eve\n"
	job := transfer.Job{Files: []transfer.File{{Name: "users.csv", Content: strings.NewReader(csv), Size: int64(len(csv))}}}
	job.Update = true
	report, err := in.Transfer.Import(in.ctx, operator, home, job)
	in.ok(err)
	assert.Equal(t, []int{1, 1}, []int{report.Updated, report.Created})
	require.Len(t, report.Problems, 1)
	assert.Contains(t, report.Problems[0].Cause, "same as in row")
	assert.Equal(t, []string{unicodeEmail, "Max"}, []string{in.storedAda().Email, in.storedAda().Name})
}
