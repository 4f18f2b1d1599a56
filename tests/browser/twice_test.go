package browser

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

// Any refusal that the browser meets fails these tests.
func TestSecondTapOnAMailedLinksPageDoesNoHarm(t *testing.T) {
	_, tn, p := openPortal(t)
	ada, bob := tn.Open().Newcomer(), tn.Newcomer()
	welcomes := func(who harness.Person) { leavePortal(p.SeeIn("h1", "Welcome").See(who.Email)) }

	p.Visit(within(tn, "/public/signup")).Fill("E-mail", ada.Email).Fill("Password", harness.Password).TapTwice("Create account")
	p.See("Check your mail").Reload().See("Check your mail").Visit(ada.Inbox.Link("vt=").String()).TapTwice("Verify")
	welcomes(ada)

	p.Click("Forgot your password?").Fill("E-mail", ada.Email).TapTwice("Mail me a link").Reload().See("Check your mail")
	p.Visit(ada.Inbox.Link("ft=").String()).Fill("New password", harness.NewPassword).TapTwice("Set password")
	welcomes(ada)

	p.Click("Mail me a link").Fill("E-mail", ada.Email).TapTwice("Mail me a link").Reload().See("Check your mail")
	p.Visit(ada.Inbox.Link("lc=").String()).TapTwice("Sign in")
	welcomes(ada)

	tn.Post("invitations", harness.J{"email": bob.Email}).Is(http.StatusCreated)
	p.Visit(bob.Inbox.Link("it=").String()).Fill("New password", harness.Password).TapTwice("Accept")
	welcomes(bob)
}

func TestForcedEnrolmentSurvivesReloadsAndSecondTaps(t *testing.T) {
	_, tn, p := openPortal(t)
	ada := tn.Set("REQUIRE_SECOND_FACTOR", "everyone").NewAccount()
	code := readKey(t, enterPortal(p.Visit(within(tn, "/mapp")), ada.Email))
	codes := readRecoveryCodes(t, p.Reload().Fill("Code", code(0)).TapTwice("Confirm"))
	assert.Equal(t, codes, readRecoveryCodes(t, p.Reload()))
	p.Click("Continue").SeeIn("h1", "My applications").Back().SeeIn("h1", "My applications")

	enterPortal(leavePortal(p), ada.Email).Fill("Code", code(1)).TapTwice("Verify").SeeIn("h1", "Welcome").Back().SeeIn("h1", "Welcome")
	looksRight(enterPortal(leavePortal(p), ada.Email).Click("Use a recovery code").HasNo("[inputmode=numeric]"))
	p.Fill("Code", codes[0]).Click("Verify").SeeIn("h1", "Welcome")
}

func TestReloadDoesNotTryAWrongPasswordAgain(t *testing.T) {
	_, tn, p := openPortal(t)
	p.Allow("status of 401").Visit(within(tn, "/mapp")).Fill("E-mail", "ada@example.com").Fill("Password", "a wrong one").Click("Sign in")
	p.Has("[role=alert]").Reload().HasNo("[role=alert]")
	enterPortal(p, tn.NewAccount().Email).SeeIn("h1", "My applications")
}

func TestReloadedStepDoesNotGoOnAsWhoeverHasSignedInSince(t *testing.T) {
	_, tn, p := openPortal(t)
	ada := tn.NewAccountWith(harness.J{"password": harness.Password, "mustChangePassword": true})
	enterPortal(p.Allow("status of 401").Visit(within(tn, "/mapp")), ada.Email).See("signed in as " + ada.Email)
	enterPortal(p.NewTab().Visit(within(tn, "/public/signin")), tn.NewAccount().Email).SeeIn("h1", "Welcome")
	assert.Equal(t, ada.Email, p.Reload().See("start again").Click("Back to the start").Value("E-mail"))
}
