package browser

import (
	"context"
	"net/http"
	"testing"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestBrowserRemembersItsTenantAndAnotherCanBeNamed(t *testing.T) {
	s, tn, p := openPortal(t)
	ada, other := tn.NewAccount(), s.NewTenant()
	leavePortal(enterPortal(p.Visit(within(tn, "/public/signin")), ada.Email))

	enterPortal(p.Visit("/saas/business-hub").See(tn.Name()), ada.Email).SeeIn("h1", "Welcome")
	leavePortal(p).Visit("/public/signin").Fill("E-mail", ada.Email).Click("Mail me a link")
	assert.Equal(t, ada.Email, p.Value("E-mail"))
	p.Click("Mail me a link").See("has an account at " + tn.Name())
	ada.Owner().Inbox.Link("lc=")

	looksRight(p.Visit("/mapp").Click("Sign in to another tenant"))
	p.Allow("status of 400").Fill("Tenant", "no such name").Click("Continue").Marked("Tenant")
	enterPortal(p.Fill("Tenant", other.Name()).Click("Continue").See(other.Name()), other.NewAccount().Email).SeeIn("h1", "My applications")
}

func TestAbandonedSignInLeavesNoDestinationBehind(t *testing.T) {
	s, tn, p := openPortal(t)
	other := s.NewTenant()
	p.Visit(within(tn, "/mapp")).Has(passwordField)
	enterPortal(p.Visit(within(other, "/public/signin")), other.NewAccount().Email).SeeIn("h1", "Welcome")
}

func TestMailedLinksGoOnAsTheirOwnerWhoeverWasSignedIn(t *testing.T) {
	s, tn, asker := openPortal(t)
	tn.Open()
	// Each link is opened in another browser, in which Eve is signed in.
	elsewhere := New(t, s.PublicURL())
	eve := tn.NewAccount()
	open := func(link harness.Link) *Page {
		return enterPortal(elsewhere.Visit(within(tn, "/public/signin")+"&prompt=login"), eve.Email).SeeIn("h1", "Welcome").Visit(link.String())
	}

	ada := tn.Newcomer()
	asker.Visit(within(tn, "/mapp")).Click("Create an account").Fill("E-mail", ada.Email).Fill("Password", harness.Password).Click("Create account")
	open(ada.Inbox.Link("vt=")).Click("Verify").SeeIn("h1", "My applications").See(ada.Email)

	code := readKey(t, elsewhere.Click("My account").Click("Set up").Click("Continue"))
	readRecoveryCodes(t, elsewhere.Fill("Code", code(0)).Click("Confirm"))
	asker.Visit(within(tn, "/mapp")).Fill("E-mail", ada.Email).Click("Forgot your password?").Click("Mail me a link")
	open(ada.Inbox.Link("ft=")).Fill("New password", harness.NewPassword).Click("Set password")
	looksRight(elsewhere.See("Your password is set").See("signing in as " + ada.Email).Has("[name=code][inputmode=numeric]"))
	elsewhere.Fill("Code", code(1)).Click("Verify").SeeIn("h1", "My applications").See(ada.Email)

	bob := tn.Newcomer()
	tn.Post("invitations", harness.J{"email": bob.Email}).Is(http.StatusCreated)
	open(bob.Inbox.Link("it=")).Fill("New password", harness.Password).Click("Accept").SeeIn("h1", "Welcome").See(bob.Email)

	// Where mail does not sign in, the link leads to its owner's form.
	cy := tn.Set("SIGN_IN_METHODS", "password").Newcomer()
	looksRight(open(cy.Register()).Click("Verify").See("Your address is verified").Has(passwordField))
	assert.Equal(t, cy.Email, elsewhere.Value("E-mail"))
}

func TestMailedLinkKeepsItsApplicationInAnyBrowser(t *testing.T) {
	s, tn, _ := openPortal(t)
	ask := func(p *Page, who harness.Person) string {
		p.Fill("E-mail", who.Email).Click("Mail me a link").Click("Mail me a link")
		return who.Inbox.Link("lc=").String()
	}
	site, ada := tn.NewSite().Behind("nginx"), tn.NewAccount().Owner()
	link := ask(newSiteTab(t, site).Visit(deepPage+"#totals"), ada)
	elsewhere := newSiteTab(t, site).Visit(link).Click("Sign in").See("Hello, " + ada.Email)
	assert.Equal(t, site.URL+deepPage+"#totals", elsewhere.URL().String())

	// The browser that began an OpenID Connect request finishes it. Another one begins its own.
	app, bob := tn.NewOpenIDSite("apache"), tn.NewAccount().Owner()
	first := newSiteTab(t, app).Visit("/reports")
	assert.Equal(t, app.URL+"/reports", first.Visit(ask(first, bob)).Click("Sign in").See("Hello, "+bob.Email).URL().String())
	second := newSiteTab(t, app).Visit("/reports")
	third := newSiteTab(t, app).Visit(ask(second, bob)).Click("Sign in").See("Hello, " + bob.Email)
	assert.Equal(t, app.URL+"/", third.URL().String())
	second.Visit(s.PublicURL() + within(tn, "/mapp")).Has(passwordField)
}

func TestOneSignInServesEveryOpenTab(t *testing.T) {
	_, tn, _ := openPortal(t)
	site, app, ada := tn.NewSite().Behind("Caddy"), tn.NewOpenIDSite("apache"), tn.NewAccount()
	first := newSiteTab(t, site).Visit(deepPage + "#totals")
	// Tabs that open at once each get a secret, and the browser keeps the last.
	first.do("forget the site's secret", chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, network.DeleteCookies, network.DeleteCookiesParams{Name: "gatehouse_browser", URL: site.URL})
		return err
	}))
	second, third := first.NewTab().Visit("/other"), first.NewTab().Visit(app.URL)

	signInForSite(first, ada).See("Hello, " + ada.Email)
	assert.Equal(t, site.URL+deepPage+"#totals", first.URL().String())
	assert.Equal(t, site.URL+"/other", second.ComeBack().See("Hello, "+ada.Email).URL().String())
	third.Reload().See("Hello, " + ada.Email)
}

