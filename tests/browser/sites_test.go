package browser

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

const (
	deepPage      = "/reports/2%2F3?year=2024&q=a%26b+c"
	passwordField = "[name=password]"
)

// newSiteTab opens a tab in which refusals, and the icon that the sites lack, are no errors.
func newSiteTab(t *testing.T, site harness.Site) *Page {
	t.Helper()
	return New(t, site.URL).Allow("favicon.ico").Allow("status of 401").Allow("status of 403")
}

func signInForSite(p *Page, who harness.Account) *Page {
	return p.Fill("[name=email]", who.Email).Fill(passwordField, harness.Password).Press("\r")
}

func TestSiteOpensAtTheDeepPageUntilThePortalIsLeft(t *testing.T) {
	harness.EachSnippet(t, func(t *testing.T, title string) {
		s := harness.SQLite.Shared(t)
		tn := s.NewTenant()
		site, ada := tn.NewSite().Behind(title), tn.NewAccount()

		p := newSiteTab(t, site).Visit(deepPage)
		assert.Equal(t, "localhost", p.URL().Hostname())
		signInForSite(p, ada).See("Hello, " + ada.Email)
		assert.Equal(t, site.URL+deepPage, p.URL().String())

		second := tn.NewSite().Behind(title)
		p.Visit(second.URL).See("Hello, " + ada.Email)

		p.Visit(s.PublicURL() + "/saas/business-hub").Click("Sign out").Has(passwordField)
		p.Visit(deepPage).Has(passwordField)
		p.Visit(second.URL).Has(passwordField)
	})
}

func TestSiteShutsOutADisabledUserAtOnce(t *testing.T) {
	harness.EachSnippet(t, func(t *testing.T, title string) {
		tn := harness.SQLite.Shared(t).NewTenant()
		site, ada := tn.NewSite().Behind(title), tn.NewAccount()
		p := signInForSite(newSiteTab(t, site).Visit(deepPage), ada).See("Hello, " + ada.Email)

		tn.Put("accounts/disable", ada.Ref()).Is(http.StatusNoContent)
		signInForSite(p.Reload().Has(passwordField), ada).See("disabled").NotSee("Hello, ")
	})
}

func TestSiteShutsOutAUserOfAnotherTenant(t *testing.T) {
	harness.EachSnippet(t, func(t *testing.T, title string) {
		s := harness.SQLite.Shared(t)
		other := s.NewTenant()
		site, theirs, eve := s.NewTenant().NewSite().Behind(title), other.NewSite().Behind(title), other.NewAccount()
		p := signInForSite(newSiteTab(t, site).Visit(theirs.URL), eve).See("Hello, " + eve.Email)

		p.Visit(deepPage).Has(passwordField)
		signInForSite(p, eve).Has("[role=alert]").NotSee("Hello, ")
		p.Visit(deepPage).Has(passwordField)
	})
}

func TestSiteNeedsItsApplicationsRole(t *testing.T) {
	harness.EachSnippet(t, func(t *testing.T, title string) {
		tn := harness.SQLite.Shared(t).NewTenant()
		site, role := tn.NewSite().Behind(title), tn.NewRole("editor")
		tn.Patch(site.Path, harness.J{"requiredRole": role}).Is(http.StatusNoContent)

		signInForSite(newSiteTab(t, site).Visit(deepPage), tn.NewAccount()).See(role).NotSee("Hello, ")

		ada := tn.NewAccount(role)
		p := signInForSite(newSiteTab(t, site).Visit(deepPage), ada).See("Hello, " + ada.Email)
		tn.Patch(site.Path, harness.J{"requiredRole": tn.NewRole("owner")}).Is(http.StatusNoContent)
		p.Reload().NotSee("Hello, ")
	})
}
