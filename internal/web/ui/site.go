package ui

import (
	"cmp"
	"errors"
	"net/http"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/labstack/echo/v5"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/clock"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/intake"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
	"github.com/gatehouse-id/gatehouse/internal/web/middleware"
)

const (
	maxForm = 1 << 20
	policy  = "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; frame-ancestors 'none'"
)

// Site is what the entry points for browsers share.
type Site struct {
	PublicURL string
	Now       clock.Clock

	echo     *echo.Echo
	renderer *renderer
	origins  *http.CrossOriginProtection
	proxies  []netip.Prefix
}

// NewSite parses the templates, and serves the static files.
func NewSite(e *echo.Echo, publicURL string, proxies []netip.Prefix, now clock.Clock) *Site {
	e.GET(staticPath+"*", serveStatic)
	origins := http.NewCrossOriginProtection()
	_ = origins.AddTrustedOrigin(publicURL) // the configuration has checked its form
	return &Site{PublicURL: publicURL, Now: now, echo: e, renderer: newRenderer(now), origins: origins, proxies: proxies}
}

var pathParameter = regexp.MustCompile(`\{(\w+)\}`)

// Handle serves a pattern such as "GET /gui/users/{id}". It refuses changes that another site sends,
// and shows errors to people.
func (s *Site) Handle(pattern string, frame Frame, handler Handler) {
	s.HandleFromAnywhere(pattern, frame, func(r *Request) error {
		if s.origins.Check(r.Request()) != nil {
			return fault.New(fault.Forbidden, "this form was sent from another site; open the page here and try again")
		}
		return handler(r)
	})
}

// HandleFromAnywhere is Handle for a protocol in which other sites post forms. Such a post must change nothing.
func (s *Site) HandleFromAnywhere(pattern string, frame Frame, handler Handler) {
	method, path, _ := strings.Cut(pattern, " ")
	s.echo.Add(method, pathParameter.ReplaceAllString(path, ":$1"), func(c *echo.Context) error {
		r := s.begin(c, frame)
		err := s.read(r)
		if err == nil {
			err = handler(r)
		}
		if err != nil {
			c.Set(requestKey, r)
		}
		return err
	})
}

const requestKey = "ui.request"

func (s *Site) begin(c *echo.Context, frame Frame) *Request {
	header := c.Response().Header()
	header.Set(echo.HeaderContentSecurityPolicy, policy)
	header.Set(echo.HeaderXFrameOptions, "DENY")
	header.Set(echo.HeaderReferrerPolicy, "same-origin")
	header.Set("Cross-Origin-Opener-Policy", "same-origin")
	if strings.HasPrefix(s.PublicURL, "https:") {
		header.Set(echo.HeaderStrictTransportSecurity, "max-age=31536000")
	}
	r := &Request{Context: c, Ctx: c.Request().Context(), Actor: authz.Anonymous(middleware.Client(c)), Frame: frame, Site: s}
	r.Actor.DeviceCookie = DeviceCookie.Read(r)
	return r
}

// OnAnotherHost readies a reply that a proxy hands on as a site's own: it must not bind that host to
// HTTPS, and its pages cannot load the static files. An error page leads to home.
func (r *Request) OnAnotherHost(home string) {
	r.Frame.Home, r.Frame.Bare = home, true
	r.Response().Header().Del(echo.HeaderStrictTransportSecurity)
}

func (s *Site) read(r *Request) error {
	request := r.Request()

	// An upload is read by its own handler, under its own limit.
	if !strings.HasPrefix(request.Header.Get(echo.HeaderContentType), "multipart/") {
		request.Body = http.MaxBytesReader(r.Response(), request.Body, maxForm)
	}
	err := request.ParseForm()
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return fault.New(fault.TooLarge, "the form is larger than the limit of 1 MiB")
	}
	if err != nil {
		return cmp.Or[error](intake.LimitError(err), fault.New(fault.Invalid, "the form did not arrive whole"))
	}
	return nil
}

