package harness

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"

	"github.com/stretchr/testify/require"
)

// NewOpenIDSite registers an application, and serves it by the set-up in docs/openid-connect.md that
// is written in this language: "apache" or "go". It greets whoever signs in with "Hello, " and their address.
func (t Tenant) NewOpenIDSite(language string) Site {
	tb := t.server.t
	tb.Helper()
	site := t.NewSite()
	t.Patch(site.Path, J{"redirectUris": []string{site.URL + "/callback"}, "postLogoutRedirectUris": []string{site.URL + "/bye"}}).Is(http.StatusNoContent)

	page, err := os.ReadFile(filepath.Join(Root(tb), "docs", "openid-connect.md"))
	require.NoError(tb, err)
	_, rest, found := strings.Cut(string(page), "```"+language+"\n")
	require.True(tb, found, "no set-up in %s", language)
	setUp, _, _ := strings.Cut(rest, "```")
	fill := func(listener string) string {
		return strings.NewReplacer(
			"ISSUER", t.server.PublicURL()+"/oidc/"+t.ID, "CLIENT_ID", site.ClientID, "CLIENT_SECRET", t.Post(site.Path+"/secret", nil).Obj().Str("clientSecret"),
			"https://app.example.com", site.URL, "127.0.0.1:3000", listener,
		).Replace(setUp)
	}

	if language == "go" {
		StartGo(tb, site.Port, filepath.Join(writeAlone(tb, "main.go", fill("127.0.0.1:"+site.Port)), "main.go"))
		return site
	}
	upstream := httptest.NewServer(http.HandlerFunc(quoteRequest))
	tb.Cleanup(upstream.Close)
	StartApache(tb, site.Port, fill(upstream.Listener.Addr().String()))
	return site
}
