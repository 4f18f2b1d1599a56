package browser

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestUnverifiedPersonIsOfferedTheMailAndToldOfTheirPassword(t *testing.T) {
	_, tn, p := openPortal(t)
	ada := tn.Open().Newcomer()
	old := ada.Register()
	looksRight(enterPortal(p.Allow("status of 40").Visit(within(tn, "/mapp")), ada.Email).See("not verified"))
	p.Click("Send the verification mail again").See("Check your mail")
	ada.Inbox.Link("vt=")
	looksRight(p.Visit(old.String()).See("no longer works")).Click("Mail me a new link").See("Check your mail")
	assert.NotEqual(t, old.Query().Get("vt"), ada.Inbox.Link("vt=").Query().Get("vt"))

	p.Visit(within(tn, "/mapp")).Fill("E-mail", ada.Email).Click("Mail me a link").Click("Mail me a link")
	link := ada.Inbox.Link("lc=").String()
	looksRight(p.Visit(link).Click("Sign in").See("was removed")).Fill("Password", harness.Password).Click("Set password").SeeIn("h1", "My applications")
	ada.Try(harness.Password).Is(http.StatusOK)

	p.Visit(link).Click("Sign in").Click("Continue").SeeIn("h1", "My applications")
	leavePortal(p).Visit(link).Click("Sign in").See("no longer works").Click("Mail me a new link").See("Check your mail")
	p.Fill("Code", ada.Inbox.Code()).Click("Sign in").SeeIn("h1", "My applications")
}

func TestUsedResetLinkOffersANewOne(t *testing.T) {
	_, tn, p := openPortal(t)
	ada := tn.NewAccount().Owner()
	link := ada.Forgot().String()
	p.Allow("status of 400").Visit(link).Fill("New password", harness.NewPassword).Click("Set password").SeeIn("h1", "Welcome")
	looksRight(p.Visit(link).See("You are signed in as "+ada.Email)).Click("Continue").SeeIn("h1", "Welcome")
	leavePortal(p).Visit(link).Click("Mail me a new link").Visit(ada.Inbox.Link("ft=").String()).Has("[name=password]")
}

func TestPendingChangeOfAddressIsShownAndItsEndAnnounced(t *testing.T) {
	_, tn, p := openPortal(t)
	ada, next := tn.NewAccount(), tn.Newcomer()
	ask := func() string {
		p.Click("Change e-mail").Fill("New e-mail", next.Email).Click("Send link").See("Not confirmed").See(next.Email)
		return next.Inbox.Link("vt=").String()
	}
	enterPortal(p.Visit(within(tn, "/end-user")), ada.Email)
	ask()
	looksRight(p).Click("Change password").SeeIn("dialog", "cancels your change of address to "+next.Email)
	p.Fill("New password", harness.NewPassword).Click("Save").See("That cancelled").NotSee("Not confirmed")

	link := ask()
	p.Click("Keep my address").NotSee("Not confirmed").Allow("status of 400").Visit(link).See("no longer works").Visit("/end-user")
	p.Visit(ask()).Click("Verify").SeeIn("h1", "My account").See(next.Email).NotSee(ada.Email)
}

func TestSecondStepSaysWhatWillDoAndWhatElseToTry(t *testing.T) {
	_, tn, p := openPortal(t)
	ada, bob := tn.NewAccount(), tn.NewAccount()
	enterPortal(p.Visit(within(tn, "/end-user")), ada.Email).ClickIn("Mailed codes", "Turn on").SeeIn("dialog", "cannot follow a password reset")
	codes := readRecoveryCodes(t, p.ClickIn("Turn mailed codes on?", "Turn on"))
	offerProvider(t, tn)
	p.Reload().ClickIn("Acme SSO", "Link").SeeIn("dialog", "cannot follow a provider")
	looksRight(p.Visit(ada.Owner().Forgot().String()).See("Have a recovery code ready"))
	looksRight(p.Fill("New password", harness.NewPassword).Click("Set password").See("cannot be both factors").See("ask an admin"))
	p.Fill("Code", codes[0]).Click("Verify").SeeIn("h1", "Welcome")

	p.AddAuthenticator()
	enterPortal(leavePortal(p), bob.Email).Click("My account").AddPasskey("Phone").See("Passkey added.")
	tn.Set("REQUIRE_SECOND_FACTOR", "everyone")
	looksRight(enterPortal(leavePortal(p), bob.Email).See("Use your passkey").NotSee("recovery code").HasNo("[name=code]"))
	p.Click(passkeyButton).SeeIn("h1", "Welcome")
}

func TestProtectedSiteSaysWhoIsRefusedAndOffersAnotherAccount(t *testing.T) {
	harness.EachSnippet(t, func(t *testing.T, title string) {
		tn := harness.SQLite.Shared(t).NewTenant()
		site, role := tn.NewSite().Behind(title), tn.NewRole("editor")
		ada, bob, cy := tn.NewAccount(), tn.NewAccount(), tn.NewAccount(role)
		p := signInForSite(newSiteTab(t, site).Visit(deepPage), ada).See("Hello, ")

		tn.Patch(site.Path, harness.J{"requiredRole": role}).Is(http.StatusNoContent)
		p.Reload().See("You are signed in as " + ada.Email).Size(Phone).Fits().Accessible().Click("Sign in as someone else")
		signInForSite(p, bob).See("You are signed in as " + bob.Email).Click("Sign in as someone else")
		signInForSite(p, cy).See("Hello, " + cy.Email)
		assert.Equal(t, site.URL+deepPage, p.URL().String())
	})
}

func TestSignOutInAStaleTabAsksAboutTheNewSession(t *testing.T) {
	_, tn, p := openPortal(t)
	ada, bob := tn.NewAccount("tenant_admin"), tn.NewAccount("tenant_admin")
	other := p.Allow("status of 403").NewTab()
	for _, start := range []string{"/public/signin", "/gui/login"} {
		enter := func(tab *Page, who harness.Account) *Page {
			return tab.Visit(within(tn, start)+"&prompt=login").Fill("[autocomplete=username]", who.Email).Fill("Password", harness.Password).Click("Sign in")
		}
		enter(p, ada)
		enter(other, bob)
		p.Click("Sign out").See("You are signed in as " + bob.Email).Click("Sign out").Has(passwordField)
		other.Click("Sign out").Has(passwordField)
	}
}
