// Package portal is the door of a tenant's own people.
package portal

import (
	"cmp"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

type portal struct{ core.Services }

// Mount adds the portal.
func Mount(site *ui.Site, services core.Services) {
	p := &portal{Services: services}
	var routes ui.Routes
	p.linkRoutes(&routes)
	for _, route := range routes {
		site.Handle(route.Pattern, ui.Frame{Brand: "Gatehouse", Home: "/"}, p.inTenant(route.Handler))
	}
}

// inTenant shows a page under the name of the tenant that its address names.
func (p *portal) inTenant(next ui.Handler) ui.Handler {
	return func(r *ui.Request) error {
		t, err := p.Tenants.Public(r.Ctx, cmp.Or(strings.TrimSpace(r.Value("tenant")), authz.DefaultTenant))
		if err != nil {
			return err
		}
		r.TenantID, r.Pinned, r.Frame.Brand = t.ID, true, t.Brand()
		return next(r)
	}
}
