package portal

import (
	"encoding/base64"
	"net/url"
	"path"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

const beganElsewhere = "expired, was used, or began in another browser"

func withQuery(t *testing.T, address, name, value string) string {
	t.Helper()
	parsed, err := url.Parse(address)
	require.NoError(t, err)
	query := parsed.Query()
	query.Set(name, value)
	parsed.RawQuery = query.Encode()
	return parsed.String()
}

// eachProvider runs a test with an OpenID Connect issuer and with GitHub, each in a tenant of its own.
func eachProvider(t *testing.T, test func(t *testing.T, s *Server, o harness.OfferedProvider)) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		test(t, s, harness.OfferOIDC(t, s.NewTenant(), nil))
		test(t, s, harness.OfferProvider(s.NewTenant(), "github", harness.StartGitHub(t), nil))
	})
}

func TestProviderMakesAnAccountOnlyWhereOpenAndFindsItBySubject(t *testing.T) {
	eachProvider(t, func(t *testing.T, s *Server, o harness.OfferedProvider) {
		tn, v := o.Tenant, s.Visitor()
		who := harness.NewIdentity(tn.Newcomer().Email)
		assert.Contains(t, v.Get("/public/signin?tenant="+tn.ID).Body, "/public/oauth/"+o.Name)
		keptOut(t, "invitation", v, o.SignIn(v, who))
		tn.Open()
		keptOut(t, "not verified", v, o.SignIn(v, harness.Identity{Subject: who.Subject, Email: who.Email}))
		assert.Empty(t, tn.Get("accounts").List())

		dashboard := v.Get(o.Callback(v, who, Form{"redirect": "/mapp"})).Is(302).Location()
		assert.True(t, strings.HasPrefix(dashboard, "/login/dashboard?"), dashboard)
		assert.Empty(t, v.Cookie(harness.PortalCookie))
		landsOn(t, "/mapp", v, v.Get(dashboard))

		tn.Set("SELF_REGISTRATION", false)
		v = s.Visitor()
		landsOn(t, hub, v, o.SignIn(v, harness.Identity{Subject: who.Subject, Email: "renamed@example.com"}))
		harness.Match(t, tn.Get("accounts").One(), J{"email": who.Email, "isVerified": true, "socialProviders": []J{{"name": o.Name, "socialId": who.Subject}}})
	})
}

func TestProviderSubjectCountsOnlyInItsTenantAndAtItsIssuer(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		o, who := harness.OfferOIDC(t, s.NewTenant().Open(), nil), harness.NewIdentity("ada@example.com")
		o.SignIn(s.Visitor(), who).Is(302)

		v, another := s.Visitor(), harness.StartOIDC(t)
		keptOut(t, "invitation", v, harness.OfferProvider(s.NewTenant(), o.Name, o.Provider, nil).SignIn(v, who))
		o.Tenant.Patch(o.Config, J{"issuer": another.Issuer, "clientId": another.ClientID, "clientSecret": another.ClientSecret}).Is(204)
		o.Provider = another
		keptOut(t, "not linked", v, o.SignIn(v, who))
	})
}

func TestProviderJoinsByAddressOnlyIfAllowedAndVerifiedOnBothSides(t *testing.T) {
	eachProvider(t, func(t *testing.T, s *Server, o harness.OfferedProvider) {
		tn, v := o.Tenant.Open(), s.Visitor()
		account, unverified := tn.NewAccount(), tn.Newcomer()
		unverified.Register()
		who := harness.NewIdentity(strings.ToUpper(account.Email))
		keptOut(t, "not linked", v, o.SignIn(v, who))

		tn.Patch(o.Config, J{"linkByEmail": true}).Is(204)
		keptOut(t, "not verified", v, o.SignIn(v, harness.Identity{Subject: who.Subject, Email: who.Email}))
		keptOut(t, "not linked", v, o.SignIn(v, harness.NewIdentity(unverified.Email)))
		tn.Get(account.Path).Has(J{"socialProviders": none})

		landsOn(t, hub, v, o.SignIn(v, who))
		assert.Contains(t, v.Get(hub).Body, account.Email)
		account.Owner().Inbox.Next("was linked")
		v = s.Visitor()
		keptOut(t, "linked to another", v, o.SignIn(v, harness.NewIdentity(account.Email)))
	})
}

