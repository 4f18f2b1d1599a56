package ui

import (
	"context"
	"net/http"
	"net/url"
	"strings"

	"github.com/labstack/echo/v5"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
)

// Handler answers a request for a page or a part of one.
type Handler func(*Request) error

// Request is a browser's request, as far as its entry point has checked it.
type Request struct {
	*echo.Context
	Ctx   context.Context //nolint:containedctx // it lives no longer than its request
	Actor authz.Principal
	// TenantID is the tenant in view. Pinned says that URLs must include it.
	TenantID string
	Pinned   bool
	Frame    Frame
	// CardState goes with the next card that is shown.
	CardState CardState
	// Decorate completes the frame. It runs only for whole pages.
	Decorate func(*Request) error
	Site     *Site
}

// Value returns a field of the form or the query.
func (r *Request) Value(name string) string { return r.Request().Form.Get(name) }

// Values returns every value of a field.
func (r *Request) Values(name string) []string { return r.Request().Form[name] }

// Sent returns a field, or nil if the form did not have it or the person left it unchanged.
func (r *Request) Sent(name string) *string {
	if !r.Request().Form.Has(name) || r.Unchanged(name) {
		return nil
	}
	return new(r.Value(name))
}

// On reports whether a checkbox is ticked.
func (r *Request) On(name string) bool { return r.Value(name) == "true" || r.Value(name) == "on" }

// Can reports whether the actor has the power.
func (r *Request) Can(power authz.Power) bool { return r.Actor.Power.Covers(power) }

// IsHTMX reports whether the reply is for a part of a page.
func (r *Request) IsHTMX() bool { return r.Request().Header.Get("HX-Request") == "true" }

// URL is Address within the tenant in view.
func (r *Request) URL(path string, pairs ...string) string {
	if r.Pinned {
		pairs = append([]string{"tenant", r.TenantID}, pairs...)
	}
	return Address(path, pairs...)
}

// Query collects names and values, leaving out the empty ones.
func Query(pairs ...string) url.Values {
	query := url.Values{}
	for i := 0; i+1 < len(pairs); i += 2 {
		if pairs[i+1] != "" {
			query.Set(pairs[i], pairs[i+1])
		}
	}
	return query
}

// Address adds the Query of names and values to a path.
func Address(path string, pairs ...string) string {
	query := Query(pairs...)
	if len(query) == 0 {
		return path
	}
	return path + "?" + query.Encode()
}

// Path joins segments to a path, escaping each.
func Path(base string, segments ...string) string {
	for _, segment := range segments {
		base += "/" + url.PathEscape(segment)
	}
	return base
}

// LocalPath returns target if it is a path on this server, and otherwise fallback.
func LocalPath(target, fallback string) string {
	// Browsers read a backslash as a slash, and skip tabs and line breaks.
	unsafe := func(r rune) bool { return r <= ' ' || r == '\\' || r == 0x7f }
	if !strings.HasPrefix(target, "/") || strings.HasPrefix(target, "//") || strings.ContainsFunc(target, unsafe) {
		return fallback
	}
	return target
}

// Here is the page that the browser is on or is going to: the place to come back to after signing in.
func (r *Request) Here() string {
	if current, err := url.Parse(r.Request().Header.Get("HX-Current-URL")); r.IsHTMX() && err == nil {
		return current.RequestURI()
	}
	if r.Request().Method != http.MethodGet {
		return ""
	}
	return r.Request().URL.RequestURI()
}

// Go sends the whole window to another address.
func (r *Request) Go(address string) error {
	if r.IsHTMX() {
		r.Response().Header().Set("HX-Redirect", address)
		return r.NoContent(http.StatusOK)
	}
	if r.Request().Method == http.MethodGet {
		return r.Redirect(http.StatusFound, address)
	}
	return r.Redirect(http.StatusSeeOther, address)
}

// Fragment answers with one template.
func (r *Request) Fragment(status int, name string, data any) error {
	html, err := r.Site.renderer.render(name, data)
	if err != nil {
		return err
	}
	return r.HTML(status, string(html))
}

// Page answers with a whole page.
func (r *Request) Page(status int, page Page) error {
	if r.Decorate != nil {
		if err := r.Decorate(r); err != nil {
			return err
		}
	}
	page.Frame = r.Frame
	return r.Fragment(status, page.Layout, page)
}

// Details answers with a page of sections.
func (r *Request) Details(page Page, sections ...Section) error {
	page.Template, page.Data = "details", Details{Self: r.Request().URL.RequestURI(), Poll: page.Poll, Sections: sections}
	return r.Page(http.StatusOK, page)
}

// Done reports a change. Lists refresh on it, and the dialog closes.
func (r *Request) Done(outcome Outcome) error {
	events, header := "refresh", r.Response().Header()
	if outcome.Event != "" {
		events = outcome.Event + ", " + events
	}
	switch {
	case outcome.Redirect != "":
		header.Set("HX-Trigger", outcome.Event)
		header.Set("X-Notice", url.PathEscape(outcome.Message))
		return r.Go(outcome.Redirect)
	case outcome.Next != nil:
		header.Set("HX-Trigger", events)
		return r.Fragment(http.StatusOK, "dialog", *outcome.Next)
	}
	header.Set("HX-Trigger", events+", closeDialog")
	if outcome.Warn {
		return r.alert(http.StatusOK, Alert{Text: outcome.Message, Tone: "warning"})
	}
	return r.alert(http.StatusOK, Alert{Text: outcome.Message, Tone: "success"})
}

func (r *Request) alert(status int, alert Alert) error {
	r.Response().Header().Set("HX-Retarget", "#alerts")
	r.Response().Header().Set("HX-Reswap", "afterbegin")
	r.Response().Header().Set("HX-Reselect", ".alert")
	return r.Fragment(status, "alert", alert)
}
