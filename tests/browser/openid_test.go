package browser

import (
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestApacheAndGoShareOneSignInAcrossAKeyRotation(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Start(t)
	tn := s.NewTenant()
	apache, program, ada := tn.NewOpenIDSite("apache"), tn.NewOpenIDSite("go"), tn.NewAccount(tn.NewRole("editor"))
	hello := "Hello, " + ada.Email

	p := newSiteTab(t, apache).Visit("/reports?year=2024&q=a%26b")
	assert.Equal(t, "localhost", p.URL().Hostname())
	signInForSite(p, ada).See(hello).See(ada.ID)
	assert.Equal(t, apache.URL+"/reports?year=2024&q=a%26b", p.URL().String())
	p.Visit("/admin").See(hello)
	p.Visit(program.URL).See(hello)

	require.Zero(t, s.Run("keys", "rotate").Code)
	p.Visit(program.URL).See(hello)
	p.Visit("/callback?logout=" + url.QueryEscape(apache.URL+"/bye")).See("GET /bye").NotSee(ada.Email)
	assert.Empty(t, tn.Get(ada.Path+"/sessions").List())
	p.Visit(program.URL).Has(passwordField)

	bob := tn.NewAccount()
	signInForSite(p.Visit("/"), bob).See("Hello, " + bob.Email)
	p.Visit("/admin").See("Unauthorized").NotSee("Hello, ")
}

func TestOpenIDPagesLeadThroughRoleConsentAndSignOut(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	site, role := tn.NewOpenIDSite("apache"), tn.NewRole("editor")
	tn.Patch(site.Path, harness.J{"name": "Wiki <b>", "requiredRole": role}).Is(204)
	ada, p := tn.NewAccount(role), newSiteTab(t, site).Allow("status of 400")
	shows := func(text string) *Page {
		return p.See(text).Theme(Dark).Size(Phone).Fits().Accessible().Theme(Light).Size(Desktop)
	}

	signInForSite(p.Visit("/").See("Sign in to Wiki <b>"), tn.NewAccount())
	shows("No access").See(role).Click("Sign in as someone else")
	signInForSite(p, ada).See("Hello, " + ada.Email)

	issuer := s.PublicURL() + "/oidc/" + tn.ID
	ask := func(redirect string) {
		p.Visit(issuer + "/authorize?" + harness.Form{
			"response_type": "code", "client_id": site.ClientID, "redirect_uri": site.URL + redirect, "scope": "openid email profile roles offline_access", "prompt": "consent",
		}.Encode())
	}
	ask("/bye")
	shows("has not registered")
	tn.Patch(site.Path, harness.J{"redirectUris": []string{site.URL + "/bye"}}).Is(204)
	p.Reload()
	shows("Continue to Wiki <b>?").Click("Refuse").See("GET /bye?error=access_denied")
	ask("/bye")
	p.Click("Allow").See("GET /bye?code=")

	p.Visit(issuer + "/logout")
	shows("Sign out?").Click("Sign out")
	shows("Signed out").Click("Sign in again").Has(passwordField)
}
