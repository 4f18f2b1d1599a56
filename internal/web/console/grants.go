package console

import (
	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const grantsPath = "/gui/user-roles"

// grantRoutes assigns and revokes roles and, with kind=permission, direct permissions.
func (c *console) grantRoutes(routes *ui.Routes) {
	resource[account.Account]{
		path: grantsPath, noun: "grant", event: "userRole", manage: authz.ManageRBAC | authz.ReadAccounts, intro: "Who holds which role.",
		table: table[account.Account]{
			columns: []string{"User", "Roles", "Direct permissions"}, search: "Search users", empty: "No users yet. Add some under Users.", list: c.listUsers,
			filters: func(r *ui.Request) ([]ui.Field, error) {
				role, err := c.roleSelect(r, "role", "Role", "Any role")
				return []ui.Field{role}, err
			},
			row: func(r *ui.Request, a account.Account) (ui.Row, error) {
				return ui.Row{
					Cells:   []ui.Cell{userCell(r, a), grantChips(r, a, authz.RoleGrant), grantChips(r, a, authz.PermissionGrant)},
					Actions: ifAble(r, authz.ManageRBAC, ui.Opens("Assign", r.URL(grantsPath+"/new", "user", a.Email))),
				}, nil
			},
		},
		createVerb: "Assign role", fields: c.grantFields, create: c.assign,
		adjustForm: func(r *ui.Request, form *ui.Form) { form.Title = "Assign " + string(grantKind(r)) },
		get:        c.getUser, name: func(a account.Account) string { return "from " + a.Email }, deleteVerb: "Revoke", deleted: "revoked",
		deleteWarning: func(r *ui.Request, _ account.Account) (string, error) {
			return "They lose the " + string(grantKind(r)) + " “" + grantName(r) + "” on their next request.", nil
		},
		remove: func(r *ui.Request, a account.Account) error {
			return c.RBAC.Revoke(r.Ctx, r.Actor, r.TenantID, a.ID, grantKind(r), grantName(r))
		},
	}.mount(routes)
}

func grantKind(r *ui.Request) authz.GrantKind {
	if r.Value("kind") == string(authz.PermissionGrant) {
		return authz.PermissionGrant
	}
	return authz.RoleGrant
}

func grantName(r *ui.Request) string { return r.Value(string(grantKind(r))) }

func grantChips(r *ui.Request, a account.Account, kind authz.GrantKind) ui.Cell {
	cell := ui.Names(a.Grants.Names(kind))
	if len(cell.Chips) == 0 {
		return ui.OrNone("")
	}
	for i, chip := range cell.Chips {
		cell.Chips[i].Note = untilLabel(r, a.Grants.Find(kind, chip.Text).Expires)
		if r.Can(authz.ManageRBAC) {
			cell.Chips[i].Remove = r.URL(ui.Path(grantsPath, a.ID, "delete"), "kind", string(kind), string(kind), chip.Text)
		}
	}
	return cell
}

func (c *console) grantFields(r *ui.Request, _ *account.Account) ([]ui.Field, error) {
	fields := []ui.Field{ui.Hidden("kind", string(grantKind(r))), accountField(r)}
	end := ui.Field{Name: "expires", Label: "End", Type: "datetime-local", Help: "Optional. It stops counting at that instant. Assigning again replaces the end."}
	if grantKind(r) == authz.RoleGrant {
		role, err := c.roleSelect(r, "role", "Role", "Choose a role")
		return append(fields, role, end), err
	}
	defined, err := c.RBAC.ListPermissions(r.Ctx, r.Actor, r.TenantID, "", largestPage)
	permission := ui.Field{Name: "permission", Label: "Permission", Help: "For exceptions. A role is easier to keep track of."}
	if defined.Next == "" {
		permission.Type = "select"
		permission.Options = append([]ui.Option{{Label: "Choose a permission"}}, ui.Choices(paging.Map(defined, rbac.Permission.Key).Items...)...)
	}
	return append(fields, permission, end), err
}

func (c *console) assign(r *ui.Request) (ui.Outcome, error) {
	a, err := c.pickedUser(r)
	if err != nil {
		return ui.Outcome{}, err
	}
	expires, err := r.Instant("expires")
	if err != nil {
		return ui.Outcome{}, err
	}
	return ui.Outcome{Message: ui.Capital(string(grantKind(r))) + " assigned."},
		c.RBAC.AssignUntil(r.Ctx, r.Actor, r.TenantID, a.ID, grantKind(r), grantName(r), expires)
}
