package oidc

import (
	"html"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

const pkceVerifier = "a-verifier-of-forty-three-characters-or-more"

var pkce = Form{"code_challenge": oauth2.S256ChallengeFromVerifier(pkceVerifier), "code_challenge_method": "S256"}

func staysHere(t *testing.T, words string, reply *harness.Reply) {
	t.Helper()
	harness.PageSays(t, words, reply)
	assert.Empty(t, reply.Header.Get("Location"), "%s", reply)
	assert.Contains(t, reply.Header.Get("Content-Type"), "text/html")
}

// linkOf returns the address of the page's link with this label.
func linkOf(t *testing.T, page *harness.Reply, label string) string {
	t.Helper()
	match := regexp.MustCompile(`<a[^>]* href="([^"]*)"[^>]*>\s*` + label).FindStringSubmatch(page.Body)
	require.NotNil(t, match, "no link %s: %s", label, page.Body)
	return html.UnescapeString(match[1])
}

func TestWrongRedirectOrClientGetsAPageAndNoRedirect(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn := s.NewTenant()
		rp, v := tn.NewRelyingParty(J{"redirectUris": []string{harness.Callback, "http://127.0.0.1/cb"}}), tn.NewAccount().Portal()
		for _, address := range []string{
			"", harness.Callback + "/", harness.Callback + "?a=b", harness.Callback + "#a", harness.Callback + "/../callback", harness.Callback + "\n",
			harness.Farewell, "https://APP.example.com/callback", "http://app.example.com/callback", "https://app.example.com:8443/callback",
			"https://app.example.com.other.example/callback", "https://app.example.com@other.example/callback", "<b>\x00\xff",
			"http://127.0.0.1:80@other.example/cb", "http://127.0.0.1:5000/other", "http://localhost:5000/cb", "https://127.0.0.1:5000/cb",
		} {
			for _, request := range []Form{{}, {"prompt": "none"}, {"response_type": "token"}} {
				request["redirect_uri"] = address
				reply := rp.Authorize(v, request)
				staysHere(t, "redirect_uri", reply)
				assert.NotContains(t, reply.Body, "<b>")
			}
		}
		for _, id := range []string{"", "unknown", "\x00\xff", s.NewTenant().NewRelyingParty(nil).ID} {
			staysHere(t, "names no application", rp.Authorize(v, Form{"client_id": id}))
		}
		staysHere(t, "more than once", v.Do("GET", rp.Base+"/authorize?redirect_uri=https://other.example", rp.Request(nil)))
		for _, sealed := range []string{"", "AAAA", "!"} {
			staysHere(t, "start again", v.Get("/auth/authorize?request="+sealed))
		}

		// An address that is withdrawn during a sign-in no longer counts.
		stranger := s.Visitor()
		back := harness.SentToPortal(t, rp.Authorize(stranger, nil)).Get("redirect")
		tn.Patch(rp.Path, J{"redirectUris": none}).Is(204)
		staysHere(t, "redirect_uri", v.Get(back))
	})
}

func TestNativeApplicationsGetTheirAnswers(t *testing.T) {
	t.Parallel()
	tn := harness.SQLite.Shared(t).NewTenant()
	rp := tn.NewRelyingParty(J{"public": true, "redirectUris": []string{"http://127.0.0.1/cb", "com.example.app:/cb", harness.Callback + "?from=a%20b"}})
	v := tn.NewAccount().Portal()
	for address, joint := range map[string]string{"http://127.0.0.1:49152/cb": "?", "com.example.app:/cb": "?", harness.Callback + "?from=a%20b": "&"} {
		request := pkce.With(Form{"redirect_uri": address})
		rest, arrived := strings.CutPrefix(rp.Authorize(v, request).Header.Get("Location"), address+joint+"code=")
		require.True(t, arrived, rest)
		code, _, _ := strings.Cut(rest, "&")
		rp.Exchange(code, Form{"redirect_uri": address, "code_verifier": pkceVerifier}).Is(200)

		refusal := linkOf(t, rp.Authorize(v, request.With(Form{"prompt": "consent"})), "Refuse")
		require.True(t, strings.HasPrefix(refusal, "/"), refusal)
		assert.Contains(t, v.Get(refusal).Header.Get("Location"), address+joint+"error=access_denied")
	}
}

