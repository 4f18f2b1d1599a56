package portal

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/application"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/web/middleware"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

// inTenant shows a page under the name of its tenant: that of the application, else the one that
// the address names, else the browser's last, else the default.
func (p *portal) inTenant(route ui.Route) ui.Handler {
	return func(r *ui.Request) error {
		app, err := p.application(r)
		if err != nil {
			return err
		}
		named := cmp.Or(app.TenantID, strings.TrimSpace(r.Value("tenant")))
		if address, err := p.domainAddress(r, r.Request().URL.EscapedPath(), named); err != nil || address != "" {
			return redirectUnlessError(r, address, err)
		}
		if named == "" && p.brandAsLastTime(r) {
			return orOtherTenant(r, route.Handler(r))
		}
		tenantID, err := p.Tenants.Resolve(r.Ctx, cmp.Or(named, authz.DefaultTenant))
		if err == nil {
			err = p.brand(r, tenantID)
		}
		if fault.Is(err, fault.NotFound) {
			r.Frame.Home = tenantChoicePath
		}
		if err != nil {
			return err
		}
		return orOtherTenant(r, route.Handler(r))
	}
}

// orOtherTenant shows a way on from a tenant that is suspended, which the browser may only have remembered.
func orOtherTenant(r *ui.Request, err error) error {
	if !fault.HasCode(err, settings.CodeSuspended) || otherTenant(r) == nil || r.IsHTMX() {
		return err
	}
	status, known := middleware.Explain(r.Context, err)
	links := append([]ui.Action{{Label: "Try again", URL: r.Frame.Home}}, otherTenant(r)...)
	return r.Card(status, ui.Form{Title: "No access", Intro: ui.Sentence(known.Message), Links: links})
}

// brandAsLastTime reports whether the page is now that of the browser's last tenant. A form names its own.
func (p *portal) brandAsLastTime(r *ui.Request) bool {
	last, _ := url.QueryUnescape(tenantCookie.Read(r)) // what does not decode names no tenant
	return last != "" && r.Request().Method == http.MethodGet && text.Required("tenant", &last, text.MaxName) == nil && p.brand(r, last) == nil
}

const tenantChoicePath = "/public/tenant"

// tenantChoiceRoutes is the page on which people name the tenant that they belong to.
func (p *portal) tenantChoiceRoutes(routes *ui.Routes) {
	routes.Card(tenantChoicePath, func(r *ui.Request) (ui.Form, error) {
		return ui.Form{Title: "Where do you sign in?", Submit: "Continue", Fields: []ui.Field{
			{Name: "name", Label: "Tenant", Required: true, Help: "The name or domain under which your account was made. Your invitation has it."},
			ui.Hidden("redirect", r.Value("redirect")), ui.Hidden("email", r.Value("email")),
		}, Footer: []ui.Action{{Label: "Back to sign-in", URL: ui.Address(signInPath, "tenant", r.Value("from"), "redirect", r.Value("redirect"))}}}, nil
	}, func(r *ui.Request) error {
		t, err := p.steps.NamedTenant(r, "name")
		return redirectUnlessError(r, ui.Address(signInPath, "tenant", t.ID, "redirect", r.Value("redirect"), "email", r.Value("email")), err)
	})
}

func (p *portal) brand(r *ui.Request, tenantID string) error {
	t, err := p.Tenants.Public(r.Ctx, tenantID)
	if err != nil {
		return err
	}
	r.TenantID, r.Pinned, r.Frame.Brand = t.ID, true, t.Brand()
	r.Frame.Home = startAddress(r)
	return nil
}

// application returns the one that the address names, or the zero value if it names none.
func (p *portal) application(r *ui.Request) (application.Application, error) {
	if r.Value("app") == "" {
		return application.Application{}, nil
	}
	return p.Applications.ByClientID(r.Ctx, r.Value("app"))
}

// domainAddress is where a page belongs that was asked for at a tenant's own domain, if it was: at
// PUBLIC_URL, where the cookies and passkeys are. named is the tenant that the address names, if any.
func (p *portal) domainAddress(r *ui.Request, path, named string) (string, error) {
	host := (&url.URL{Host: r.Request().Host}).Hostname()
	public, err := url.Parse(r.Site.PublicURL)
	if err != nil || r.Request().Method != http.MethodGet || (named != "" && strings.EqualFold(host, public.Hostname())) {
		return "", err
	}
	tenantID, err := p.Tenants.AtDomain(r.Ctx, host)
	if err != nil || tenantID == "" {
		return "", err
	}
	query := r.Request().URL.Query()
	query.Set("tenant", cmp.Or(named, tenantID))
	return r.Site.PublicURL + path + "?" + query.Encode(), nil
}

func (p *portal) frontRoutes(routes *ui.Routes) {
	routes.Add("GET /", authz.None, func(r *ui.Request) error {
		address, err := p.domainAddress(r, signInPath, strings.TrimSpace(r.Value("tenant")))
		if address == "" && sessionCookie.Read(r) != "" {
			address = hubPath
		}
		return redirectUnlessError(r, cmp.Or(address, "/gui/"), err)
	})
}

func redirectUnlessError(r *ui.Request, address string, err error) error {
	if err != nil {
		return err
	}
	return r.Go(address)
}
