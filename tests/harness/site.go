package harness

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gatehouse-id/gatehouse/internal/kit/snippet"
)

// Site is an application at 127.0.0.1, which to a browser is another host than Gatehouse's localhost.
type Site struct {
	URL, Port, ClientID string
	// Path is the application's address within its tenant.
	Path string

	gatehouse *Server
}

// NewSite registers a site. Nothing listens there yet.
func (t Tenant) NewSite() Site {
	t.server.t.Helper()
	site := Site{Port: FreePort(t.server.t), gatehouse: t.server}
	site.URL = "http://127.0.0.1:" + site.Port
	made := t.Post("applications", J{"name": Unique("site"), "homeUrl": site.URL + "/"}).Is(http.StatusCreated).Obj()
	site.ClientID, site.Path = made.Str("clientId"), "applications/"+made.Str("id")
	return site
}

// EachSnippet runs a test for the title of every snippet, in parallel with other tests.
func EachSnippet(t *testing.T, test func(t *testing.T, title string)) {
	t.Helper()
	t.Parallel()
	for _, each := range snippet.For(snippet.Values{}) {
		t.Run(each.Title, func(t *testing.T) {
			t.Parallel()
			test(t, each.Title)
		})
	}
}

// Behind serves the site by the snippet of this title, unchanged. Every page says "Hello, " and the
// visitor's address. Behind a proxy it goes on to quote the request.
func (s Site) Behind(title string) Site {
	t := s.gatehouse.t
	t.Helper()
	values := snippet.Values{PublicURL: s.gatehouse.PublicURL(), ClientID: s.ClientID, Gatehouse: s.gatehouse.Addr(), Site: "127.0.0.1:" + s.Port}
	if title != "Go" {
		upstream := httptest.NewServer(http.HandlerFunc(quoteRequest))
		t.Cleanup(upstream.Close)
		values.Site = upstream.Listener.Addr().String()
	}
	all := snippet.For(values)
	text := all[slices.IndexFunc(all, func(each snippet.Snippet) bool { return each.Title == title })].Text
	switch title {
	case "nginx":
		StartNginx(t, s.Port, "", text)
	case "Caddy":
		StartCaddy(t, s.Port, text)
	default:
		StartGo(t, s.Port, filepath.Join(writeAlone(t, "main.go", text), "main.go"))
	}
	return s
}

func quoteRequest(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body) // a test misses what could not be read
	lines := []string{"Hello, " + r.Header.Get("X-Auth-Email"), fmt.Sprintf("%s %s %s", r.Method, r.RequestURI, body)}
	for _, name := range slices.Sorted(maps.Keys(r.Header)) {
		lines = append(lines, name+": "+strings.Join(r.Header[name], ", "))
	}
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, _ = io.WriteString(w, strings.Join(lines, "\n")+"\n") //nolint:gosec // It is plain text.
}

// Visitor returns a visitor of the site with no cookies.
func (s Site) Visitor() Visitor {
	front := &Server{t: s.gatehouse.t, env: Env{"PORT": s.Port, "PUBLIC_URL": s.URL}}
	return front.Visitor()
}
