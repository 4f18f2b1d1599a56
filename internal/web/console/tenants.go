package console

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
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
		fields: c.tenantFields,
		create: func(r *ui.Request) (ui.Outcome, error) {
			if err := c.checkTenantRules(r); err != nil {
				return ui.Outcome{}, err
			}
			t, err := c.Tenants.Create(r.Ctx, r.Actor, tenant.Draft{Name: r.Value("name"), Description: r.Value("description"), Domain: r.Value("domain")})
			if err == nil {
				err = c.saveTenantRules(r, t.ID)
			}
			return ui.Outcome{Message: "Tenant created."}.WithWarning(c.registrationWarning(r, t.ID)), err
		},
		update: func(r *ui.Request, t tenant.Tenant) error {
			if err := c.checkTenantRules(r); err != nil {
				return err
			}
			err := c.Tenants.Update(r.Ctx, r.Actor, t.ID, tenant.Patch{Name: r.Sent("name"), Description: r.Sent("description"), Domain: r.Sent("domain")})
			if err != nil {
				return err
			}
			return c.saveTenantRules(r, t.ID)
		},
		savedWarning:  func(r *ui.Request, t tenant.Tenant) (string, error) { return c.registrationWarning(r, t.ID), nil },
		deleteWarning: c.tenantDeleteWarning,
		remove:        func(r *ui.Request, t tenant.Tenant) error { return c.Tenants.Delete(r.Ctx, r.Actor, t.ID) },
	}.mount(routes)
	c.suspensionRoute(routes, "suspend", "suspended", false,
		"Its people are kept out at once: their sign-ins, sessions and API keys are refused. Nothing is deleted, and you can resume it.")
	c.suspensionRoute(routes, "resume", "resumed", true, "Its people can sign in again, and their API keys and unexpired sessions work again.")
}

func (c *console) suspensionRoute(routes *ui.Routes, verb, done string, enabled bool, intro string) {
	routes.Dialog("/gui/tenants/{id}/"+verb, authz.SystemAdmin, func(r *ui.Request) (ui.Form, error) {
		t, err := c.Tenants.Get(r.Ctx, r.Actor, r.Param("id"))
		return ui.Form{Title: ui.Capital(verb) + " " + t.Name + "?", Intro: intro, Submit: ui.Capital(verb), Danger: !enabled}, err
	}, func(r *ui.Request) (ui.Outcome, error) {
		return ui.Outcome{Message: "Tenant " + done + ".", Event: "tenantUpdated"},
			c.Tenants.Update(r.Ctx, r.Actor, r.Param("id"), tenant.Patch{Enabled: &enabled})
	})
}

// isSuspended reports whether a tenant is suspended. It asks once in a request, however many rows need to know.
func (c *console) isSuspended(r *ui.Request, tenantID string) (bool, error) {
	key := "console.suspended." + tenantID
	if suspended, known := r.Get(key).(bool); known {
		return suspended, nil
	}
	t, err := c.Tenants.Get(r.Ctx, r.Actor, tenantID)
	if err != nil && !fault.Is(err, fault.NotFound) {
		return false, err
	}
	r.Set(key, t.Suspended)
	return t.Suspended, nil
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
		toggle := button(r, "Suspend", "/gui/tenants", t.ID, "suspend")
		if t.Suspended {
			toggle, row.Cells[0].Badges = button(r, "Resume", "/gui/tenants", t.ID, "resume"), []ui.Badge{{Text: "Suspended", Tone: "danger"}}
		}
		row.Actions = append(row.Actions, toggle, button(r, "Delete", "/gui/tenants", t.ID, "delete", "then", then))
	}
	return row, err
}

// tenantRules returns the settings that a tenant's form also holds. With no
// tenant they have the values that a new one would get.
func (c *console) tenantRules(r *ui.Request, tenantID string) ([]settings.Setting, error) {
	all, err := c.Settings.List(r.Ctx, r.Actor, tenantID)
	return slices.DeleteFunc(all, func(s settings.Setting) bool {
		return s.Name != selfRegistration && s.Name != "REQUIRE_SECOND_FACTOR"
	}), err
}

func (c *console) checkTenantRules(r *ui.Request) error {
	rules, err := c.tenantRules(r, "")
	for _, rule := range rules {
		if value := r.Value(rule.Name); value != "" && !r.Unchanged(rule.Name) && !slices.Contains(permittedChoices(rule), value) {
			return fault.Field(rule.Name, "must be one of the choices")
		}
	}
	return err
}

// saveTenantRules overrides only what the form changed, so that the rest follows the installation.
func (c *console) saveTenantRules(r *ui.Request, tenantID string) error {
	rules, err := c.tenantRules(r, tenantID)
	for _, rule := range rules {
		if value := r.Value(rule.Name); err == nil && value != "" && value != rule.Value && !r.Unchanged(rule.Name) {
			err = c.Settings.Set(r.Ctx, r.Actor, tenantID, rule.Name, value)
		}
	}
	return err
}

func (c *console) tenantFields(r *ui.Request, t *tenant.Tenant) ([]ui.Field, error) {
	if t == nil {
		t = &tenant.Tenant{}
	}
	fields := []ui.Field{
		{Name: "name", Label: "Name", Value: t.Name, Required: true},
		{Name: "description", Label: "Description", Type: "textarea", Value: t.Description, Required: true},
		{Name: "domain", Label: "Domain", Value: t.Domain, Help: "Optional: a host name such as acme.example.com."},
	}
	rules, err := c.tenantRules(r, t.ID)
	for _, rule := range rules {
		field := ui.Field{Name: rule.Name, Label: rule.Title, Type: "select", Value: rule.Value, Help: rule.Description}
		field.Help = strings.TrimSpace(field.Help + " " + c.mailSettingWarning(r, t.ID, rule.Name))
		for _, choice := range permittedChoices(rule) {
			field.Options = append(field.Options, ui.Option{Value: choice, Label: cmp.Or(map[string]string{"true": "On", "false": "Off"}[choice], ui.Capital(choice))})
		}
		fields = append(fields, field)
	}
	return fields, err
}

func (c *console) tenantDeleteWarning(r *ui.Request, t tenant.Tenant) (string, error) {
	users, usersErr := c.Accounts.List(r.Ctx, r.Actor, t.ID, account.Filter{}, counting)
	roles, rolesErr := c.RBAC.ListRoles(r.Ctx, r.Actor, t.ID, "", counting)
	apps, appsErr := c.Applications.List(r.Ctx, r.Actor, t.ID, "", counting)
	return fmt.Sprintf("This removes its %s and %s, with their keys, sessions and activity, and its %s. It cannot be undone.",
		ui.Count(users.Total, "account"), ui.Count(roles.Total, "role"), ui.Count(apps.Total, "application")), cmp.Or(usersErr, rolesErr, appsErr)
}
