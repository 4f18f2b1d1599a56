package portal

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/application"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/forward"
	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
	"github.com/gatehouse-id/gatehouse/internal/web/entry"
	"github.com/gatehouse-id/gatehouse/internal/web/middleware"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const enterPath = "/auth/enter"

// siteRoutes is forward-auth. A site's proxy passes on verify and the callback; the browser comes
// to enterPath on Gatehouse's own host in between.
func (p *portal) siteRoutes(routes *ui.Routes) {
	routes.Add("GET "+enterPath, authz.None, p.enterSite)
	routes.Add("GET "+forward.CallbackPath, authz.None, p.siteCallback)
	routes.Add("GET /auth/verify", authz.None, p.verify)
}

func (p *portal) siteCallback(r *ui.Request) error {
	r.OnAnotherHost("/")
	held := entry.BrowserCookie.Read(r)
	opened, page, err := p.Forward.RedeemHandover(r.Ctx, r.Value("code"), held, r.Actor.Client)
	if fault.HasCode(err, onetime.CodeSpent) && page != "" {
		// Tabs that were opened at once each got a secret, and only the last was kept. The page begins again with
		// that one. A browser that keeps none would go round for ever.
		if held == entry.BrowserSecret(r) {
			return r.Go(page)
		}
		r.Frame.Home = page
	}
	if err != nil {
		return err
	}
	siteCookie(opened.Session.ClientID).SetFor(r, page, opened.Secret, opened.Session.Expires.Sub(r.Site.Now()))
	return r.Go(page)
}

func (p *portal) verify(r *ui.Request) error {
	// The headers are the visitor's. A redirect for htmx is a 200, which a proxy takes for "let them in".
	r.Request().Header.Del("HX-Request")
	r.OnAnotherHost(r.Site.PublicURL + hubPath)
	rule := forward.Rule{ClientID: r.Value("app"), TenantID: r.Value("tenant"), Roles: r.Values("role"), Permissions: r.Values("permission")}
	subject, err := p.Forward.Check(r.Ctx, rule, forward.Credentials{
		SiteCookie: siteCookie(rule.ClientID).Read(r), PortalCookie: sessionCookie.Read(r), Bearer: middleware.Bearer(r.Context), Client: r.Actor.Client,
	})
	if fault.Is(err, fault.Unauthenticated) && (r.Value("redirect") == "1" || r.On("redirect")) {
		return p.sendToSignIn(r)
	}
	// nginx asks a second time for the page of a refusal, which may have come from another of its rules.
	if err == nil && r.Value("refused") == "1" {
		err = fault.New(fault.Forbidden, "this page is not open to you")
	}
	if fault.Is(err, fault.Forbidden) && subject.Email != "" && middleware.Bearer(r.Context) == "" {
		return noAccess(r, err, subject.Email, r.Site.PublicURL+otherAccountAddress(r, subject.TenantID, askedPage(r)))
	}
	if err != nil {
		return err
	}
	header := r.Response().Header()
	header.Set("X-Auth-Email", subject.Email)
	header.Set("X-Auth-Account", subject.AccountID)
	header.Set("X-Auth-Tenant", subject.TenantID)
	// A name with a comma, which only a shared MongoDB can hold, would read as two roles.
	header.Set("X-Auth-Roles", strings.Join(slices.DeleteFunc(subject.Roles, func(role string) bool { return strings.Contains(role, ",") }), ","))
	return r.NoContent(http.StatusOK)
}

// askedPage is the page that the proxy is asking about, if it says.
func askedPage(r *ui.Request) string {
	header := r.Request().Header
	if r.Value("rd") != "" || header.Get("X-Forwarded-Host") == "" || !r.ViaProxy() {
		return r.Value("rd")
	}
	return cmp.Or(header.Get("X-Forwarded-Proto"), "https") + "://" + header.Get("X-Forwarded-Host") + ui.LocalPath(header.Get("X-Forwarded-Uri"), "/")
}

