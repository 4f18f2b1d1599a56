package portal

import (
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/kit/snippet"
	"github.com/gatehouse-id/gatehouse/tests/harness"
)

const verifyPath = "/auth/verify?"

// sentTo returns the path and query of a redirect that must lead to this origin.
func sentTo(t *testing.T, reply *harness.Reply, origin string) string {
	t.Helper()
	path, ok := strings.CutPrefix(reply.Header.Get("Location"), origin+"/")
	require.True(t, ok, "want a redirect to %s, not to %q: %s", origin, reply.Header.Get("Location"), reply)
	return "/" + path
}

// atPortal returns a visitor of Gatehouse's own host who is signed in.
func atPortal(s *Server, tn harness.Tenant, who harness.Account) harness.Visitor {
	v := s.Visitor()
	v.Post("/public/signin", harness.Form{"tenant": tn.ID, "email": who.Email, "password": harness.Password}).Cookie("gatehouse_session")
	return v
}

// setOut returns the cookies of a site's host, and the callback that they are yet to visit.
func setOut(t *testing.T, s *Server, portal harness.Visitor, site harness.Site) (harness.Visitor, string) {
	t.Helper()
	v := s.Visitor()
	enter := sentTo(t, v.Get(verifyPath+"redirect=1&app="+site.ClientID).Is(http.StatusFound), s.PublicURL())
	return v, sentTo(t, portal.Get(enter), site.URL)
}

func atSite(t *testing.T, s *Server, portal harness.Visitor, site harness.Site) harness.Visitor {
	t.Helper()
	v, callback := setOut(t, s, portal, site)
	require.Equal(t, "/", sentTo(t, v.Get(callback), site.URL))
	return v
}

func TestForwardAuthTakesEachCredentialOnlyWhereItBelongs(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn, other := s.NewTenant(), s.NewTenant()
		site, sibling, foreign := tn.NewSite(), tn.NewSite(), other.NewSite()
		ada := tn.NewAccount(tn.NewRole("editor", "docs:write"), tn.NewRole("reader"))
		portal := atPortal(s, tn, ada)
		onSite := atSite(t, s, portal, site)
		forSite := s.Session(tn.ID, ada.Owner().Post("authenticate", J{"password": harness.Password, "clientId": site.ClientID}))
		renamed := s.Anonymous().With("Cookie", "gatehouse_site_"+sibling.ClientID+"="+onSite.Cookie("gatehouse_site_"+site.ClientID))

		rules := []string{"app=" + site.ClientID, "app=" + sibling.ClientID, "tenant=" + tn.ID, "app=" + foreign.ClientID, "tenant=" + other.ID, "app=unknown"}
		credentials := map[string]struct {
			get  func(string) *harness.Reply
			want []int
		}{
			"nothing":               {s.Anonymous().Get, []int{401, 401, 401, 401, 401, 401}},
			"a made-up token":       {s.Anonymous().As("made-up").Get, []int{401, 401, 401, 401, 401, 401}},
			"a renamed site cookie": {renamed.Get, []int{401, 401, 401, 401, 401, 401}},
			"the site's cookie":     {onSite.Get, []int{200, 401, 401, 401, 401, 401}},
			"the site's token":      {forSite.Get, []int{200, 401, 401, 401, 401, 401}},
			"a plain token":         {ada.SignIn().Get, []int{401, 401, 200, 401, 401, 401}},
			"the portal's cookie":   {portal.Get, []int{200, 200, 200, 401, 401, 401}},
			"an API key":            {ada.NewKey().Get, []int{200, 200, 200, 401, 401, 401}},
		}
		for name, credential := range credentials {
			assert.Equal(t, 400, credential.get(verifyPath).Status, name)
			for i, rule := range rules {
				reply := credential.get(verifyPath + rule)
				assert.Equal(t, credential.want[i], reply.Status, "%s, rule %d", name, i)
				if reply.Status != 200 {
					assert.Empty(t, reply.Header.Get("X-Auth-Email"), name)
					continue
				}
				for header, want := range map[string]string{"Email": ada.Email, "Account": ada.ID, "Tenant": tn.ID, "Roles": "editor,reader"} {
					assert.Equal(t, want, reply.Header.Get("X-Auth-"+header), name)
				}
				for narrower, want := range map[string]int{
					"role=editor&role=reader&permission=docs:write": 200, "role=editor&role=owner": 403,
					"permission=docs:delete": 403, "role=owner&redirect=1": 403,
				} {
					assert.Equal(t, want, credential.get(verifyPath+rule+"&"+narrower).Status, "%s, %s", name, narrower)
				}
			}
		}

		tn.Put("accounts/disable", ada.Ref()).Is(204)
		for name, credential := range credentials {
			for _, rule := range rules {
				assert.Equal(t, 401, credential.get(verifyPath+rule).Status, "%s of a disabled account", name)
			}
		}
	})
}