func TestFaultyRequestIsAnsweredAtTheRegisteredAddress(t *testing.T) {
	t.Parallel()
	tn := harness.SQLite.Shared(t).NewTenant()
	rp, public, v := tn.NewRelyingParty(nil), tn.NewRelyingParty(J{"public": true}), tn.NewAccount().Portal()
	grant := rp.Enter(v)
	for want, requests := range map[string][]Form{
		"unsupported_response_type": {{"response_type": "token"}, {"response_type": "id_token"}, {"response_type": "code id_token"}},
		"invalid_scope":             {{"scope": ""}, {"scope": "email"}},
		"request_not_supported":     {{"request": "a.b.c"}},
		"request_uri_not_supported": {{"request_uri": "urn:example:request"}},
		"invalid_request": {
			{"response_type": ""}, {"response_mode": "fragment"}, {"max_age": "-1"}, {"max_age": "soon"}, {"prompt": "none login"},
			{"nonce": strings.Repeat("n", 513)}, {"nonce": "\xff"}, {"client_id": public.ID},
			pkce.With(Form{"code_challenge_method": "plain"}), pkce.With(Form{"code_challenge_method": ""}), pkce.With(Form{"code_challenge": "short"}),
			{"id_token_hint": "junk"}, {"id_token_hint": grant.Access}, {"id_token_hint": tn.NewRelyingParty(nil).Enter(v).ID},
		},
	} {
		for _, request := range requests {
			answer := rp.Answer(rp.Authorize(v, request))
			assert.Equal(t, []string{want, "the state", ""}, []string{answer.Get("error"), answer.Get("state"), answer.Get("code")}, "%.80v", request)
			assert.NotEmpty(t, answer.Get("error_description"))
		}
	}
}

func TestOneSignInServesEveryApplicationOfItsTenantOnly(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn, other := s.NewTenant(), s.NewTenant()
		first, second, foreign := tn.NewRelyingParty(nil), tn.NewRelyingParty(nil), other.NewRelyingParty(nil)
		ada, v, silent := tn.NewAccount(), s.Visitor(), Form{"prompt": "none"}
		other.NewAccountWith(J{"email": ada.Email})
		assert.Equal(t, "login_required", first.Answer(first.Authorize(v, silent)).Get("error"))

		start := first.Authorize(v, Form{"login_hint": ada.Email})
		page := v.Follow(start)
		assert.Equal(t, ada.Email, page.Field("email"))
		assert.Contains(t, page.Body, "Sign in to "+first.Name)
		first.Grant(first.Exchange(first.Answer(v.SignInAt(start, ada)).Get("code"), nil)).Works()
		second.Grant(second.Exchange(second.Code(v, Form{"prompt": "none", "nonce": "\x00", "login_hint": "\x00\xff"}), nil)).Works()

		assert.Equal(t, "login_required", foreign.Answer(foreign.Authorize(v, silent)).Get("error"))
		assert.Equal(t, other.ID, harness.SentToPortal(t, foreign.Authorize(v, nil)).Get("tenant"))

		// A form on the application's own site arrives with no cookie.
		posted := s.Visitor().With("Origin", "https://app.example.com").Post(first.Base+"/authorize", first.Request(silent)).Is(303)
		assert.NotEmpty(t, first.Answer(v.Follow(posted)).Get("code"))
	})
}

func TestSignInByMailedLinkReturnsToTheApplication(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	rp, ada, v := tn.NewRelyingParty(nil), tn.NewAccount(), s.Visitor()
	page, owner := v.Follow(rp.Authorize(v, nil)).Is(200), ada.Owner()
	v.Post("/public/signin", Form{"app": page.Field("app"), "redirect": page.Field("redirect"), "email": ada.Email}).Is(200)
	done := v.Submit(owner.Inbox.Link("/public/login"), nil)
	assert.NotEmpty(t, rp.Answer(v.Follow(done)).Get("code"))
}

