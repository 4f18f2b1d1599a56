package browser

import (
	"fmt"
	"html"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

// openPortal makes a tenant, and a tab at the portal's public address.
func openPortal(t *testing.T) (*harness.Server, harness.Tenant, *Page) {
	t.Helper()
	t.Parallel()
	s := harness.SQLite.Shared(t)
	return s, s.NewTenant(), New(t, s.PublicURL())
}

func within(tn harness.Tenant, path string) string { return path + "?tenant=" + tn.ID }

func enterPortal(p *Page, email string) *Page {
	return p.Fill("E-mail", email).Fill("Password", harness.Password).Click("Sign in")
}

func leavePortal(p *Page) *Page { return p.Click("Sign out").SeeIn("h1", "Sign in") }

// followFromElsewhere clicks a link on a page at 127.0.0.1, which is another site than localhost.
func followFromElsewhere(t *testing.T, p *Page, address string) *Page {
	t.Helper()
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = fmt.Fprintf(w, `<!doctype html><title>Elsewhere</title><a href="%s">Follow</a>`, html.EscapeString(address))
	}))
	t.Cleanup(site.Close)
	return p.Visit(site.URL).Click("Follow")
}

func TestPortalLinkFromAnotherSiteLandsOnTheRememberedPage(t *testing.T) {
	s, tn, p := openPortal(t)
	ada, page := tn.NewAccount().Owner(), s.PublicURL()+within(tn, "/mapp")+"&q=a%26b"

	looksRight(followFromElsewhere(t, p, page).Click("Mail me a link"))
	looksRight(p.Fill("E-mail", ada.Email).Click("Mail me a link").See("Check your mail"))
	link := ada.Inbox.Link("/public/login").String()
	New(t, "").Visit(link).See(ada.Email) // as a mail scanner does
	looksRight(followFromElsewhere(t, p, link).See(ada.Email)).Click("Sign in").SeeIn("h1", "My applications")
	assert.Equal(t, page, p.URL().String())

	var readable string
	p.Eval("document.cookie", &readable)
	assert.Equal(t, "gatehouse_zone=UTC", readable)
	followFromElsewhere(t, p, s.PublicURL()+"/end-user").SeeIn("h1", "My account")

	looksRight(followFromElsewhere(t, p, s.PublicURL()+"/saas/logout").See("Sign out?")).Click("Stay signed in").SeeIn("h1", "Welcome")
	followFromElsewhere(t, p, s.PublicURL()+"/saas/logout").Click("Sign out").Has(passwordField)
	looksRight(p.Allow("status of 401").Visit(link).Click("Sign in").Has("[role=alert]")).Visit(page).Has(passwordField)
}

func TestPortalCodeIsTypedInPlaceOfTheLink(t *testing.T) {
	_, tn, p := openPortal(t)
	ada := tn.NewAccount().Owner()
	p.Visit(within(tn, "/public/signin")).Fill("E-mail", ada.Email).Click("Sign in").See("Check your mail")
	p.Fill("Code", ada.Inbox.Code()).Click("Sign in").SeeIn("h1", "Welcome")
	assert.Equal(t, "/saas/business-hub", p.URL().RequestURI())
}

func TestPortalPasskeySignsIn(t *testing.T) {
	_, tn, p := openPortal(t)
	ada := tn.NewAccount()
	p.AddAuthenticator()
	enterPortal(p.Visit(within(tn, "/end-user")), ada.Email).AddPasskey("Phone").See("Passkey added.")

	leavePortal(p).Visit(within(tn, "/mapp")).Click(passkeyButton).SeeIn("h1", "My applications").See(ada.Email)
	p.Click("My account").ClickIn("Phone", "Delete").Click("Delete").See("No passkeys yet.")
	leavePortal(p).Allow("status of 401").Click(passkeyButton).SeeIn("[role=alert]", "was not accepted")
}

func TestPortalAsksForTheAuthenticatorAfterThePassword(t *testing.T) {
	_, tn, p := openPortal(t)
	ada := tn.NewAccount()
	code := readKey(t, enterPortal(p.Visit(within(tn, "/end-user")), ada.Email).Click("Set up").Click("Continue"))
	readRecoveryCodes(t, p.Fill("Code", code(0)).Click("Confirm"))
	leavePortal(p.Click("Close"))

	enterPortal(p, ada.Email).See("One more step").Visit(within(tn, "/mapp")).Has(passwordField)
	looksRight(enterPortal(p.Allow("status of 401"), ada.Email).Fill("Code", code(0)).Click("Verify").Marked("Code"))
	p.Fill("Code", code(1)).Click("Verify").SeeIn("h1", "My applications")
}

func TestPortalKeyIsShownOnceAndWorksUntilRevoked(t *testing.T) {
	_, tn, p := openPortal(t)
	ada := tn.NewAccount()
	looksRight(enterPortal(p.Visit(within(tn, "/mapp")), ada.Email).See("You have no keys.").Click("New API key"))
	key := looksRight(p.Fill("Name", "<b>reports</b>").Click("Create").See("never shown again")).Text("dialog code")
	assert.Contains(t, tn.As(key).Get("me").Is(http.StatusOK).Body, ada.Email)

	tn.NewSite()
	looksRight(p.Click("Close").SeeIn("tr", "<b>reports</b>").NotSee(key).Reload().NotSee(key))
	p.ClickIn("reports", "Revoke").Click("Revoke").See("You have no keys.")
	tn.As(key).Get("me").Is(http.StatusUnauthorized)
}

