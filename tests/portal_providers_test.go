package tests

import (
	"encoding/base64"
	"net/http"
	"net/url"
	"path"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

const beganElsewhere = "expired, was used, or began in another browser"

// outside is a provider that a tenant offers.
type outside struct {
	*harness.Provider
	tenant       harness.Tenant
	name, config string
}

func offer(tn harness.Tenant, name string, p *harness.Provider, fields J) outside {
	return outside{p, tn, name, tn.Offer(name, p, fields)}
}

func newOutside(t *testing.T, tn harness.Tenant, fields J) outside {
	return offer(tn, "sso", harness.StartOIDC(t), fields)
}

func (o outside) depart(v harness.Visitor, query Form) *harness.Reply {
	return v.Do(http.MethodGet, "/public/oauth/"+o.name+"?tenant="+o.tenant.ID, query)
}

// callback takes the visitor to the provider, and returns the address that they are sent back to.
func (o outside) callback(v harness.Visitor, who harness.Identity, query Form) string {
	return o.Next(who).Answer(o.depart(v, query).Is(302).Header.Get("Location"))
}

// signIn goes the whole way, and returns the last reply.
func (o outside) signIn(v harness.Visitor, who harness.Identity) *harness.Reply {
	reply := v.Get(o.callback(v, who, nil))
	if reply.Status != 302 {
		return reply
	}
	return v.Get(reply.Location())
}

func (o outside) linkCallback(v harness.Visitor, who harness.Identity) string {
	return o.Next(who).Answer(v.HTMX().Post("/end-user/providers/"+o.name+"/link", nil).Is(200).Header.Get("HX-Redirect"))
}

func (o outside) link(v harness.Visitor, who harness.Identity) *harness.Reply {
	return v.Get(o.linkCallback(v, who))
}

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
func eachProvider(t *testing.T, test func(t *testing.T, s *Server, o outside)) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		test(t, s, newOutside(t, s.NewTenant(), nil))
		test(t, s, offer(s.NewTenant(), "github", harness.StartGitHub(t), nil))
	})
}

func TestProviderMakesAnAccountOnlyWhereOpenAndFindsItBySubject(t *testing.T) {
	eachProvider(t, func(t *testing.T, s *Server, o outside) {
		tn, v := o.tenant, s.Visitor()
		who := harness.NewIdentity(tn.Newcomer().Email)
		assert.Contains(t, v.Get("/public/signin?tenant="+tn.ID).Body, "/public/oauth/"+o.name)
		keptOut(t, "invitation", v, o.signIn(v, who))
		tn.Open()
		keptOut(t, "not verified", v, o.signIn(v, harness.Identity{Subject: who.Subject, Email: who.Email}))
		assert.Empty(t, tn.Get("accounts").List())

		dashboard := v.Get(o.callback(v, who, Form{"redirect": "/mapp"})).Is(302).Location()
		assert.True(t, strings.HasPrefix(dashboard, "/login/dashboard?"), dashboard)
		assert.Empty(t, v.Cookie(harness.PortalCookie))
		landsOn(t, "/mapp", v, v.Get(dashboard))

		tn.Set("SELF_REGISTRATION", false)
		v = s.Visitor()
		landsOn(t, hub, v, o.signIn(v, harness.Identity{Subject: who.Subject, Email: "renamed@example.com"}))
		harness.Match(t, tn.Get("accounts").One(), J{"email": who.Email, "isVerified": true, "socialProviders": []J{{"name": o.name, "socialId": who.Subject}}})
	})
}

func TestProviderSubjectCountsOnlyInItsTenantAndAtItsIssuer(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		o, who := newOutside(t, s.NewTenant().Open(), nil), harness.NewIdentity("ada@example.com")
		o.signIn(s.Visitor(), who).Is(302)

		v, another := s.Visitor(), harness.StartOIDC(t)
		keptOut(t, "invitation", v, offer(s.NewTenant(), o.name, o.Provider, nil).signIn(v, who))
		o.tenant.Patch(o.config, J{"issuer": another.Issuer, "clientId": another.ClientID, "clientSecret": another.ClientSecret}).Is(204)
		o.Provider = another
		keptOut(t, "not linked", v, o.signIn(v, who))
	})
}