func TestForwardAuthCodeWorksOnceAndInOneBrowser(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn := s.NewTenant()
		site, portal := tn.NewSite(), atPortal(s, tn, tn.NewAccount())
		refused := func(v harness.Visitor, callback string) {
			t.Helper()
			v.Get(callback).Is(400)
			v.Get(verifyPath + "app=" + site.ClientID).Is(401)
		}
		elsewhere, _ := setOut(t, s, portal, site)
		_, callback := setOut(t, s, portal, site)
		refused(s.Visitor(), callback)
		// A browser with a secret of its own is sent to the page, to begin again.
		_, callback = setOut(t, s, portal, site)
		assert.Contains(t, elsewhere.Get(callback).Is(302).Header.Get("Location"), site.URL)
		refused(elsewhere, callback)
		refused(elsewhere, "/auth/callback")

		v, callback := setOut(t, s, portal, site)
		before := v.Copy()
		cookie := v.Get(callback).Cookie("gatehouse_site_" + site.ClientID)
		assert.True(t, cookie.HttpOnly)
		assert.Equal(t, http.SameSiteLaxMode, cookie.SameSite)
		assert.Empty(t, cookie.Domain)
		v.Get(verifyPath + "app=" + site.ClientID).Is(200)
		refused(before, callback)

		portal.With("Sec-Fetch-Site", "same-origin").Get("/saas/logout")
		v.Get(verifyPath + "app=" + site.ClientID).Is(401)
	})
}

func TestForwardAuthReturnsOnlyToTheApplicationsOwnOrigin(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	site, portal := tn.NewSite(), atPortal(s, tn, tn.NewAccount())
	verify := verifyPath + "redirect=1&app=" + site.ClientID
	replies := []*harness.Reply{s.Visitor().With("X-Forwarded-Host", "evil.example").Get(verify)}
	for _, page := range []string{
		"https://evil.example/", "//evil.example", `/\evil.example`, site.URL + "@evil.example", site.URL + `\@evil.example`,
		"http://127.0.0.1/", "javascript:alert(1)",
	} {
		rd := "&rd=" + url.QueryEscape(page)
		replies = append(replies, s.Visitor().Get(verify+rd), portal.Get("/auth/enter?state=s&app="+site.ClientID+rd),
			s.Visitor().Get(verifyPath+"redirect=1&tenant="+tn.ID+rd))
	}
	for _, reply := range replies {
		assert.Equal(t, 400, reply.Status, "%s", reply)
		assert.Empty(t, reply.Header.Get("Location"), "%s", reply)
	}
}

