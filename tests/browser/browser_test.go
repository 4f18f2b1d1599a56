package browser

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestMain(m *testing.M) {
	code := harness.Main(m)
	Stop()
	os.Exit(code)
}

// recorder keeps the failures that a page reports.
type recorder struct {
	testing.TB
	failures []string
}

func (r *recorder) Errorf(format string, args ...any) {
	r.failures = append(r.failures, fmt.Sprintf(format, args...))
}

// A check that cannot fail would let every test of the console pass.
func TestFaultyPagesAreCaught(t *testing.T) {
	for name, c := range map[string]struct{ body, policy, want string }{
		"sound page":    {body: `<p>Hello</p>`},
		"script error":  {body: `<script>missing()</script>`, want: "missing is not defined"},
		"console error": {body: `<script>console.error("oh dear")</script>`, want: "oh dear"},
		"injection":     {body: `<script>alert(1)</script>`, want: "alert(1)"},
		"policy":        {body: `<script>1</script>`, policy: "script-src 'self'", want: "CSP violation"},
		"no label":      {body: `<input>`, want: "label: <input>"},
		"small target":  {body: `<a href="/">Home</a>`, want: "<a> Home is"},
		"small text":    {body: `<input aria-label="Name" style="height: 44px; font-size: 15px">`, want: "has text of 15px"},
		"too wide":      {body: `<p style="width: 900px">Hello</p>`, want: "wider than the window"},
	} {
		t.Run(name, func(t *testing.T) {
			site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
				w.Header().Set("Content-Security-Policy", c.policy)
				_, _ = io.WriteString(w, `<!doctype html><html lang="en"><title>Test</title>`+c.body)
			}))
			t.Cleanup(site.Close)
			r := &recorder{TB: t}
			t.Cleanup(func() {
				if c.want == "" {
					require.Empty(t, r.failures)
				} else if !t.Skipped() {
					require.Contains(t, strings.Join(r.failures, "\n"), c.want)
				}
			})
			New(r, site.URL).Size(Phone).Visit("/").Accessible().Fits()
		})
	}
}