func TestInvitedPersonUsesTheTenantsProvider(t *testing.T) {
	_, tn, p := openPortal(t)
	provider, ada := offerProvider(t, tn), tn.Newcomer()
	tn.Post("invitations", harness.J{"email": ada.Email}).Is(http.StatusCreated)
	provider.Next(harness.NewIdentity(ada.Email))

	p.Allow("status of 401").Visit(within(tn, "/mapp")).Click(providerButton).See("open the invitation's link")
	looksRight(p.Visit(ada.Inbox.Link("it=").String())).Click(providerButton).SeeIn("h1", "Welcome").See(ada.Email)
	leavePortal(p).Click(providerButton).SeeIn("h1", "Welcome")
}

func TestTenantAdminFindsTheWayIntoTheConsole(t *testing.T) {
	s, tn, p := openPortal(t)
	ada := tn.NewAccount("tenant_admin")
	offerProvider(t, tn).Next(harness.NewIdentity(ada.Email))
	enterPortal(p.Visit(within(tn, "/end-user")), ada.Email).ClickIn("Acme SSO", "Link").Click("Continue").SeeIn("tr", "Linked")

	looksRight(p.Click("Home").Click("Admin console"))
	assert.Equal(t, tn.Name(), p.Value("Tenant"))
	p.Fill("Password", harness.Password).Click("Sign in").SeeIn("h1", "Dashboard")
	p.Visit("/saas/business-hub").Click("Admin console").SeeIn("h1", "Dashboard").Click("Sign out")
	assert.Equal(t, tn.Name(), p.Visit("/gui/roles").Value("Tenant"))
	p.Click(providerButton).SeeIn("h1", "Roles")

	fresh := New(t, s.PublicURL()).Allow("status of 401").Visit("/gui/users")
	looksRight(fresh.Fill("Username or e-mail", ada.Email).Fill("Password", harness.Password).Click("Sign in").See("name it below"))
	fresh.Fill("Tenant", tn.Name()).Click("Use your tenant's provider").Has("form[action*=oauth]").Click("Forgot your password?")
	looksRight(looksRight(fresh).Click("Mail me a link").See("Check your mail"))
	fresh.Visit(ada.Owner().Inbox.Link("ft=").String()).Fill("New password", harness.NewPassword).Click("Set password").SeeIn("h1", "Users")
}

func TestSystemAdminGetsBackInByMail(t *testing.T) {
	s, p := openConsole(t)
	inbox := s.Inbox(harness.AdminEmail)
	p.ClickIn("Magic link", "Turn on").ClickIn("Turn the magic link on?", "Turn on").Click("Sign out")

	p.Visit("/gui/settings").Fill("Username or e-mail", harness.AdminEmail).Click("Mail me a link").Click("Mail me a link")
	link := inbox.Link("token=").String()
	p.Visit(link).Click("Sign in").SeeIn("h1", "Settings").Click("Sign out")
	looksRight(p.Allow("status of 400").Visit(link).See("no longer works")).Click("Mail me a new link")
	assert.Equal(t, harness.AdminEmail, p.Value("E-mail"))

	p.Visit("/gui/tenants").Click("Forgot your password?").Fill("E-mail", harness.AdminEmail).Click("Mail me a link")
	p.Visit(inbox.Link("ft=").String()).Fill("New password", harness.NewPassword).Click("Set password").SeeIn("h1", "Tenants")
}