// WriteError shows an error as an alert or a page, and reports whether the request was a browser's.
func (s *Site) WriteError(c *echo.Context, err error) bool {
	r, handled := c.Get(requestKey).(*Request)
	if !handled {
		path := c.Request().URL.Path
		if !strings.HasPrefix(path, "/gui/") && (strings.HasPrefix(path, "/api/") || !strings.Contains(c.Request().Header.Get(echo.HeaderAccept), "text/html")) {
			return false
		}
		r = s.begin(c, Frame{Brand: "Gatehouse", Home: "/"})
	}
	status, known := middleware.Explain(c, err)
	header := c.Response().Header()
	header.Del(echo.HeaderContentDisposition)
	header.Del(echo.HeaderContentType)

	// Writing fails only when the client has left.
	if r.IsHTMX() {
		_ = r.alert(status, Alert{Text: Sentence(known.Message), Tone: "danger"})
	} else {
		_ = r.Card(status, Form{Title: errorTitle(status), Intro: Sentence(known.Message), Links: []Action{{Label: "Back to the start", URL: r.Frame.Home}}})
	}
	return true
}

func errorTitle(status int) string {
	switch status {
	case http.StatusNotFound:
		return "Not found"
	case http.StatusUnauthorized, http.StatusForbidden:
		return "No access"
	case http.StatusTooManyRequests:
		return "Too many attempts"
	}
	return "That did not work"
}

// CodeStalePage marks the refusal of a form that was drawn for another session.
const CodeStalePage = "stale-page"

// Cookie names one of the entry points' cookies, none of which scripts can read.
type Cookie struct {
	Name, Path string
	SameSite   http.SameSite
}

// DeviceCookie records which accounts a browser has signed in to. It outlasts a sign-out, and opens nothing.
var DeviceCookie = Cookie{Name: "gatehouse_device", Path: "/", SameSite: http.SameSiteLaxMode}

// Read returns the cookie's value, or nothing.
func (c Cookie) Read(r *Request) string {
	cookie, err := r.Request().Cookie(c.Name)
	if err != nil {
		return ""
	}
	return cookie.Value
}

// Set stores the cookie for that long.
func (c Cookie) Set(r *Request, value string, lifetime time.Duration) {
	c.set(r, value, lifetime, r.secure())
}

// SetFor is Set in a reply that a proxy hands on from the host of page.
func (c Cookie) SetFor(r *Request, page, value string, lifetime time.Duration) {
	c.set(r, value, lifetime, strings.HasPrefix(strings.ToLower(page), "https:"))
}

func (c Cookie) set(r *Request, value string, lifetime time.Duration, secure bool) {
	r.SetCookie(&http.Cookie{ //nolint:gosec // Secure wherever the browser would accept that
		Name: c.Name, Value: value, Path: c.Path, MaxAge: int(lifetime / time.Second), HttpOnly: true, SameSite: c.SameSite, Secure: secure,
	})
}

// Clear removes the cookie.
func (c Cookie) Clear(r *Request) { c.Set(r, "", -time.Second) }

// ViaProxy reports whether the request comes from a proxy whose forwarded headers count.
func (r *Request) ViaProxy() bool {
	peer, err := netip.ParseAddrPort(r.Request().RemoteAddr)
	return err == nil && slices.ContainsFunc(r.Site.proxies, func(p netip.Prefix) bool { return p.Contains(peer.Addr().Unmap()) })
}

func (r *Request) secure() bool {
	return strings.HasPrefix(r.Site.PublicURL, "https:") || r.IsTLS() ||
		(r.Request().Header.Get(echo.HeaderXForwardedProto) == "https" && r.ViaProxy())
}

// GuardSession gives the pages the CSRF token of a session's secret, and demands it of every change.
func (r *Request) GuardSession(sessionSecret string) error {
	r.Frame.CSRF = secret.Digest("csrf " + sessionSecret)
	request := r.Request()
	if request.Method == http.MethodGet || request.Method == http.MethodHead ||
		secret.Equal(request.Header.Get("X-CSRF-Token"), r.Frame.CSRF) || secret.Equal(r.Value("_csrf"), r.Frame.CSRF) {
		return nil
	}
	r.offerCSRF()
	return fault.New(fault.Forbidden, "this page is out of date (its CSRF token does not fit your session); reload it and try again").Coded(CodeStalePage)
}
