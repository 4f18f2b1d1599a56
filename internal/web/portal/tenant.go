package portal

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/application"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

// inTenant shows a page under the name of its tenant: that of the application, else the one that
// the address names, else the default.
func (p *portal) inTenant(route ui.Route) ui.Handler {
	return func(r *ui.Request) error {
		app, err := p.application(r)
		if err != nil {
			return err
		}
		named := cmp.Or(app.TenantID, strings.TrimSpace(r.Value("tenant")))
		if named == "" {
			if address, err := p.domainAddress(r); err != nil || address != "" {
				return goUnless(r, address, err)
			}
		}
		tenantID, err := p.Tenants.Resolve(r.Ctx, cmp.Or(named, authz.DefaultTenant))
		if err != nil {
			return err
		}
		if err := p.brand(r, tenantID); err != nil {
			return err
		}
		return route.Handler(r)
	}
}

func (p *portal) brand(r *ui.Request, tenantID string) error {
	t, err := p.Tenants.Public(r.Ctx, tenantID)
	if err != nil {
		return err
	}
	r.TenantID, r.Pinned, r.Frame.Brand = t.ID, true, t.Brand()
	r.Frame.Home = step(r, signInPath)
	return nil
}

// application returns the one that the address names, or the zero value if it names none.
func (p *portal) application(r *ui.Request) (application.Application, error) {
	if r.Value("app") == "" {
		return application.Application{}, nil
	}
	return p.Applications.ByClientID(r.Ctx, r.Value("app"))
}

// domainAddress is the sign-in page of the tenant at whose own domain a page was asked for, if any.
// Cookies and passkeys belong to PUBLIC_URL, so no page is served there.
func (p *portal) domainAddress(r *ui.Request) (string, error) {
	if r.Request().Method != http.MethodGet {
		return "", nil
	}
	tenantID, err := p.Tenants.AtDomain(r.Ctx, (&url.URL{Host: r.Request().Host}).Hostname())
	if err != nil || tenantID == "" {
		return "", err
	}
	return r.Site.PublicURL + ui.Address(signInPath, "tenant", tenantID, "redirect", r.Value("redirect")), nil
}

func (p *portal) frontRoutes(routes *ui.Routes) {
	routes.Add("GET /", authz.None, func(r *ui.Request) error {
		address, err := p.domainAddress(r)
		if address == "" && sessionCookie.Read(r) != "" {
			address = hubPath
		}
		return goUnless(r, cmp.Or(address, "/gui/"), err)
	})
}

// carry is what each step of a sign-in passes on to the next.
func carry(r *ui.Request) []string {
	return []string{"tenant", r.TenantID, "app", r.Value("app"), "redirect", r.Value("redirect"), "prompt", r.Value("prompt")}
}

// step is the address of another page of the same sign-in.
func step(r *ui.Request, path string, pairs ...string) string {
	return ui.Address(path, append(carry(r), pairs...)...)
}

func goUnless(r *ui.Request, address string, err error) error {
	if err != nil {
		return err
	}
	return r.Go(address)
}