func TestProviderStateAndRedirectTokenWorkOnceInTheirOwnBrowser(t *testing.T) {
	eachProvider(t, func(t *testing.T, s *Server, o harness.OfferedProvider) {
		tn, v, other := o.Tenant.Open(), s.Visitor(), s.Visitor()
		who := harness.NewIdentity(tn.Newcomer().Email)
		o.Callback(other, who, nil) // so that it has a browser's secret of its own
		callback := func() string { return o.Callback(v, who, nil) }

		keptOut(t, beganElsewhere, v, v.Get(withQuery(t, callback(), "state", "wrong")))
		keptOut(t, beganElsewhere, v, v.Get(withQuery(t, callback(), "state", "")))
		keptOut(t, "cancelled", v, v.Get(withQuery(t, callback(), "code", "")))
		keptOut(t, "did not confirm", v, v.Get(withQuery(t, callback(), "code", "wrong")))
		keptOut(t, "not valid", v, v.Get(strings.Replace(callback(), o.Name, "another", 1)))
		// The code of one trip fails PKCE in another.
		stolen, err := url.Parse(o.Callback(other, who, nil))
		require.NoError(t, err)
		keptOut(t, "did not confirm", v, v.Get(withQuery(t, callback(), "code", stolen.Query().Get("code"))))
		for _, stranger := range []harness.Visitor{other, s.Visitor()} {
			keptOut(t, beganElsewhere, stranger, stranger.Get(callback()))
			keptOut(t, beganElsewhere, stranger, stranger.Get(v.Get(callback()).Location()))
		}
		assert.Empty(t, tn.Get("sessions").List())

		back := callback()
		dashboard, again := v.Get(back).Location(), v.Copy()
		landsOn(t, hub, v, v.Get(dashboard))
		keptOut(t, beganElsewhere, again, again.Get(dashboard))
		keptOut(t, beganElsewhere, again, again.Get(back))
	})
}

func TestProviderAnswerNeedsTheRightNonceIssuerAndAnEnabledConfig(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	o, v, who := harness.OfferOIDC(t, s.NewTenant().Open(), nil), s.Visitor(), harness.NewIdentity("ada@example.com")
	address := o.Depart(v, nil).Header.Get("Location")
	keptOut(t, "did not confirm", v, v.Get(o.Next(who).Answer(withQuery(t, address, "nonce", "another"))))
	keptOut(t, "not valid", v, v.Get(withQuery(t, o.Callback(v, who, nil), "iss", "https://other.example")))
	keptOut(t, "at most", v, o.Depart(v, Form{"redirect": "/" + strings.Repeat("a", 13000)}))

	callback := o.Callback(v, who, nil)
	o.Tenant.Patch(o.Config, J{"enabled": false}).Is(204)
	keptOut(t, "not valid", v, v.Get(callback))
	keptOut(t, "not offered", v, o.Depart(v, nil))
	assert.NotContains(t, v.Get("/public/signin?tenant="+o.Tenant.ID).Body, "/public/oauth/")
	assert.Empty(t, o.Tenant.Get("accounts").List())
}

func TestProviderThatIsDownSpoilsOnlyItsOwnButton(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Start(t)
	tn, v := s.NewTenant().Open(), s.Visitor()
	sso, github := harness.OfferOIDC(t, tn, J{"name": "Acme SSO"}), harness.OfferProvider(tn, "github", harness.StartGitHub(t), nil)
	who := harness.NewIdentity(tn.Newcomer().Email)
	sso.SetDown(true)
	s.Restart()
	page := sso.Depart(v, nil).Is(503)
	assert.Regexp(t, `role="alert">[^<]*Acme SSO`, page.Body)
	assert.Contains(t, page.Body, "/public/oauth/github")
	assert.Equal(t, tn.ID, page.Field("tenant"))
	landsOn(t, hub, v, github.SignIn(v, harness.NewIdentity(tn.Newcomer().Email)))

	sso.SetDown(false)
	for _, o := range []harness.OfferedProvider{sso, github} {
		v = s.Visitor()
		callback := o.Callback(v, who, nil)
		o.SetDown(true)
		assert.Contains(t, v.Get(callback).Is(503).Header.Get("Content-Type"), "text/html")
	}
	// Its keys have not been fetched yet, and that must not read as a wrong token.
	tn.Newcomer().Post("authenticate/social", J{"provider": sso.Name, "id": sso.IDToken(who, nil)}).Problem(503, "Acme SSO")
	sso.SetDown(false)
	landsOn(t, hub, v, sso.SignIn(v, who))
}

