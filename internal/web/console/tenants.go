package console

import (
	"fmt"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/tenant"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

func (c *console) tenantRoutes(routes *ui.Routes) {
	resource[tenant.Tenant]{
		path: "/gui/tenants", noun: "tenant", event: "tenant", manage: authz.SystemAdmin,
		intro: "Each tenant has its own users, roles and activity.",
		table: table[tenant.Tenant]{
			columns: []string{"Name", "Id", "Users", "Created"}, search: "Search by name or domain", row: c.tenantRow,
			list: func(r *ui.Request, page paging.Request) (paging.Page[tenant.Tenant], error) {
				scope(r)
				return c.Tenants.List(r.Ctx, r.Actor, r.Value("q"), page)
			},
		},
		get:    func(r *ui.Request) (tenant.Tenant, error) { return c.Tenants.Get(r.Ctx, r.Actor, r.Param("id")) },
		name:   func(t tenant.Tenant) string { return t.Name },
		fields: tenantFields,
		create: func(r *ui.Request) (ui.Outcome, error) {
			_, err := c.Tenants.Create(r.Ctx, r.Actor, tenant.Draft{Name: r.Value("name"), Description: r.Value("description"), Domain: r.Value("domain")})
			return ui.Outcome{}, err
		},
		update: func(r *ui.Request, t tenant.Tenant) error {
			return c.Tenants.Update(r.Ctx, r.Actor, t.ID, tenant.Patch{Name: r.Sent("name"), Description: r.Sent("description"), Domain: r.Sent("domain")})
		},
		loses:  c.tenantLoses,
		remove: func(r *ui.Request, t tenant.Tenant) error { return c.Tenants.Delete(r.Ctx, r.Actor, t.ID) },
	}.mount(routes)
}

func (c *console) tenantRow(r *ui.Request, t tenant.Tenant) (ui.Row, error) {
	users, err := c.Accounts.List(r.Ctx, r.Actor, t.ID, account.Filter{}, counting)
	row := ui.Row{
		Cells: []ui.Cell{
			{Text: t.Name, Sub: t.Description, Link: ui.Address(home, "tenant", t.ID)},
			{Text: t.ID, Code: true, Sub: t.Domain},
			{Text: total(users), Link: ui.Address("/gui/users", "tenant", t.ID)},
			{Time: &t.Created},
		},
		Actions: []ui.Action{button(r, "Edit", "/gui/tenants", t.ID, "edit")},
	}
	if t.ID != authz.SystemTenant {
		var then string
		if r.Pinned && t.ID == r.TenantID {
			then = "/gui/tenants" // the tenant in view is about to go
		}
		row.Actions = append(row.Actions, button(r, "Delete", "/gui/tenants", t.ID, "delete", "then", then))
	}
	return row, err
}

func tenantFields(_ *ui.Request, t *tenant.Tenant) ([]ui.Field, error) {
	if t == nil {
		t = &tenant.Tenant{}
	}
	return []ui.Field{
		{Name: "name", Label: "Name", Value: t.Name, Required: true},
		{Name: "description", Label: "Description", Type: "textarea", Value: t.Description, Required: true},
		{Name: "domain", Label: "Domain", Value: t.Domain, Help: "Optional: a host name such as acme.example.com."},
	}, nil
}

func (c *console) tenantLoses(r *ui.Request, t tenant.Tenant) (string, error) {
	users, usersErr := c.Accounts.List(r.Ctx, r.Actor, t.ID, account.Filter{}, counting)
	roles, rolesErr := c.RBAC.ListRoles(r.Ctx, r.Actor, t.ID, "", counting)
	return fmt.Sprintf("This removes its %s and %s, with their keys, sessions and activity. It cannot be undone.",
		ui.Count(users.Total, "account"), ui.Count(roles.Total, "role")), fault.First(usersErr, rolesErr)
}
