package portal

import (
	"html"
	"path"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestMailedLinkNeverFinishesAnotherBrowsersSignIn(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	rp := tn.NewRelyingParty(nil)
	request := rp.Base + "/authorize?" + rp.Request(nil).Encode()
	for _, page := range []string{
		rp.Authorize(s.Visitor(), nil).Location(), request, "/mapp/.." + request, "/mapp/%2e%2e" + request,
		"/gui/login?" + Form{"redirect": request}.Encode(), "/saas/../auth/authorize?request=x", "/a%2Fb/.." + request,
	} {
		ada, asker := tn.NewAccount().Owner(), s.Visitor()
		asker.Post("/public/signin", Form{"tenant": tn.ID, "email": ada.Email, "redirect": page}).Is(200)
		assert.Equal(t, hub, s.Visitor().Submit(ada.Inbox.Link("lc="), nil).Is(303).Location(), page)
		asker.Get(hub).Is(302)
	}
}

func TestLinkOutlivesItsApplication(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	site, ada := tn.NewSite(), tn.NewAccount().Owner()
	s.Visitor().Post("/public/forgot", Form{"app": site.ClientID, "email": ada.Email, "redirect": "/auth/enter?app=" + site.ClientID}).Is(200)
	tn.Delete(site.Path).Is(204)
	assert.Equal(t, hub, s.Visitor().Submit(ada.Inbox.Link("ft="), Form{"password": newPassword}).Is(303).Location())
}

func TestLeftoverVerificationLinkSignsNobodyIn(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	ada, v := s.NewTenant().Open().Set("SIGN_IN_METHODS", "email").Newcomer(), s.Visitor()
	ada.Post("accounts", nil).Is(201)
	link := ada.Inbox.Link("vt=")
	ada.TryCode(ada.RequestCode()).Is(200)
	assert.Contains(t, v.Submit(link, nil).Is(303).Location(), "/public/signin")
	v.Get(hub).Is(302)
}

func TestConsoleTakesNoLoginCodeThatProvesTooLittle(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant().Open()
	site := tn.NewSite()
	sso := harness.OfferOIDC(t, tn, J{"applicationId": path.Base(site.Path), "linkByEmail": true})
	// handOver sends the form of the console's page to which a reply leads.
	handOver := func(v harness.Visitor, reply *harness.Reply) *harness.Reply {
		require.Contains(t, reply.Location(), "/gui/continue")
		return v.Post(reply.Location(), nil)
	}

	v, admin := s.Visitor(), tn.NewAccount("tenant_admin")
	byLink := sso.Depart(v, Form{"app": site.ClientID, "redirect": "/gui/"})
	assert.Contains(t, byLink.Is(302).Header.Get("Location"), "/gui/login", "a link, which any site can have, starts no flow")
	arrival := sso.Return(v, sso.ConsoleCallback(v, harness.NewIdentity(admin.Email), Form{"app": site.ClientID}))
	harness.PageSays(t, "belongs to one application", handOver(v, arrival).Is(403))
	assert.Empty(t, v.Cookie("admin_session"))

	// An admin who has not turned on the magic link does not get in by a verification link either.
	next := tn.Newcomer()
	tn.Post("invitations", J{"email": next.Email, "roles": []string{"tenant_admin"}}).Is(201)
	v.Post("/public/resend", Form{"tenant": tn.ID, "email": next.Email, "redirect": "/gui/"}).Is(200)
	assert.Contains(t, handOver(v, v.Submit(next.Inbox.Link("vt="), nil)).Is(303).Location(), "/gui/login")
	assert.Empty(t, v.Cookie("admin_session"))

	// Nor does a code work in another browser than the one that proved the address.
	v.Post("/gui/forgot", Form{"tenant": tn.ID, "email": next.Email}).Is(200)
	other := s.Visitor()
	reset := v.Submit(next.Inbox.Link("ft="), Form{"password": newPassword})
	lapsed := other.Get(other.Get(reset.Location()).Is(302).Location()).Is(200).Body
	assert.Contains(t, lapsed, "Your password is set")
	assert.Contains(t, lapsed, "began in another browser")
	handOver(other, reset).Is(400)
	assert.Empty(t, other.Cookie("admin_session"))
}

func TestProviderAcceptsAnInvitation(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn := s.NewTenant().Open()
		sso := harness.OfferOIDC(t, tn, J{"linkByEmail": true})
		invite := func() (harness.Person, harness.Link) {
			who := tn.Newcomer()
			tn.Post("invitations", J{"email": who.Email}).Is(201)
			return who, who.Inbox.Link("it=")
		}
		depart := func(v harness.Visitor, link harness.Link, who harness.Identity) string {
			return sso.Next(who).Answer(v.Post("/public/oauth/sso?"+link.RawQuery, nil).Is(303).Header.Get("Location"))
		}

		// A provider that is trusted with addresses needs no link, but only an invitation makes an unverified account joinable.
		ada, link := invite()
		v := s.Visitor()
		sso.SignIn(v, harness.NewIdentity(ada.Email))
		assert.Contains(t, v.Get(hub).Is(200).Body, ada.Email)
		s.Visitor().Get(link.RequestURI()).Is(400)
		stranger := tn.Newcomer()
		stranger.Register()
		sso.SignIn(s.Visitor(), harness.NewIdentity(stranger.Email)).Is(401)

		// With the link, any identity will do that is not someone else's, and only while the invitation stands.
		bob, link := invite()
		assert.Contains(t, s.Visitor().Post("/public/oauth/sso?"+link.RawQuery, nil).Header.Get("Location"), "max_age=0")
		taken := harness.NewIdentity(tn.NewAccount().Email)
		sso.SignIn(s.Visitor(), taken).Is(302)
		v = s.Visitor()
		sso.Return(v, depart(v, link, taken)).Is(409)
		late := depart(v, link, harness.NewIdentity("bob@elsewhere.example"))
		tn.Post("invitations", J{"email": bob.Email}).Is(201)
		sso.Return(v, late).Is(400)
		link = bob.Inbox.Link("it=")
		sso.Return(v, sso.Next(harness.NewIdentity("eve@elsewhere.example")).Answer(
			v.Get("/public/oauth/sso?"+link.RawQuery).Is(302).Header.Get("Location")))
		assert.NotContains(t, v.Get(hub).Body, bob.Email, "a GET, which any site can cause, accepts nothing")
		sso.Return(v, depart(v, link, harness.NewIdentity("bob@elsewhere.example")))
		assert.Contains(t, v.Get(hub).Is(200).Body, bob.Email)
	})
}

