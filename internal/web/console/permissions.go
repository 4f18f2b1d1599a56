package console

import (
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const permissionsPath = "/gui/permissions"

func (c *console) permissionRoutes(routes *ui.Routes) {
	resource[rbac.Permission]{
		path: permissionsPath, noun: "permission", event: "permission", manage: authz.ManageRBAC,
		intro: "A permission is an action on a resource, such as invoices:read.",
		table: table[rbac.Permission]{
			columns: []string{"Permission", "Description", "Created"}, search: "Search permissions", row: permissionRow,
			list: func(r *ui.Request, page paging.Request) (paging.Page[rbac.Permission], error) {
				return c.RBAC.ListPermissions(r.Ctx, r.Actor, r.TenantID, r.Value("q"), page)
			},
		},
		get: func(r *ui.Request) (rbac.Permission, error) {
			return c.RBAC.GetPermission(r.Ctx, r.Actor, r.TenantID, r.Param("id"))
		},
		name: rbac.Permission.Key,
		fields: func(*ui.Request, *rbac.Permission) ([]ui.Field, error) {
			return []ui.Field{
				{Name: "name", Label: "Resource", Required: true, Help: "What it is about, such as invoices."},
				{Name: "action", Label: "Action", Required: true, Help: "What it allows, such as read."},
				{Name: "description", Label: "Description", Type: "textarea"},
			}, nil
		},
		create: func(r *ui.Request) (ui.Outcome, error) {
			draft := rbac.PermissionDraft{Resource: r.Value("name"), Action: r.Value("action"), Description: r.Value("description")}
			_, err := c.RBAC.CreatePermission(r.Ctx, r.Actor, r.TenantID, draft)
			return ui.Outcome{}, err
		},
		deleteWarning: c.permissionDeleteWarning,
		deleteNote: func(r *ui.Request, p rbac.Permission) (string, error) {
			return c.own.AdminWarning(r, rbac.Removal{Permission: p.Key()})
		},
		remove: func(r *ui.Request, p rbac.Permission) error {
			return c.RBAC.DeletePermission(r.Ctx, r.Actor, r.TenantID, p.Key())
		},
	}.mount(routes)
}

func permissionRow(r *ui.Request, p rbac.Permission) (ui.Row, error) {
	row := ui.Row{Cells: []ui.Cell{permissionCell(r, p.Key()), {Text: p.Description}, {Time: &p.Created}}}
	if p.BuiltIn() {
		row.Cells[0].Badges = []ui.Badge{{Text: "Built in", Tone: "secondary"}}
	} else if p.CheckGrantable(r.Actor) == nil {
		row.Actions = ifAble(r, authz.ManageRBAC, button(r, "Delete", permissionsPath, p.Key(), "delete"))
	}
	if p.Powerless() {
		row.Cells[1].Sub = powerlessHere
	}
	return row, nil
}