func TestPortalSignUpAndRecovery(t *testing.T) {
	_, tn, p := openPortal(t)
	ada := tn.Open().Newcomer()
	looksRight(p.Visit(within(tn, "/public/signin")).Click("Create an account"))
	looksRight(p.Fill("E-mail", ada.Email).Fill("Password", "the first password").Click("Create account").See("Check your mail"))
	link := ada.Inbox.Link("vt=").String()
	looksRight(p.Visit(link).Click("This was not me"))
	looksRight(looksRight(p.Visit(link)).Click("Verify").SeeIn("h1", "Welcome"))

	looksRight(leavePortal(p).Click("Forgot your password?")).Fill("E-mail", ada.Email).Click("Mail me a link")
	looksRight(p.Visit(ada.Inbox.Link("ft=").String())).Fill("New password", harness.Password).Click("Set password")
	looksRight(p.SeeIn("h1", "Welcome").NotSee("Members"))

	looksRight(p.Click("My account").Click("Delete my account")).Click("Delete my account").Has(passwordField)
	looksRight(enterPortal(p.Allow("status of 401").Allow("status of 403"), ada.Email).Has("[role=alert]"))
}

func TestPortalHubOfAnAdminWithLongNames(t *testing.T) {
	s, tn, p := openPortal(t)
	long := harness.Unique(strings.Repeat("x", 40))
	tn.NewSite()
	ada := tn.NewAccountWith(harness.J{"email": long + "@example.com", "roles": []string{"tenant_admin", tn.NewRole(long)}})
	bob := tn.Newcomer()

	looksRight(enterPortal(p.Visit(within(tn, "/public/signin")), ada.Email).Click("Invite"))
	looksRight(p.Fill("E-mail", bob.Email).Click("Send invitation").SeeIn("tr", bob.Email))
	looksRight(p.Size(Phone).Click("Menu").Click("My account").SeeIn("h1", "My account"))

	invited := looksRight(New(t, s.PublicURL()).Visit(bob.Inbox.Link("it=").String()))
	invited.Fill("New password", harness.Password).Click("Accept").SeeIn("h1", "Welcome")
}

func TestPortalRefusalsArePlainPages(t *testing.T) {
	_, tn, p := openPortal(t)
	ada := tn.NewAccount()
	looksRight(p.Allow("status of 400").Visit(within(tn, "/public/signin") + "&redirect=//localhost:1").See("not on this server"))

	enterPortal(p.Visit(within(tn, "/mapp")), ada.Email).SeeIn("h1", "My applications")
	tn.Put("accounts/disable", ada.Ref()).Is(http.StatusNoContent)
	looksRight(p.Allow("status of 401").Click("New API key").SeeIn("h1", "No access").See("disabled"))
	p.Click("Sign in").Has(passwordField)
}

const providerButton = "Continue with Acme SSO"

func offerProvider(t *testing.T, tn harness.Tenant) *harness.Provider {
	t.Helper()
	provider := harness.StartOIDC(t)
	tn.Offer("acme", provider, harness.J{"name": "Acme SSO"})
	return provider
}

func TestPortalProviderSignsUpAndLandsOnTheRememberedPage(t *testing.T) {
	_, tn, p := openPortal(t)
	provider, ada := offerProvider(t, tn.Open()), harness.NewIdentity(tn.Newcomer().Email)
	tn.Offer("github", harness.StartGitHub(t), nil)

	provider.SetDown(true)
	looksRight(p.Visit(within(tn, "/mapp")))
	looksRight(p.Allow("status of 503").Click(providerButton).SeeIn("[role=alert]", "Acme SSO").Has(passwordField))
	provider.Next(ada).SetDown(false)
	p.Click(providerButton).SeeIn("h1", "My applications").See(ada.Email)
	assert.Equal(t, within(tn, "/mapp"), p.URL().RequestURI())

	leavePortal(p).Click(providerButton).SeeIn("h1", "Welcome").Click("My account")
	looksRight(p.Allow("status of 409").ClickIn("Acme SSO", "Unlink").Click("Unlink").See("only way to sign in"))
}

func TestPortalProviderIsLinkedAndUnlinked(t *testing.T) {
	_, tn, p := openPortal(t)
	ada := tn.NewAccount()
	identity := harness.NewIdentity(ada.Email)
	identity.AuthTime = time.Now()
	offerProvider(t, tn).Next(identity)
	looksRight(p.Allow("status of 401").Visit(within(tn, "/end-user")).Click(providerButton).See("not linked"))

	enterPortal(p.Visit(within(tn, "/end-user")), ada.Email).SeeIn("tr", "Not linked")
	looksRight(p.ClickIn("Acme SSO", "Link")).Click("Continue").SeeIn("tr", "Linked")
	leavePortal(looksRight(p)).Click(providerButton).SeeIn("h1", "Welcome").See(ada.Email)

	p.Click("My account").ClickIn("Acme SSO", "Unlink").Click("Unlink").SeeIn("tr", "Not linked")
	leavePortal(p).Click(providerButton).See("not linked")
}
