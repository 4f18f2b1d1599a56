package portal

import (
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/web/portal"
	"github.com/gatehouse-id/gatehouse/tests/harness"
)

// openPortalRoutes need no session, and have tests of their own.
var openPortalRoutes = func() []string {
	all := []string{
		"GET /", "GET /public/oauth/{provider}", "POST /public/oauth/{provider}", "GET /public/oauth/{provider}/callback", "GET /login/dashboard",
		"POST /public/passkey-login/begin", "POST /public/passkey-login/finish", "GET /auth/enter", "GET /auth/callback", "GET /auth/verify",
		"GET /oidc/{tenantId}/authorize", "GET /auth/authorize", "POST /auth/authorize", "GET /oidc/{tenantId}/logout", "POST /auth/logout",
	}
	for _, page := range strings.Fields("signin login tenant forgot signup resend verify not-me reset invitation 2fa-verify 2fa-enrol new-password") {
		all = append(all, "GET /public/"+page, "POST /public/"+page)
	}
	return all
}()

// crossSitePortalRoutes take an application's form from its own site. They only redirect, and have tests of their own.
var crossSitePortalRoutes = []string{"POST /oidc/{tenantId}/authorize", "POST /oidc/{tenantId}/logout"}

// portalRoute is a request, and its status for a caller who may make it.
type portalRoute struct {
	pattern string
	form    Form
	status  int
	// forAdmins marks a route that needs accounts:manage, and signsOut one that ends the caller's session.
	forAdmins, signsOut bool
}

// portalRoutes lists all the others, in an order in which one person can go through them. A new one
// needs a row, which puts it through the tests of callers, tenants and CSRF.
var portalRoutes = func() (all []portalRoute) {
	var like portalRoute
	answers := func(status int, pattern string, form Form) {
		all = append(all, portalRoute{pattern, form, status, like.forAdmins, like.signsOut})
	}
	dialog := func(path string, form Form) {
		answers(200, "GET "+path, nil)
		answers(200, "POST "+path, form)
	}
	named := Form{"name": "{new}"}

	for _, path := range []string{"/saas", hub, "/mapp", "/end-user", "/end-user/data"} {
		answers(200, "GET "+path, nil)
	}
	answers(200, "POST /mapp/applications/{application}/leave", nil)
	dialog("/mapp/keys/new", named)
	dialog("/mapp/keys/{key}/delete", nil)
	answers(200, "POST /end-user/sessions/{session}/end", nil)
	dialog("/end-user/sessions/end-others", nil)
	dialog("/end-user/profile", named)
	dialog("/end-user/email", Form{"email": "{new}@example.net"})
	answers(200, "POST /end-user/email/cancel", nil)
	dialog("/end-user/choose-password", Form{"password": harness.NewPassword + " again"})
	dialog("/end-user/password", Form{"password": newPassword})
	for _, path := range strings.Fields("totp totp/remove mailed-codes/on recovery-codes mailed-codes/off providers/{provider}/unlink providers/{provider}/link") {
		dialog("/end-user/"+path, nil)
	}
	dialog("/end-user/passkeys/new", named)
	// These two end a set-up, so the best answer here is "start again".
	answers(400, "POST /end-user/totp/confirm", nil)
	answers(400, "POST /end-user/passkeys", nil)
	dialog("/end-user/passkeys/{passkey}/rename", named)
	dialog("/end-user/passkey-step/on", nil)
	dialog("/end-user/passkey-step/off", nil)
	dialog("/end-user/passkeys/{passkey}/delete", nil)

	like = portalRoute{forAdmins: true}
	dialog("/saas/invite", Form{"email": "{new}@example.com"})

	like = portalRoute{signsOut: true}
	dialog("/saas/logout", nil)
	dialog("/end-user/delete", nil)
	return all
}()

// resident is signed in to the portal, and has one of each thing that a route names.
type resident struct {
	harness.Visitor
	account harness.Account
	things  []string
}

// newResident needs a tenant that offers the provider.
func newResident(tn harness.Tenant, sso harness.OfferedProvider, roles ...string) resident {
	account := tn.NewAccount("tenant_admin") // for the console, where the harness adds passkeys
	v, session := account.Portal(), account.NewSessionID()
	sso.Link(v, harness.NewIdentity(account.Email)).Is(302)
	things := []string{
		"{provider}", sso.Name, "{session}", session, "{key}", path.Base(account.NewKey().Path),
		"{application}", path.Base(tn.NewSite().Path), "{passkey}", account.Console().AddPasskey().ID,
	}
	if !slices.Contains(roles, "tenant_admin") {
		tn.Delete(account.Path + "/rbac/role/tenant_admin").Is(204)
	}
	return resident{v, account, things}
}

// send makes the route's request as htmx would, about the owner's things.
func (r portalRoute) send(v harness.Visitor, owner resident, more Form) *harness.Reply {
	fill := strings.NewReplacer(slices.Concat(owner.things, []string{"{new}", harness.Unique("new")})...).Replace
	method, address, _ := strings.Cut(r.pattern, " ")
	form := Form{}
	maps.Copy(form, more)
	for name, value := range r.form {
		form[name] = fill(value)
	}
	return v.HTMX().Do(method, fill(address), form)
}

