package browser

import (
	"regexp"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

const (
	myAccount     = "/gui/my-account"
	passkeyButton = "Sign in with a passkey"
)

// openConsole starts a server for one test, and opens My account by password at its public address.
func openConsole(t *testing.T, env ...harness.Env) (*harness.Server, *Page) {
	t.Helper()
	t.Parallel()
	s := harness.SQLite.Start(t, env...)
	return s, givePassword(New(t, s.PublicURL()).Visit(myAccount))
}

func givePassword(p *Page) *Page {
	return p.Fill("Username or e-mail", harness.AdminEmail).Fill("Password", harness.AdminPassword).Click("Sign in")
}

func signOut(p *Page) *Page {
	return p.Click("Sign out").See("Sign in to the console").Visit(myAccount)
}

func looksRight(p *Page) *Page {
	p.Theme(Dark).Size(Phone).Has("[data-bs-theme=dark]").Fits().Accessible()
	return p.Theme(Light).Size(Desktop).Has("[data-bs-theme=light]").Fits().Accessible()
}

// readKey reads a set-up form as an app does. The codes are those of so many steps from now.
func readKey(t *testing.T, p *Page) (code func(step int) string) {
	t.Helper()
	key, now := p.Has("img.qr").Text("form:has(.qr) code"), time.Now()
	var width int
	p.Eval(`document.querySelector("img.qr").decode().then(() => document.querySelector("img.qr").naturalWidth)`, &width)
	require.Positive(t, width)
	return func(step int) string {
		code, err := totp.GenerateCode(key, now.Add(time.Duration(step)*30*time.Second))
		require.NoError(t, err)
		return code
	}
}

func readRecoveryCodes(t *testing.T, p *Page) []string {
	t.Helper()
	codes := regexp.MustCompile(`\w{4}-\w{4}-\w{4}`).FindAllString(p.See("Your recovery codes").Text("pre"), -1)
	require.Len(t, codes, 10)
	return codes
}

func TestPasskeyIsAddedRenamedUsedAndDeleted(t *testing.T) {
	_, p := openConsole(t)
	device := p.AddAuthenticator()
	p.AddPasskey("Laptop").See("Passkey added.").SeeIn("tr", "Laptop").SeeIn("tr", "Never")
	held := device.Passkeys()
	require.Len(t, held, 1)
	assert.True(t, held[0].IsResidentCredential)
	assert.Equal(t, "localhost", held[0].RpID)
	assert.Contains(t, held[0].UserName, harness.AdminEmail)

	looksRight(p.AddPasskey("Twin").See("already holds a passkey")).Click("Cancel")
	p.ClickIn("Laptop", "Rename").Fill("Name", "<b>Desk</b>").Click("Save").SeeIn("tr", "<b>Desk</b>").NotSeeIn("main", "Laptop")

	device.SkipVerification(true)
	looksRight(signOut(p).Allow("status of 401").Click(passkeyButton).SeeIn("[role=alert]", "was not accepted"))
	device.SkipVerification(false)
	p.Click(passkeyButton).SeeIn("h1", "My account").NotSeeIn("tr", "Never")

	p.ClickIn("Desk", "Delete").Click("Delete").See("No passkeys yet.")
	signOut(p).Click(passkeyButton).SeeIn("[role=alert]", "was not accepted").Visit(myAccount).See("Sign in to the console")
}

func TestPasskeysAtAnotherAddressNameTheRightOne(t *testing.T) {
	s, p := openConsole(t)
	device, advice := p.AddAuthenticator(), "work only at "+s.PublicURL()
	p.Allow("status of 409").Visit(s.URL()+myAccount).Click(passkeyButton).SeeIn("[role=alert]", advice)
	givePassword(looksRight(p)).Click("Add passkey").Click("Continue").SeeIn("[role=alert]", advice)
	assert.Empty(t, device.Passkeys())
}

func TestAuthenticatorAppIsSetUpAndThenDemanded(t *testing.T) {
	_, p := openConsole(t)
	code := readKey(t, p.Allow("status of 400").Allow("status of 401").Click("Set up").Click("Continue"))
	looksRight(p.Fill("Code", "12345").Click("Confirm").Marked("Code"))
	recovery := readRecoveryCodes(t, p.Fill("Code", code(0)).Click("Confirm"))
	looksRight(looksRight(p).Click("Close").See("10 left"))

	givePassword(signOut(p)).See("One more step").Visit(myAccount).See("Sign in to the console")
	looksRight(givePassword(p).Fill("Code", code(0)).Click("Verify").Marked("Code"))
	p.Fill("Code", code(1)).Click("Verify").SeeIn("h1", "My account")

	givePassword(signOut(p)).Fill("Code", recovery[0]).Click("Verify").See("9 left")
	p.ClickIn("Authenticator app", "Remove").Click("Remove").See("Authenticator app removed.").NotSee("9 left")
	givePassword(signOut(p)).SeeIn("h1", "My account")
}

func TestRequiredFactorIsSetUpAtSignInAndAPasskeyStandsForIt(t *testing.T) {
	_, p := openConsole(t, harness.Env{"REQUIRE_SECOND_FACTOR": "admins"})
	code := readKey(t, looksRight(p.See("requires a second factor")))
	readRecoveryCodes(t, p.Fill("Code", code(0)).Click("Confirm"))
	looksRight(p).Click("Continue").SeeIn("h1", "My account").AddAuthenticator()

	p.Allow("status of 409").ClickIn("Authenticator app", "Remove").Click("Remove").See("this is your last").Click("Cancel")
	looksRight(p.AddPasskey("Laptop").SeeIn("tr", "Laptop"))
	p.ClickIn("Authenticator app", "Remove").Click("Remove").See("Authenticator app removed.")
	looksRight(givePassword(signOut(p)).See("Use your passkey")).Click(passkeyButton).SeeIn("h1", "My account")
}