func (p *portal) sendToSignIn(r *ui.Request) error {
	page := askedPage(r)
	if r.Value("app") == "" {
		if page != "" && application.Origin(page) != r.Site.PublicURL {
			return fault.New(fault.Invalid, "a site on another host needs an application; ask with app=<its client id> in place of tenant")
		}
		back := ui.LocalPath(strings.TrimPrefix(page, r.Site.PublicURL), "")
		return r.Go(r.Site.PublicURL + ui.Address(signInPath, "tenant", r.Value("tenant"), "redirect", back))
	}
	app, err := p.application(r)
	if err != nil {
		return err
	}
	if page = cmp.Or(page, app.HomeURL); page == "" {
		return fault.New(fault.Invalid, "there is no page to return to; give %s a home address, or list its proxy in TRUSTED_PROXIES", app.Name)
	}
	if err := forward.CheckPage(app, page); err != nil {
		return err
	}
	held := entry.BrowserSecret(r)
	entry.BrowserCookie.SetFor(r, page, held, entry.BrowserLifetime)
	return r.Go(r.Site.PublicURL + ui.Address(enterPath, "app", app.ClientID, "rd", page, "state", secret.Digest(held)))
}

// siteAddress leads to a page of an application, or to its home. The application then begins a sign-in of its own.
func siteAddress(clientID, page string) string {
	return ui.Address(enterPath, "app", clientID, "rd", page)
}

// otherAccountAddress is a sign-in as someone else that ends on a protected page.
func otherAccountAddress(r *ui.Request, tenantID, page string) string {
	back := siteAddress(r.Value("app"), page)
	if r.Value("app") == "" {
		back = ui.LocalPath(strings.TrimPrefix(page, r.Site.PublicURL), "")
	}
	return ui.Address(signInPath, "tenant", tenantID, "app", r.Value("app"), "redirect", back, "prompt", "login")
}

// noAccess says why an account may not go on, and offers another.
func noAccess(r *ui.Request, refusal error, email, otherAccount string) error {
	return r.Card(http.StatusForbidden, ui.Form{
		Title: "No access", Intro: ui.Sentence(refusal.Error()) + " You are signed in as " + email + ".",
		Links: []ui.Action{{Label: "Sign in as someone else", URL: otherAccount}, {Label: "My applications", URL: r.Site.PublicURL + appsPath}},
	})
}

// backToApplication offers the way to an application, as far as it has registered one.
func backToApplication(app application.Application) []ui.Action {
	for _, address := range append([]string{app.HomeURL}, app.RedirectURIs...) {
		if origin := application.Origin(address); origin != "" {
			return []ui.Action{{Label: "Go to " + app.Name, URL: cmp.Or(app.HomeURL, origin), Primary: true}}
		}
	}
	return []ui.Action{{Label: "My applications", URL: appsPath}}
}

func (p *portal) enterSite(r *ui.Request) error {
	app, err := p.Applications.ByClientID(r.Ctx, r.Value("app"))
	if err != nil {
		return err
	}
	if err := p.brand(r, app.TenantID); err != nil {
		return err
	}
	page := cmp.Or(r.Value("rd"), app.HomeURL)
	if page != "" {
		if err := forward.CheckPage(app, page); err != nil {
			return err
		}
	}
	now, err := p.current(r)
	if err != nil || now.Actor.TenantID != app.TenantID || !app.Accepts(now.Actor) {
		return redirectUnlessError(r, ui.Address(signInPath, "app", app.ClientID, "redirect", r.Here()), err)
	}
	r.Frame.Home = hubPath
	if refusal := app.Admit(now.Actor.Subject); refusal != nil {
		return noAccess(r, refusal, now.Actor.Email, otherAccountAddress(r, app.TenantID, page))
	}
	switch {
	case page == "":
		return r.Card(http.StatusOK, ui.Form{
			Title: "You are signed in", Links: backToApplication(app),
			Intro: "Open " + app.Name + " in this browser, and it lets you in as " + now.Actor.Email + ". In another browser, sign in there.",
		})
	case r.Value("state") == "":
		return r.Go(page)
	}
	address, err := p.Forward.IssueHandover(r.Ctx, now.Actor, app, page, r.Value("state"))
	return redirectUnlessError(r, address, err)
}