func TestPromptAndMaxAgeDemandAnotherSignIn(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	rp, ada := tn.NewRelyingParty(nil), tn.NewAccount()
	c, v, db := newGoClient(t, rp), ada.Portal(), s.DB()
	authTime := func(code string) any { return c.claims(rp.Grant(rp.Exchange(code, nil)).ID)["auth_time"] }
	for _, demand := range []Form{{"prompt": "login"}, {"prompt": "select_account"}, {"max_age": "0"}, {"max_age": "300"}} {
		_, err := db.ExecContext(t.Context(), "UPDATE sessions SET signed_in = signed_in - 600000 WHERE account_id = ? AND door = 'portal'", ada.ID)
		require.NoError(t, err)
		earlier := rp.Enter(v)
		old, _ := authTime(rp.Code(v, Form{"max_age": "3600"})).(float64)
		assert.Equal(t, "login_required", rp.Answer(rp.Authorize(v, Form{"max_age": "300", "prompt": "none"})).Get("error"))

		start := rp.Authorize(v, demand)
		harness.SentToPortal(t, v.Get(harness.SentToPortal(t, start).Get("redirect"))) // skipping the form leads back to it
		assert.GreaterOrEqual(t, authTime(rp.Answer(v.SignInAt(start, ada)).Get("code")), old+600, "%v", demand)
		earlier.Works()
	}
}

func TestIDTokenHintAcceptsOnlyItsOwnAccount(t *testing.T) {
	t.Parallel()
	tn := harness.SQLite.Shared(t).NewTenant()
	rp, ada, bob := tn.NewRelyingParty(nil), tn.NewAccount(), tn.NewAccount()
	adas, bobs := ada.Portal(), bob.Portal()
	hint := Form{"id_token_hint": rp.Enter(adas).ID}
	rp.Code(adas, hint.With(Form{"prompt": "none"}))
	assert.Equal(t, "login_required", rp.Answer(rp.Authorize(bobs, hint.With(Form{"prompt": "none"}))).Get("error"))
	assert.Equal(t, "login_required", rp.Answer(bobs.SignInAt(rp.Authorize(bobs, hint), bob)).Get("error"))

	// Someone else's sign-in in this browser closes the applications that Bob had entered.
	left := rp.Enter(bobs)
	assert.NotEmpty(t, rp.Answer(bobs.SignInAt(rp.Authorize(bobs, hint), ada)).Get("code"))
	left.IsRefused()
}

func TestConsentIsGivenOnlyByItsOwnForm(t *testing.T) {
	t.Parallel()
	tn := harness.SQLite.Shared(t).NewTenant()
	rp, v := tn.NewRelyingParty(nil), tn.NewAccount().Portal().With("X-CSRF-Token", "")
	request := Form{"prompt": "consent", "scope": "openid email"}
	page := rp.Authorize(v, request).Is(200)
	assert.Contains(t, page.Body, "Your e-mail address")
	v.Follow(v.Post(rp.Base+"/authorize", rp.Request(request))).Is(200)

	form := Form{"request": page.Field("request"), "_csrf": page.Field("_csrf")}
	v.Do("GET", "/auth/authorize", form).Is(200)
	staysHere(t, "CSRF", v.Post("/auth/authorize", form.With(Form{"_csrf": ""})))
	staysHere(t, "another site", v.With("Origin", "https://app.example.com").Post("/auth/authorize", form))
	assert.NotEmpty(t, rp.Answer(v.Post("/auth/authorize", form)).Get("code"))
}

func TestRequiredRoleIsExplainedOnAPage(t *testing.T) {
	t.Parallel()
	tn := harness.SQLite.Shared(t).NewTenant()
	rp, v := tn.NewRelyingParty(J{"requiredRole": tn.NewRole("editor")}), tn.NewAccount("tenant_admin").Portal()
	page := rp.Authorize(v, nil).Is(403)
	staysHere(t, "editor", page)
	assert.Equal(t, "access_denied", rp.Answer(rp.Authorize(v, Form{"prompt": "none"})).Get("error"))
	again := v.Get(linkOf(t, page, "Sign in as someone else"))
	assert.NotEmpty(t, rp.Answer(v.SignInAt(again, tn.NewAccount("editor"))).Get("code"))
}