func TestSnippetsPassOnTheCheckedIdentityAndNoOther(t *testing.T) {
	harness.EachSnippet(t, func(t *testing.T, title string) {
		s := harness.SQLite.Start(t, harness.Proxied)
		tn := s.NewTenant()
		site, ada := tn.NewSite().Behind(title), tn.NewAccount()
		v := site.Visitor()
		for _, name := range []string{"X-Auth-Email", "X-Auth-Account", "X-Auth-Tenant", "X-Auth-Roles", "X_Auth_Roles", "X-Auth_Roles"} {
			v = v.With(name, "claimed")
		}
		if title != "nginx" { // which removes headers only by name
			v = v.With("X-Auth-Other", "claimed")
		}
		assert.Equal(t, map[string]int{"nginx": 302, "Caddy": 302, "Go": 401}[title], v.Post("/save", harness.Form{"a": "b"}).Status)

		// The page's own query must not become part of the question to Gatehouse.
		const page = "/a%2Fb?role=owner&app=other&rd=x"
		enter := sentTo(t, v.With("Accept", "text/html").Get(page), s.PublicURL())
		callback := sentTo(t, atPortal(s, tn, ada).Get(enter), site.URL)
		assert.Equal(t, page, sentTo(t, v.Get(callback), site.URL))

		body := v.Post(page, harness.Form{"a": "b"}).Is(200).Body
		assert.Contains(t, body, "Hello, "+ada.Email+"\n")
		if title != "Go" {
			for _, line := range []string{"POST " + page + " a=b", "X-Auth-Account: " + ada.ID, "X-Auth-Tenant: " + tn.ID} {
				assert.Contains(t, body, line+"\n")
			}
			assert.NotContains(t, body, "claimed")
			assert.NotRegexp(t, `X-Auth-Roles: \S`, body)
		}

		bob := tn.NewAccount(tn.NewRole("editor"))
		body = site.Visitor().With("Authorization", "Bearer "+bob.NewKey().Secret).Get("/").Is(200).Body
		assert.Contains(t, body, "Hello, "+bob.Email)
		if title != "Go" {
			assert.Contains(t, body, "X-Auth-Roles: editor\n")
		}

		s.Kill()
		assert.GreaterOrEqual(t, v.Get(page).Status, 500)
	})
}

// A proxy takes any 2xx for a pass, and that is how the pages redirect htmx.
func TestSnippetsKeepOutHTMXThatIsNotSignedIn(t *testing.T) {
	harness.EachSnippet(t, func(t *testing.T, title string) {
		site := harness.SQLite.Shared(t).NewTenant().NewSite().Behind(title)
		reply := site.Visitor().HTMX().Get("/")
		assert.Equal(t, map[string]int{"nginx": 302, "Caddy": 302, "Go": 401}[title], reply.Status, "%s", reply)
	})
}

func TestForwardAuthRedirectIsNeverASuccess(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	for _, rule := range []string{"tenant=" + tn.ID, "app=" + tn.NewSite().ClientID} {
		s.Visitor().HTMX().Get(verifyPath + rule).Is(http.StatusUnauthorized)
		s.Visitor().HTMX().Get(verifyPath + rule + "&redirect=1").Is(http.StatusFound)
	}
}

func TestGuardExampleAsksForItsRole(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	site, role := tn.NewSite(), tn.NewRole("editor")
	harness.StartGo(t, site.Port, "./guard/example", "-url", s.URL(), "-app", site.ClientID, "-role", role, "-listen", "127.0.0.1:"+site.Port)
	as := func(who harness.Account) *harness.Reply {
		return site.Visitor().With("Authorization", "Bearer "+who.NewKey().Secret).Get("/")
	}
	ada := tn.NewAccount(role)
	assert.Equal(t, "Hello, "+ada.Email+"\nRoles: editor\n", as(ada).Is(200).Body)
	assert.Contains(t, as(tn.NewAccount()).Is(403).Body, role)
}

func TestDocsQuoteTheSnippetsThatAreTested(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(harness.Root(t), "docs", "protecting-sites.md"))
	require.NoError(t, err)
	var quoted, tested []string
	for i, part := range strings.Split(string(page), "```") {
		if _, block, _ := strings.Cut(part, "\n"); i%2 == 1 {
			quoted = append(quoted, block)
		}
	}
	for _, each := range snippet.For(snippet.Values{PublicURL: "https://id.example.com", ClientID: "CLIENT_ID"}) {
		tested = append(tested, each.Text)
	}
	assert.Equal(t, tested, quoted)
}