func TestProviderJoinsByAddressOnlyIfAllowedAndVerifiedOnBothSides(t *testing.T) {
	eachProvider(t, func(t *testing.T, s *Server, o outside) {
		tn, v := o.tenant.Open(), s.Visitor()
		account, unverified := tn.NewAccount(), tn.Newcomer()
		unverified.Register()
		who := harness.NewIdentity(strings.ToUpper(account.Email))
		keptOut(t, "not linked", v, o.signIn(v, who))

		tn.Patch(o.config, J{"linkByEmail": true}).Is(204)
		keptOut(t, "not verified", v, o.signIn(v, harness.Identity{Subject: who.Subject, Email: who.Email}))
		keptOut(t, "not linked", v, o.signIn(v, harness.NewIdentity(unverified.Email)))
		tn.Get(account.Path).Has(J{"socialProviders": none})

		landsOn(t, hub, v, o.signIn(v, who))
		assert.Contains(t, v.Get(hub).Body, account.Email)
		account.Owner().Inbox.Next("was linked")
		v = s.Visitor()
		keptOut(t, "linked to another", v, o.signIn(v, harness.NewIdentity(account.Email)))
	})
}

func TestProviderStateAndRedirectTokenWorkOnceInTheirOwnBrowser(t *testing.T) {
	eachProvider(t, func(t *testing.T, s *Server, o outside) {
		tn, v, other := o.tenant.Open(), s.Visitor(), s.Visitor()
		who := harness.NewIdentity(tn.Newcomer().Email)
		o.callback(other, who, nil) // so that it has a browser's secret of its own
		callback := func() string { return o.callback(v, who, nil) }

		keptOut(t, beganElsewhere, v, v.Get(withQuery(t, callback(), "state", "wrong")))
		keptOut(t, beganElsewhere, v, v.Get(withQuery(t, callback(), "state", "")))
		keptOut(t, "cancelled", v, v.Get(withQuery(t, callback(), "code", "")))
		keptOut(t, "did not confirm", v, v.Get(withQuery(t, callback(), "code", "wrong")))
		keptOut(t, "not valid", v, v.Get(strings.Replace(callback(), o.name, "another", 1)))
		// The code of one trip fails PKCE in another.
		stolen, err := url.Parse(o.callback(other, who, nil))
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
	o, v, who := newOutside(t, s.NewTenant().Open(), nil), s.Visitor(), harness.NewIdentity("ada@example.com")
	address := o.depart(v, nil).Header.Get("Location")
	keptOut(t, "did not confirm", v, v.Get(o.Next(who).Answer(withQuery(t, address, "nonce", "another"))))
	keptOut(t, "not valid", v, v.Get(withQuery(t, o.callback(v, who, nil), "iss", "https://other.example")))
	keptOut(t, "at most", v, o.depart(v, Form{"redirect": "/" + strings.Repeat("a", 9000)}))

	callback := o.callback(v, who, nil)
	o.tenant.Patch(o.config, J{"enabled": false}).Is(204)
	keptOut(t, "not valid", v, v.Get(callback))
	keptOut(t, "not offered", v, o.depart(v, nil))
	assert.NotContains(t, v.Get("/public/signin?tenant="+o.tenant.ID).Body, "/public/oauth/")
	assert.Empty(t, o.tenant.Get("accounts").List())
}

func TestProviderThatIsDownSpoilsOnlyItsOwnButton(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Start(t)
	tn, v := s.NewTenant().Open(), s.Visitor()
	sso, github := newOutside(t, tn, J{"name": "Acme SSO"}), offer(tn, "github", harness.StartGitHub(t), nil)
	who := harness.NewIdentity(tn.Newcomer().Email)
	sso.SetDown(true)
	s.Restart()
	page := sso.depart(v, nil).Is(503)
	assert.Regexp(t, `role="alert">[^<]*Acme SSO`, page.Body)
	assert.Contains(t, page.Body, "/public/oauth/github")
	assert.Equal(t, tn.ID, page.Field("tenant"))
	landsOn(t, hub, v, github.signIn(v, harness.NewIdentity(tn.Newcomer().Email)))

	sso.SetDown(false)
	for _, o := range []outside{sso, github} {
		v = s.Visitor()
		callback := o.callback(v, who, nil)
		o.SetDown(true)
		assert.Contains(t, v.Get(callback).Is(503).Header.Get("Content-Type"), "text/html")
	}
	// Its keys have not been fetched yet, and that must not read as a wrong token.
	tn.Newcomer().Post("authenticate/social", J{"provider": sso.name, "id": sso.IDToken(who, nil)}).Problem(503, "Acme SSO")
	sso.SetDown(false)
	landsOn(t, hub, v, sso.signIn(v, who))
}

func TestProviderIsLinkedAndUnlinkedButNeverTheLastWayIn(t *testing.T) {
	eachProvider(t, func(t *testing.T, s *Server, o outside) {
		tn, unlink := o.tenant, "/end-user/providers/"+o.name+"/unlink"
		account, who := tn.NewAccount(), harness.NewIdentity("private@example.org")
		owner, neighbour, v := account.Portal(), tn.NewAccount().Portal(), s.Visitor()
		landsOn(t, "/end-user", owner, o.link(owner, who))
		pageSays(t, "linked to another account", o.link(neighbour, who))
		assert.Contains(t, owner.Get("/end-user").Body, unlink)
		landsOn(t, hub, v, o.signIn(v, who))
		assert.Contains(t, v.Get(hub).Body, account.Email)

		owner.HTMX().Post(unlink, nil).Is(200)
		v = s.Visitor()
		keptOut(t, "invitation", v, o.signIn(v, who))
		late := o.linkCallback(owner, who)
		owner.Post("/saas/logout", nil).Is(303)
		keptOut(t, "not valid", owner, owner.Get(late))
		tn.Get(account.Path).Has(J{"socialProviders": none})

		tn.Open()
		landsOn(t, hub, v, o.signIn(v, who))
		v = v.InPortal().HTMX()
		byAdmin := J{"accountId": tn.Get("accounts?q=private").One().Str("id"), "provider": o.name}
		pageSays(t, "only way to sign in", v.Post(unlink, nil).Is(409))
		tn.Put("accounts/unlink", byAdmin).Problem(409, "only way to sign in")
		v.Post("/end-user/password", Form{"password": newPassword}).Is(200)
		tn.Put("accounts/unlink", byAdmin).Is(204)
	})
}

func TestProviderOfAnApplicationIsOfferedOnlyThere(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn, v := s.NewTenant().Open(), s.Visitor()
		site := tn.NewSite()
		o := newOutside(t, tn, J{"applicationId": path.Base(site.Path)})
		keptOut(t, "not offered", v, o.depart(v, nil))
		keptOut(t, "not offered", v, o.depart(v, Form{"app": tn.NewSite().ClientID}))
		dashboard := v.Get(o.callback(v, harness.NewIdentity(tn.Newcomer().Email), Form{"app": site.ClientID})).Location()
		landsOn(t, hub, v, v.Get(dashboard))
	})
}

func TestSocialAPITakesOnlyTheProvidersOwnIDTokens(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn := s.NewTenant().Open()
		o, person := newOutside(t, tn, nil), tn.Newcomer()
		offer(tn, "github", harness.StartGitHub(t), nil)
		who := harness.NewIdentity(person.Email)
		good := J{"provider": o.name, "id": o.IDToken(who, nil), "clientId": harness.ClientID}
		try := func(field string, value any) *harness.Reply {
			return person.Post("authenticate/social", with(good, field, value))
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