func (r portalRoute) namesOwnThing() bool {
	return regexp.MustCompile(`\{(key|session|passkey)\}`).MatchString(r.pattern)
}

func TestEveryPortalRouteIsInTheTableOfRoutes(t *testing.T) {
	t.Parallel()
	listed := slices.Concat(openPortalRoutes, crossSitePortalRoutes)
	for _, r := range portalRoutes {
		listed = append(listed, r.pattern)
	}
	bare := func(patterns []string) []string {
		return strings.Split(harness.Placeholder.ReplaceAllString(strings.Join(patterns, "\n"), "{}"), "\n")
	}
	assert.ElementsMatch(t, bare(portal.Routes()), bare(listed))
}

func TestEveryPortalRouteSendsStrangersToSignIn(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	owner, admin := newResident(tn, harness.OfferOIDC(t, tn, nil)), tn.NewAccount("tenant_admin")
	console, token := admin.Console(), admin.SignIn().Access
	before := harness.Snapshot(tn)
	for _, r := range portalRoutes {
		for _, v := range []harness.Visitor{
			s.Visitor(), console.Visitor, s.Visitor().With("Authorization", "Bearer "+token),
			s.Visitor().WithCookie(harness.PortalCookie, console.Cookie(harness.ConsoleCookie)),
		} {
			harness.SentToPortal(t, r.send(v, owner, nil))
		}
	}
	assert.Equal(t, before, harness.Snapshot(tn))
	harness.SentToSignIn(t, admin.Portal().Get("/gui/users"))
}

func TestEveryPortalRouteServesThoseWithItsPower(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn := s.NewTenant()
		sso := harness.OfferOIDC(t, tn, nil)
		for _, roles := range [][]string{nil, {"tenant_admin"}} {
			caller := newResident(tn, sso, roles...)
			for _, r := range portalRoutes {
				v, want := caller.Visitor, r.status
				if r.signsOut {
					v = tn.NewAccount(roles...).Portal()
				}
				if r.forAdmins && roles == nil {
					want = 403
				}
				reply := r.send(v, caller, nil)
				assert.Equal(t, want, reply.Status, "as %v: %s", roles, reply)
				require.True(t, r.signsOut || v.Cookie(harness.PortalCookie) != "", "signed out by %s", reply)
			}
		}
	})
}

func TestPortalShowsAndChangesNothingOfOthers(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn, other := s.NewTenant(), s.NewTenant()
		owner := newResident(tn, harness.OfferOIDC(t, tn, nil))
		neighbours := []harness.Visitor{tn.NewAccount().Portal(), tn.NewAccount("tenant_admin").Portal()}
		foreign := other.NewAccount("tenant_admin").Portal()
		before := harness.Snapshot(tn)
		for _, r := range portalRoutes {
			callers := []harness.Visitor{foreign}
			if r.signsOut {
				callers[0] = other.NewAccount("tenant_admin").Portal()
			}
			if r.namesOwnThing() {
				callers = append(callers, neighbours...)
			}
			for i, v := range callers {
				reply := r.send(v, owner, Form{"tenant": tn.ID, "saas_id": tn.ID, "saas_uuid": owner.account.ID})
				assert.Less(t, reply.Status, 500, "%s", reply)
				assert.NotContains(t, reply.Body, owner.account.Email, "%s", reply)
				if r.namesOwnThing() {
					want := 404
					if i == 1 && strings.Contains(r.pattern, "{session}") {
						want = 403 // the plain neighbour may not look at others' sessions at all
					}
					assert.Equal(t, want, reply.Status, "%s", reply)
				}
			}
		}
		assert.Equal(t, before, harness.Snapshot(tn))
	})
}

func TestEveryPortalChangeNeedsItsOwnOriginAndCSRFToken(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	admin := newResident(tn, harness.OfferOIDC(t, tn, nil), "tenant_admin")
	bare, anothers := admin.With("X-CSRF-Token", ""), tn.NewAccount().Portal().Get(hub).Field("_csrf")
	before := harness.Snapshot(tn)
	for _, r := range portalRoutes {
		if strings.HasPrefix(r.pattern, "GET ") {
			continue
		}
		harness.PageSays(t, "CSRF", r.send(bare, admin, nil))
		harness.PageSays(t, "CSRF", r.send(bare.With("X-CSRF-Token", anothers), admin, nil))
		harness.PageSays(t, "CSRF", r.send(bare, admin, Form{"_csrf": anothers}))
		harness.PageSays(t, "another site", r.send(admin.With("Origin", "https://other.example"), admin, nil))
	}
	for _, pattern := range openPortalRoutes {
		if address, changes := strings.CutPrefix(pattern, "POST "); changes {
			form := Form{"tenant": tn.ID, "email": admin.account.Email, "password": harness.Password}
			harness.PageSays(t, "another site", s.Visitor().With("Origin", "https://other.example").Post(address, form))
		}
	}
	assert.Equal(t, before, harness.Snapshot(tn))
}
