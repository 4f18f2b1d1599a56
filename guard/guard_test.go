package guard_test

import (
	"bytes"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/labstack/echo/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/guard"
)

// newGuard returns a guard whose questions go to answer. The tests in tests/ ask the real server.
func newGuard(t *testing.T, config guard.Config, answer http.HandlerFunc) *guard.Guard {
	t.Helper()
	server := httptest.NewServer(answer)
	t.Cleanup(server.Close)
	config.URL, config.App = server.URL+"/", "wiki"
	gate, err := guard.New(config)
	require.NoError(t, err)
	return gate
}

func admitAda(w http.ResponseWriter, _ *http.Request) {
	for name, value := range map[string]string{"Email": "ada@example.com", "Account": "a1", "Tenant": "t1", "Roles": "editor,reader"} {
		w.Header().Set("X-Auth-"+name, value)
	}
}

func request(t *testing.T, method, target string, headers ...string) *http.Request {
	r := httptest.NewRequestWithContext(t.Context(), method, target, strings.NewReader("a body"))
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		r.Header.Add(name, value)
	}
	return r
}

func refused(t *testing.T, gate *guard.Guard, r *http.Request) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	gate.Middleware(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("the request passed") })).ServeHTTP(w, r)
	return w
}

func TestBadConfigIsNamed(t *testing.T) {
	const address = "https://id.example.com"
	for cause, configs := range map[string][]guard.Config{
		"URL":           {{App: "a"}, {App: "a", URL: "id.example.com"}, {App: "a", URL: address + "?x"}},
		"App or Tenant": {{URL: address}},
		"empty name":    {{URL: address, App: "a", Roles: []string{""}}, {URL: address, Tenant: "t", Permissions: []string{""}}},
		"Timeout":       {{URL: address, App: "a", Timeout: -1}},
	} {
		for _, config := range configs {
			_, err := guard.New(config)
			assert.ErrorContains(t, err, cause)
		}
	}
}

func TestAdmittedRequestHasItsBodyAndOnlyTheCheckedIdentity(t *testing.T) {
	config := guard.Config{Tenant: "t1", Roles: []string{"editor", "r&d"}, Permissions: []string{"docs:read"}}
	gate := newGuard(t, config, func(w http.ResponseWriter, r *http.Request) {
		assert.Equal(t, "GET /auth/verify", r.Method+" "+r.URL.Path)
		assert.Equal(t, url.Values{"app": {"wiki"}, "tenant": {"t1"}, "role": config.Roles, "permission": config.Permissions}, r.URL.Query())
		assert.Equal(t, "gatehouse_site_wiki=s", r.Header.Get("Cookie"))
		assert.Equal(t, "Bearer key", r.Header.Get("Authorization"))
		assert.Equal(t, "198.51.100.2, 192.0.2.1", r.Header.Get("X-Forwarded-For"))
		admitAda(w, r)
	})
	admitted, ok := gate.Admit(httptest.NewRecorder(), request(t, http.MethodPost, "/save?app=other",
		"Cookie: own=1; gatehouse_site_wiki=s", "Authorization: Bearer key", "X-Forwarded-For: 198.51.100.2",
		"X-Auth-Email: root@example.com", "X-Auth-Other: x", "X_Auth_Roles: admin"))
	require.True(t, ok)
	who, _ := guard.From(admitted.Context())
	assert.Equal(t, guard.Identity{Email: "ada@example.com", AccountID: "a1", TenantID: "t1", Roles: []string{"editor", "reader"}}, who)
	assert.True(t, who.HasRole("reader"))
	assert.False(t, who.HasRole("admin"))
	assert.Len(t, admitted.Header, 3, "%v", admitted.Header)
	body, err := io.ReadAll(admitted.Body)
	require.NoError(t, err)
	assert.Equal(t, "a body", string(body))
}

func TestOnlyNavigationIsSentToSignIn(t *testing.T) {
	gate := newGuard(t, guard.Config{}, func(w http.ResponseWriter, r *http.Request) {
		if r.FormValue("redirect") != "1" {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		assert.Equal(t, "https://example.com/a%2Fb?x=1&y=2", r.FormValue("rd"))
		w.Header().Set("Set-Cookie", "gatehouse_browser=b")
		http.Redirect(w, r, "/auth/enter", http.StatusFound)
	})
	w := refused(t, gate, request(t, http.MethodGet, "/a%2Fb?x=1&y=2", "Accept: text/html", "X-Forwarded-Proto: https"))
	assert.Equal(t, http.StatusFound, w.Code)
	assert.Equal(t, "/auth/enter", w.Header().Get("Location"))
	assert.Equal(t, "gatehouse_browser=b", w.Header().Get("Set-Cookie"))
	for _, r := range []*http.Request{
		request(t, http.MethodGet, "/", "Accept: */*"),
		request(t, http.MethodPost, "/", "Accept: text/html"),
		request(t, http.MethodGet, "/", "Accept: text/html", "Authorization: Bearer old"),
	} {
		assert.Equal(t, http.StatusUnauthorized, refused(t, gate, r).Code)
	}
}

func TestFailsClosed(t *testing.T) {
	for name, answer := range map[string]http.HandlerFunc{
		"an error":       func(w http.ResponseWriter, r *http.Request) { admitAda(w, r); w.WriteHeader(http.StatusBadGateway) },
		"another server": func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusOK) },
		"no such route":  http.NotFound,
		"a hang-up":      func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
		"silence":        func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() },
	} {
		t.Run(name, func(t *testing.T) {
			var log bytes.Buffer
			gate := newGuard(t, guard.Config{Timeout: 100 * time.Millisecond, Logger: slog.New(slog.NewTextHandler(&log, nil))}, answer)
			for _, target := range []string{"/", guard.CallbackPath + "?code=private"} {
				assert.Equal(t, http.StatusServiceUnavailable, refused(t, gate, request(t, http.MethodGet, target)).Code)
			}
			assert.Contains(t, log.String(), "no answer from Gatehouse")
			assert.NotContains(t, log.String(), "private")
		})
	}
}

func TestEchoGetsTheIdentityAndNeedsNoCallbackRoute(t *testing.T) {
	gate := newGuard(t, guard.Config{}, func(w http.ResponseWriter, r *http.Request) {
		if admitAda(w, r); r.URL.Path == guard.CallbackPath {
			assert.Equal(t, "c1", r.FormValue("code"))
			http.Redirect(w, r, "/after", http.StatusSeeOther)
		}
	})
	e := echo.New()
	e.Use(echo.WrapMiddleware(gate.Middleware))
	e.GET("/", func(c *echo.Context) error {
		who, ok := guard.From(c.Request().Context())
		return c.String(http.StatusOK, fmt.Sprintf("%s %t", who.Email, ok))
	})
	home, callback := httptest.NewRecorder(), httptest.NewRecorder()
	e.ServeHTTP(home, request(t, http.MethodGet, "/"))
	e.ServeHTTP(callback, request(t, http.MethodGet, guard.CallbackPath+"?code=c1"))
	assert.Equal(t, "ada@example.com true", home.Body.String())
	assert.Equal(t, "/after", callback.Header().Get("Location"))
}
