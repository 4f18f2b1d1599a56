package console

import (
	"slices"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const (
	rolesPath     = "/gui/roles"
	powerlessHere = "Gives no admin power in the system tenant, where only " + authz.RoleSystemAdmin + " does."
)

// largestPage asks for as much of a list as a dropdown or a set of checkboxes can hold.
var largestPage = paging.Request{Size: paging.MaxSize}

func (c *console) roleRoutes(routes *ui.Routes) {
	resource[rbac.Role]{
		path: rolesPath, noun: "role", event: "role", manage: authz.ManageRBAC, intro: "A role is a named set of permissions.",
		table: table[rbac.Role]{
			columns: []string{"Role", "Permissions", "Holders"}, search: "Search roles", row: c.roleRow,
			list: func(r *ui.Request, page paging.Request) (paging.Page[rbac.Role], error) {
				return c.RBAC.ListRoles(r.Ctx, r.Actor, r.TenantID, r.Value("q"), page)
			},
		},
		get: c.getRole, name: func(role rbac.Role) string { return role.Name }, fields: roleFields,
		create: func(r *ui.Request) (ui.Outcome, error) {
			_, err := c.RBAC.CreateRole(r.Ctx, r.Actor, r.TenantID, r.Value("name"), r.Value("description"))
			return ui.Outcome{}, err
		},
		update: func(r *ui.Request, role rbac.Role) error {
			return c.RBAC.DescribeRole(r.Ctx, r.Actor, r.TenantID, role.Name, r.Sent("description"))
		},
		deleteWarning: c.roleDeleteWarning, deleteNote: c.roleDeleteNote,
		remove: func(r *ui.Request, role rbac.Role) error {
			return c.RBAC.DeleteRole(r.Ctx, r.Actor, r.TenantID, role.Name)
		},
	}.mount(routes)
	routes.Edit("/gui/roles/{id}/permissions", authz.ManageRBAC, c.rolePermissionsForm, c.saveRolePermissions)
}

func (c *console) getRole(r *ui.Request) (rbac.Role, error) {
	return c.RBAC.GetRole(r.Ctx, r.Actor, r.TenantID, r.Param("id"))
}

func (c *console) roleRow(r *ui.Request, role rbac.Role) (ui.Row, error) {
	const shown = 6
	name, permissions := ui.Cell{Text: role.Name, Sub: role.Description}, ui.Names(role.Permissions[:min(shown, len(role.Permissions))])
	editable := r.Can(authz.ManageRBAC) && role.CheckGrantable(r.Actor) == nil
	if !editable {
		permissions = ui.Names(role.Permissions) // there is no dialog in which to see the rest
	} else if more := len(role.Permissions) - shown; more > 0 {
		permissions.Sub = "and " + ui.Number(more) + " more"
	}
	actions := []ui.Action{button(r, "Permissions", rolesPath, role.Name, "permissions"), button(r, "Edit", rolesPath, role.Name, "edit")}
	if role.BuiltIn() {
		name.Badges = []ui.Badge{{Text: "Built in", Tone: "secondary"}}
	} else {
		actions = append(actions, button(r, "Delete", rolesPath, role.Name, "delete"))
	}
	if !editable {
		actions = nil
	}
	if role.Powerless() {
		name.Sub = powerlessHere
	}
	var holders ui.Cell
	if r.Can(authz.ReadAccounts) {
		holders = ui.Cell{Text: "See holders", Link: r.URL(grantsPath, "role", role.Name)}
	}
	return ui.Row{Cells: []ui.Cell{name, permissions, holders}, Actions: actions}, nil
}

func roleFields(_ *ui.Request, role *rbac.Role) ([]ui.Field, error) {
	name := ui.Field{Name: "name", Label: "Name", Required: true, Help: "Programs go by this name, so it cannot change later."}
	description := ui.Field{Name: "description", Label: "Description", Type: "textarea", Required: true}
	if role != nil {
		name.Value, name.ReadOnly, description.Value = role.Name, true, role.Description
	}
	return []ui.Field{name, description}, nil
}

// roleSelect is a dropdown of the tenant's roles; blank labels the choice of none.
func (c *console) roleSelect(r *ui.Request, name, label, blank string) (ui.Field, error) {
	return c.roleSelectWithout(r, name, label, blank, func(rbac.Role) bool { return false })
}

// assignableRoleSelect is a dropdown of the roles that the actor may assign, and that give what they stand for.
func (c *console) assignableRoleSelect(r *ui.Request, blank string) (ui.Field, error) {
	return c.roleSelectWithout(r, "role", "Role", blank, func(role rbac.Role) bool {
		return role.Powerless() || role.CheckGrantable(r.Actor) != nil
	})
}

func (c *console) roleSelectWithout(r *ui.Request, name, label, blank string, omit func(rbac.Role) bool) (ui.Field, error) {
	roles, err := c.RBAC.ListRoles(r.Ctx, r.Actor, r.TenantID, "", largestPage)
	if roles.Next != "" {
		return ui.Field{Name: name, Label: label, Type: "text"}, err
	}
	roles.Items = slices.DeleteFunc(roles.Items, omit)
	names := paging.Map(roles, func(role rbac.Role) string { return role.Name }).Items
	return ui.Field{Name: name, Label: label, Type: "select", Options: append([]ui.Option{{Label: blank}}, ui.Choices(names...)...)}, err
}

func (c *console) rolePermissionsForm(r *ui.Request) (ui.Form, error) {
	role, err := c.getRole(r)
	if err != nil {
		return ui.Form{}, err
	}
	impact, err := c.RBAC.Impact(r.Ctx, r.Actor, r.TenantID, r.Param("id"))
	if err != nil {
		return ui.Form{}, err
	}
	defined, err := c.RBAC.ListPermissions(r.Ctx, r.Actor, r.TenantID, "", largestPage)
	if err != nil {
		return ui.Form{}, err
	}
	form := ui.Form{Title: "Permissions of " + role.Name, Intro: "Held by " + countPeople(impact.Holders, impact.Capped) + ".", Submit: "Save"}
	boxes := ui.Field{Name: "permissions", Label: "Holders of this role may", Type: "checkboxes"}
	for _, p := range defined.Items {
		held, fixed := slices.Contains(role.Permissions, p.Key()), slices.Contains(role.FixedPermissions(), p.Key())
		option := ui.Option{Value: p.Key(), Label: p.Key(), Help: p.Description, Checked: held, Locked: fixed}
		if p.CheckGrantable(r.Actor) != nil {
			option.Locked, option.Help = true, "It carries admin power that you lack."
		} else if p.Powerless() {
			option.Locked, option.Help = fixed || !held, powerlessHere
		}
		if n := impact.Losers[p.Key()]; n > 0 && !fixed {
			option.Warning = "Without it here, " + countPeople(n, impact.Capped) + " would lose it."
			danger, err := c.own.AdminWarning(r, rbac.Removal{Role: role.Name, Permission: p.Key()})
			if err != nil {
				return ui.Form{}, err
			}
			option.Warning = strings.TrimSpace(option.Warning + " " + danger)
		}
		boxes.Options = append(boxes.Options, option)
	}
	if defined.Next != "" {
		boxes.Help = "These are the first 1,000 permissions. The API reaches the others."
	}
	form.Fields = append(form.Fields, boxes)
	return form, nil
}

func (c *console) saveRolePermissions(r *ui.Request) (ui.Outcome, error) {
	// A script's post has no baseline. It names in "had" the permissions that go unless it also ticks them.
	had, ticked := slices.Concat(r.StoredTicks("permissions"), r.Values("had")), r.Values("permissions")
	only := func(in, notIn []string) []string {
		return slices.DeleteFunc(slices.Clone(in), func(key string) bool { return slices.Contains(notIn, key) })
	}
	return ui.Outcome{Message: "Permissions saved.", Event: "permissionsSaved"},
		c.RBAC.ChangeRolePermissions(r.Ctx, r.Actor, r.TenantID, r.Param("id"), only(ticked, had), only(had, ticked))
}
