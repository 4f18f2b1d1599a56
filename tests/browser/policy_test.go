package browser

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

// linesOf counts the lines into which an element's text is broken.
func linesOf(p *Page, selector string) (lines int) {
	p.Eval(fmt.Sprintf(`(() => {
		const range = document.createRange();
		range.selectNodeContents(document.querySelector(%q));
		return range.getClientRects().length;
	})()`, selector), &lines)
	return lines
}

func TestTemporaryPasswordIsSetInTheConsoleAndChangedInThePortal(t *testing.T) {
	s, admin := openConsole(t)
	admin.Visit("/gui/users").Click("New user").Fill("E-mail", "ada@example.com").Fill("Password", harness.Password)
	looksRight(admin.Check("Temporary password")).Click("Create").Click("ada@example.com").See("it must be changed")

	p := New(t, s.PublicURL()).Allow("status of 400").Visit("/mapp")
	looksRight(enterPortal(p, "ada@example.com").SeeIn("h1", "Choose a new password")).Reload()
	p.Fill("New password", harness.Password).Click("Continue").Marked("New password").See("must differ")
	p.Fill("New password", harness.NewPassword).Click("Continue").SeeIn("h1", "My applications")
	admin.Reload().NotSee("it must be changed")
}

func TestPasskeyStepFollowsThePasswordAndLiftsTheWarning(t *testing.T) {
	_, p := openConsole(t)
	p.AddAuthenticator()
	p.AddPasskey("Laptop").See("still work without it")
	looksRight(p.Visit("/gui/").See("You have no second factor"))
	assert.LessOrEqual(t, linesOf(p.Size(Phone), ".attention li:last-child span"), 4)
	p.Size(Desktop).Click("Turn on the passkey step")
	p.ClickIn("Passkey step", "Turn on").ClickIn("Turn the passkey step on?", "Turn on")
	readRecoveryCodes(t, p)
	p.Visit("/gui/").See("Dashboard").NotSee("You have no second factor")

	looksRight(givePassword(signOut(p)).See("Use your passkey")).Click(passkeyButton).SeeIn("h1", "My account")
}

func TestAdminWhoRequiresAFactorIsAskedToSetOneUp(t *testing.T) {
	s, p := openConsole(t)
	s.Tenant("default").Set("SIGN_IN_METHODS", "password,email")
	looksRight(p.Visit("/gui/settings").SeeIn("tr", "password,email"))
	assert.Equal(t, 1, linesOf(p, ".chip a"), "the name of the tenant that overrides it")
	p.Allow("status of 409").ClickIn("Sign-in methods", "Edit").Uncheck("password").Click("Save")
	looksRight(p.See("would shut you out")).Click("Cancel").Click("Discard")

	p.ClickIn("Second factor required of", "Edit").Select("Second factor required of", "admins").Click("Save")
	code := readKey(t, p.See("requires a second factor"))
	p.Fill("Code", code(0)).Click("Confirm").Click("Continue").SeeIn("h1", "Settings")
}

func TestTenantIsSuspendedAndResumedInTheConsole(t *testing.T) {
	s, admin := openConsole(t)
	tn := s.Tenant("default")
	p := enterPortal(New(t, s.PublicURL()).Visit("/mapp"), tn.NewAccount().Email).SeeIn("h1", "My applications")

	admin.Visit("/gui/tenants").ClickIn("default", "Suspend").ClickIn("Suspend default?", "Suspend")
	looksRight(admin.SeeIn("tr", "Suspended"))
	looksRight(p.Allow("status of 401").Reload().See("suspended"))
	admin.ClickIn("default", "Resume").ClickIn("Resume default?", "Resume").See("Tenant resumed.")
	p.Reload().SeeIn("h1", "My applications")

	admin.Visit("/gui/sessions").Click("Sign everyone out").ClickIn("Sign everyone out of default?", "Sign everyone out").See("Everyone else is signed out.")
	p.Reload().Has(passwordField)
}