func TestProviderIsLinkedAndUnlinkedButNeverTheLastWayIn(t *testing.T) {
	eachProvider(t, func(t *testing.T, s *Server, o harness.OfferedProvider) {
		tn, unlink := o.Tenant, "/end-user/providers/"+o.Name+"/unlink"
		account, who := tn.NewAccount(), harness.NewIdentity("private@example.org")
		owner, neighbour, v := account.Portal(), tn.NewAccount().Portal(), s.Visitor()
		landsOn(t, "/end-user", owner, o.Link(owner, who))
		harness.PageSays(t, "linked to another account", o.Link(neighbour, who))
		assert.Contains(t, owner.Get("/end-user").Body, unlink)
		landsOn(t, hub, v, o.SignIn(v, who))
		assert.Contains(t, v.Get(hub).Body, account.Email)

		owner.HTMX().Post(unlink, nil).Is(200)
		v = s.Visitor()
		keptOut(t, "invitation", v, o.SignIn(v, who))
		late := o.LinkCallback(owner, who)
		owner.Post("/saas/logout", nil).Is(303)
		keptOut(t, "not valid", owner, owner.Get(late))
		tn.Get(account.Path).Has(J{"socialProviders": none})

		tn.Open()
		landsOn(t, hub, v, o.SignIn(v, who))
		v = v.InPortal().HTMX()
		byAdmin := J{"accountId": tn.Get("accounts?q=private").One().Str("id"), "provider": o.Name}
		harness.PageSays(t, "only way to sign in", v.Post(unlink, nil).Is(409))
		tn.Put("accounts/unlink", byAdmin).Problem(409, "only way to sign in")
		tn.Patch("accounts/"+byAdmin.Str("accountId"), J{"password": newPassword}).Is(204)
		tn.Put("accounts/unlink", byAdmin).Is(204)
	})
}

func TestProviderOfAnApplicationIsOfferedOnlyThere(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn, v := s.NewTenant().Open(), s.Visitor()
	site := tn.NewSite()
	o := harness.OfferOIDC(t, tn, J{"applicationId": path.Base(site.Path)})
	keptOut(t, "not offered", v, o.Depart(v, nil))
	keptOut(t, "not offered", v, o.Depart(v, Form{"app": tn.NewSite().ClientID}))
	dashboard := v.Get(o.Callback(v, harness.NewIdentity(tn.Newcomer().Email), Form{"app": site.ClientID})).Location()
	landsOn(t, hub, v, v.Get(dashboard))
}

func TestSocialAPITakesOnlyTheProvidersOwnIDTokens(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn := s.NewTenant().Open()
		o, person := harness.OfferOIDC(t, tn, nil), tn.Newcomer()
		harness.OfferProvider(tn, "github", harness.StartGitHub(t), nil)
		who := harness.NewIdentity(person.Email)
		good := J{"provider": o.Name, "id": o.IDToken(who, nil), "clientId": harness.ClientID}
		try := func(field string, value any) *harness.Reply {
			return person.Post("authenticate/social", harness.With(good, field, value))
		}

		parts, others := strings.Split(good.Str("id"), "."), strings.Split(o.IDToken(who, J{"sub": "another"}), ".")
		for _, token := range []string{
			"no token", parts[0] + "." + others[1] + "." + parts[2], base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"none"}`)) + "." + parts[1] + ".",
			o.IDToken(who, J{"aud": "another client"}), o.IDToken(who, J{"iss": "https://other.example"}), o.IDToken(who, J{"exp": 1}),
		} {
			try("id", token).Problem(400, "did not confirm")
		}
		try("id", o.IDToken(who, J{"sub": ""})).Problem(400, "who you are")
		try("id", o.IDToken(who, J{"email_verified": "false"})).Problem(400, "not verified")
		for _, field := range []string{"provider", "id"} {
			try(field, "").Problem(400, field, "required")
		}
		try("provider", "github").Problem(400, "no ID tokens")
		try("tenantId", s.NewTenant().ID).Problem(400, "not offered")
		assert.Empty(t, tn.Get("accounts").List())

		first := harness.Together(4, func(int) *harness.Reply { return person.Post("authenticate/social", good) })
		assert.Equal(t, map[int]int{200: 4}, harness.Statuses(first))
		s.Session(tn.ID, first[0]).Get("me").Has(J{"id": tn.Get("accounts").One().Str("id"), "email": person.Email})
	})
}
