// Package portal is the entry point of a tenant's own people, and of the sites behind it.
package portal

import (
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/web/entry"
	"github.com/gatehouse-id/gatehouse/internal/web/own"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const (
	signInPath  = "/public/signin"
	hubPath     = "/saas/business-hub"
	appsPath    = "/mapp"
	accountPath = "/end-user"
	logoutPath  = "/saas/logout"
)

type portal struct {
	core.Services

	own   own.Pages
	steps entry.Steps
}

func newPortal(services core.Services) *portal {
	p := &portal{Services: services, own: own.Pages{Services: services, Base: accountPath, SignInAgain: signInAgain}}
	p.steps = entry.Steps{
		Services: services, Channel: session.ChannelPortal, Base: "/public", Pending: pendingCookie, Cookie: credential, Enter: p.enter,
		Carry: carry, Home: hubPath,
		Start:  func(r *ui.Request) string { return startAddress(r, "email", r.Value("email")) },
		Tenant: func(r *ui.Request) string { return r.TenantID },
	}
	return p
}

// routes is the portal's table, each handler behind the check of its group.
func (p *portal) routes() (all ui.Routes) {
	group := func(check func(ui.Route) ui.Handler, parts ...func(*ui.Routes)) {
		var routes ui.Routes
		for _, add := range parts {
			add(&routes)
		}
		for _, route := range routes {
			all.Add(route.Pattern, route.Power, check(route))
		}
	}
	group(p.inTenant, p.signInRoutes, p.recoveryRoutes, p.providerStartRoutes, p.steps.Routes)
	group(p.fromMail, p.codeRoutes, p.linkRoutes)
	group(p.protect, p.hubRoutes, p.appRoutes, p.accountRoutes, p.own.Routes, p.logoutRoutes)
	// These learn their tenant from a one-time token, an application or the host.
	group(func(route ui.Route) ui.Handler { return route.Handler }, p.frontRoutes, p.tenantChoiceRoutes, p.providerCallbackRoutes, p.siteRoutes, p.openIDRoutes)
	return all
}

// Mount adds the portal.
func Mount(site *ui.Site, services core.Services) {
	p := newPortal(services)
	for _, route := range p.routes() {
		handle := site.Handle
		if strings.Contains(route.Pattern, issuerPath) {
			handle = site.HandleFromAnywhere
		}
		handle(route.Pattern, ui.Frame{Layout: "app", Brand: "Gatehouse", Home: signInPath, SignOut: logoutPath}, route.Handler)
	}
}

// Routes lists the portal's patterns.
func Routes() (patterns []string) {
	for _, route := range newPortal(core.Services{}).routes() {
		patterns = append(patterns, route.Pattern)
	}
	return patterns
}