func TestAccountWithNoWayInCanBeInvited(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	ada, admin := tn.Newcomer(), tn.Newcomer()
	made := tn.Post("accounts", J{"email": ada.Email, "name": "Ada"}).Is(201).Location()
	tn.Post("accounts", J{"email": admin.Email, "roles": []string{"tenant_admin"}}).Is(201)
	clerk := tn.As(tn.NewAccount(tn.NewRole("clerk", "accounts:manage")).SignIn().Access)

	clerk.Post("invitations", J{"email": admin.Email}).Is(403)
	clerk.Post("invitations", J{"email": tn.NewAccount().Email}).Is(409)
	// An invitation leaves the end of a role that the account holds.
	until, role := time.Now().Add(time.Hour).UTC().Format(time.RFC3339), tn.NewRole("billing")
	tn.Patch(made+"/rbac/role", J{"role": role, "expires": until}).Is(204)
	tn.Post("invitations", J{"email": ada.Email, "roles": []string{role + " "}}).Is(201)
	ada.Inbox.Link("it=")
	assert.Contains(t, tn.Get(made+"/grants").Is(200).Body, until[:16])

	clerk.Post("invitations", J{"email": strings.ToUpper(ada.Email), "name": "Someone"}).Is(201).Has(J{"name": "Ada"})
	v := s.Visitor()
	v.Submit(ada.Inbox.Link("it="), Form{"password": newPassword}).Is(303)
	assert.Contains(t, v.Get(hub).Is(200).Body, ada.Email)
	clerk.Post("invitations", J{"email": ada.Email}).Is(409)
}

func TestLinksThatAreNoLongerAFirstProofSignNobodyIn(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	ada, mistyped := tn.Newcomer(), tn.Newcomer()
	tn.Post("invitations", J{"email": ada.Email}).Is(201)
	invitation := ada.Inbox.Link("it=")
	ada.TryCode(ada.RequestCode()).Is(200)
	s.Visitor().Submit(invitation, Form{"password": newPassword}).Is(400)

	tn.NewAccount().Portal().HTMX().Post("/end-user/email", Form{"email": mistyped.Email}).Is(200)
	stranger := s.Visitor()
	assert.Contains(t, stranger.Submit(mistyped.Inbox.Link("vt="), nil).Is(303).Location(), "/public/signin")
	stranger.Get(hub).Is(302)
}

func TestSecondStepNeverEndsInSomeoneElsesSession(t *testing.T) {
	t.Parallel()
	tn := harness.SQLite.Shared(t).NewTenant()
	bob := tn.NewAccount("tenant_admin")
	app, v := bob.Console().AddAuthenticator(), tn.NewAccount().Portal()
	next := v.Submit(bob.Owner().Forgot(), Form{"password": newPassword}).Is(303).Location()

	again := regexp.MustCompile(`href="([^"]+)">Start again`).FindStringSubmatch(v.Get(next).Is(200).Body)
	require.NotNil(t, again)
	assert.Equal(t, bob.Email, v.Get(html.UnescapeString(again[1])).Is(200).Field("email"))
	lapsed := v.WithCookie("gatehouse_pending", "")
	harness.PageSays(t, "start again", lapsed.Get(next))
	harness.PageSays(t, "start again", lapsed.Post(next, Form{"code": app.Code(1)}))
}

func TestRefusalsOfASignUpAndOfASuspendedTenantLeadOn(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant().Open()
	// A stranger has registered the address. Verifying would confirm their password, and a reset drops it.
	owner := tn.Newcomer()
	owner.Register()
	page := s.Visitor().Post("/public/signup", Form{"tenant": tn.ID, "email": owner.Email, "password": newPassword}).Is(409).Body
	assert.Contains(t, page, `action="/public/forgot?`)
	assert.NotContains(t, page, "/public/resend")

	v := tn.NewAccount().Portal()
	v.Get("/saas/logout").Is(302)
	tn.Put(tenants+"/"+tn.ID, J{"enabled": false}).Is(204)
	assert.Contains(t, v.Get("/public/signin").Is(401).Body, "/public/tenant?")
	assert.NotContains(t, v.Get("/gui/forgot?sent=true&email=a@example.com&tenant=Call+us+now").Is(400).Body, "Call us now")
}
