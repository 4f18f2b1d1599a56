package harness

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// J is a JSON object.
type J map[string]any

// Str returns a field that is a string, or "".
func (j J) Str(field string) string {
	text, _ := j[field].(string)
	return text
}

// Obj returns a field that is an object, or nil.
func (j J) Obj(field string) J {
	object, _ := j[field].(map[string]any)
	return object
}

// Matcher stands for a value that Match cannot be told exactly.
type Matcher int

// The matchers.
const (
	AnyText Matcher = iota // a string that is not empty
	AnyTime                // a time in RFC 3339, other than the zero time
)

// Match checks that got has each field of want, with that value. A J inside want is matched in the
// same way, so objects may hold more fields at any depth.
func Match(t testing.TB, got, want J) {
	t.Helper()
	for field, expected := range want {
		if !assert.Contains(t, got, field) {
			continue
		}
		if inner, ok := expected.(J); ok {
			Match(t, got.Obj(field), inner)
			continue
		}
		switch expected {
		case AnyText:
			assert.NotEmpty(t, got.Str(field), "%s in %v", field, got)
		case AnyTime:
			at, err := time.Parse(time.RFC3339, got.Str(field))
			assert.True(t, err == nil && at.Unix() > 0, "%s is no time in %v", field, got)
		default:
			assert.JSONEq(t, marshal(t, expected), marshal(t, got[field]), "%s in %v", field, got)
		}
	}
}

func marshal(t testing.TB, value any) string {
	text, err := json.Marshal(value)
	require.NoError(t, err)
	return string(text)
}

// Reply is a server's answer. The methods that read its body require a 2xx status.
type Reply struct {
	Status int
	Header http.Header
	Body   string

	t       testing.TB
	request string
}

func (r *Reply) String() string { return fmt.Sprintf("%s -> %d %.600s", r.request, r.Status, r.Body) }

// Is ends the test unless the reply has this status.
func (r *Reply) Is(status int) *Reply {
	r.t.Helper()
	if r.Status != status {
		r.t.Fatalf("want %d: %s", status, r)
	}
	return r
}

// Problem checks for a problem document of this status, whose detail holds each of the words in
// any letter case. The test goes on if it is not one, so that a table reports all its rows.
func (r *Reply) Problem(status int, words ...string) J {
	r.t.Helper()
	var problem J
	if r.Status != status || !strings.HasPrefix(r.Header.Get("Content-Type"), "application/problem+json") ||
		json.Unmarshal([]byte(r.Body), &problem) != nil {
		r.t.Errorf("want a %d problem document: %s", status, r)
		return nil
	}
	Match(r.t, problem, J{"type": AnyText, "title": AnyText, "detail": AnyText, "status": status})
	for _, word := range words {
		if !strings.Contains(strings.ToLower(problem.Str("detail")), strings.ToLower(word)) {
			r.t.Errorf("want %q in the detail: %s", word, r)
		}
	}
	return problem
}

// Decode reads the body into target.
func (r *Reply) Decode(target any) {
	r.t.Helper()
	if r.Status/100 != 2 {
		r.t.Fatalf("want success: %s", r)
	}
	require.Contains(r.t, r.Header.Get("Content-Type"), "json", "%s", r)
	require.NoError(r.t, json.Unmarshal([]byte(r.Body), target), "%s", r)
}

// Obj returns a body that is an object.
func (r *Reply) Obj() (object J) {
	r.t.Helper()
	r.Decode(&object)
	return object
}

// Has checks the body with Match, and returns it.
func (r *Reply) Has(want J) J {
	r.t.Helper()
	object := r.Obj()
	Match(r.t, object, want)
	return object
}

// List returns a body that is a bare array of objects.
func (r *Reply) List() (items []J) {
	r.t.Helper()
	r.Decode(&items)
	require.NotNil(r.t, items, "%s", r)
	return items
}

// One returns the only item of a list.
func (r *Reply) One() J {
	r.t.Helper()
	items := r.List()
	require.Len(r.t, items, 1, "%s", r)
	return items[0]
}

// Pluck returns one string field of each item of a list.
func (r *Reply) Pluck(field string) []string {
	r.t.Helper()
	values := []string{}
	for _, item := range r.List() {
		values = append(values, item.Str(field))
	}
	return values
}

// Location returns the path of the thing that a request created.
func (r *Reply) Location() string {
	r.t.Helper()
	require.NotEmpty(r.t, r.Header.Get("Location"), "no Location: %s", r)
	return r.local(r.Header.Get("Location"))
}

var nextLink = regexp.MustCompile(`<([^>]*)>; rel="next"`)

// Next returns the path of the next page, or "" on the last one.
func (r *Reply) Next() string {
	r.t.Helper()
	if match := nextLink.FindStringSubmatch(strings.Join(r.Header.Values("Link"), ", ")); match != nil {
		return r.local(match[1])
	}
	return ""
}

func (r *Reply) local(address string) string {
	parsed, err := url.Parse(address)
	require.NoError(r.t, err)
	return parsed.RequestURI()
}
