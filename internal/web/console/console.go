// Package console is the admins' entry point: server-rendered pages under /gui, updated by htmx.
package console

import (
	"net/http"

	"github.com/gatehouse-id/gatehouse/internal/core"
	"github.com/gatehouse-id/gatehouse/internal/core/authn"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/web/entry"
	"github.com/gatehouse-id/gatehouse/internal/web/own"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const (
	home       = entry.ConsoleHome
	loginPath  = entry.ConsoleSignIn
	logoutPath = "/gui/logout"
)

var sessionCookie = ui.Cookie{Name: "admin_session", Path: "/gui", SameSite: http.SameSiteStrictMode}

var pendingCookie = ui.Cookie{Name: "admin_pending", Path: "/gui", SameSite: http.SameSiteStrictMode}

type console struct {
	core.Services
	own   own.Pages
	steps entry.Steps
}

// open is the routes that come before a sign-in.
func (c *console) open() (routes ui.Routes) {
	routes.Add("GET /gui", authz.None, func(r *ui.Request) error { return r.Go(home) })
	c.loginRoutes(&routes)
	routes.Card("/gui/setup", c.setupForm, c.setUp)
	c.loginMailRoutes(&routes)
	c.steps.Routes(&routes)
	return routes
}

// guarded is the routes for admins.
func (c *console) guarded() (routes ui.Routes) {
	routes.Add("GET "+home, authz.None, c.dashboard)
	routes.Add("POST "+logoutPath, authz.None, c.logout)
	routes.Add("GET /gui/switch", authz.SystemAdmin, c.switcher)
	routes.Add("GET "+myAccount, authz.None, func(r *ui.Request) error { return c.own.Show(r, "My account") })
	for _, add := range []func(*ui.Routes){
		c.tenantRoutes, c.userRoutes, c.roleRoutes, c.permissionRoutes, c.grantRoutes, c.keyRoutes,
		c.sessionRoutes, c.logRoutes, c.settingRoutes, c.factorRoutes, c.own.Routes,
		c.mailServerRoutes, c.outboxRoutes, c.mailTemplateRoutes, c.mailTypeRoutes,
		c.applicationRoutes, c.oauthRoutes, c.signingKeyRoutes, c.granteeRoutes, c.undoRoutes,
	} {
		add(&routes)
	}
	return routes
}

func newConsole(services core.Services) *console {
	return &console{Services: services, own: own.Pages{Services: services, Base: myAccount, MagicLink: true, SignInAgain: signInAgain}, steps: entry.Steps{
		Services: services, Channel: session.ChannelConsole, Base: "/gui", Pending: pendingCookie, Cookie: credential,
		Enter: enter, Home: home,
		Carry: func(r *ui.Request) []string {
			return []string{"redirect", r.Value("redirect")}
		},
		Start:  func(r *ui.Request) string { return loginAddress(r) },
		Tenant: func(*ui.Request) string { return "" },
	}}
}

// Mount adds the console.
func Mount(site *ui.Site, services core.Services) {
	c := newConsole(services)
	frame := ui.Frame{Layout: "app", Brand: "Gatehouse", Home: home, SignOut: logoutPath}
	for _, route := range c.open() {
		site.Handle(route.Pattern, frame, route.Handler)
	}
	for _, route := range c.guarded() {
		site.Handle(route.Pattern, frame, c.guard(route))
	}
}

// Routes lists the console's patterns.
func Routes() (patterns []string) {
	c := newConsole(core.Services{})
	for _, route := range append(c.open(), c.guarded()...) {
		patterns = append(patterns, route.Pattern)
	}
	return patterns
}

// guard checks the cookie, the CSRF token, the tenant and the power. The services check again.
func (c *console) guard(route ui.Route) ui.Handler {
	return func(r *ui.Request) error {
		err := c.admit(r, route.Power)
		if err == nil {
			err = route.Handler(r)
		}
		if fault.Is(err, fault.Unauthenticated) {
			return c.refuse(r, err)
		}
		// The tab was drawn for an earlier session, which may have been someone else's.
		if fault.HasCode(err, ui.CodeStalePage) && r.Request().URL.Path == logoutPath && !r.IsHTMX() {
			r.CardState.Address = home
			return r.Card(http.StatusForbidden, entry.AskToSignOut(r, logoutPath, r.Actor.Email, home))
		}
		return err
	}
}

// refuse asks for the second factor that a session lacks, or else for a sign-in. It leaves the cookie: a link
// from another site arrives without the Strict cookie, which is still good.
func (c *console) refuse(r *ui.Request, refusal error) error {
	// The request's context would have each transaction refuse the session again.
	r.Ctx = r.Request().Context()
	var reason string
	switch {
	case r.Request().URL.Path == logoutPath && r.GuardSession(sessionCookie.Read(r)) == nil:
		if err := c.steps.SignOut(r); err != nil {
			return err
		}
	case fault.HasCode(refusal, authz.CodeSecondFactor):
		r.Request().Form.Set("redirect", r.Here())
		r.Request().Form.Del("tenant") // the one in view, which need not be the admin's own
		if asked, err := c.steps.StepUp(r); asked {
			return err
		}
		reason = authz.CodeSecondFactor
	}
	return r.Go(ui.Address(loginPath, "redirect", r.Here(), "reason", reason))
}

func credential(r *ui.Request) authn.Credential {
	return authn.Presented(sessionCookie.Read(r), authn.ConsoleCookie)
}

func (c *console) admit(r *ui.Request, power authz.Power) error {
	ctx, actor, err := c.Authn.Establish(r.Ctx, credential(r), r.Actor.Client)
	if err != nil {
		return err
	}
	r.Ctx, r.Actor, r.Decorate = ctx, actor, c.decorate
	if err := r.GuardSession(sessionCookie.Read(r)); err != nil {
		return err
	}
	return c.chooseTenant(r, power)
}

// chooseTenant decides which tenant is in view. A system admin who names none sees the default one.
func (c *console) chooseTenant(r *ui.Request, power authz.Power) error {
	r.TenantID = r.Actor.TenantID
	if named := r.Value("tenant"); named != "" {
		r.TenantID, r.Pinned = named, r.Can(authz.SystemAdmin)
	} else if r.Can(authz.SystemAdmin) {
		r.TenantID = authz.DefaultTenant
	}
	if err := r.Actor.Require(r.TenantID, power); err != nil {
		return err
	}
	tenant, err := c.Tenants.Public(r.Ctx, r.TenantID)
	if fault.Is(err, fault.NotFound) && !r.Pinned {
		tenant, err = c.Tenants.Public(r.Ctx, r.Actor.TenantID)
	}
	r.TenantID, r.Frame.Scope = tenant.ID, tenant.Name
	return err
}

// scope is the tenant of a page that can also show the whole installation, for which it is empty.
func scope(r *ui.Request) string {
	if r.Can(authz.SystemAdmin) && !r.Pinned {
		r.Frame.Scope = allTenants
		return ""
	}
	return r.TenantID
}
