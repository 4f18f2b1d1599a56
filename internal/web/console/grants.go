package console

import (
	"cmp"
	"slices"
	"strings"
	"time"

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
		path: grantsPath, noun: "grant", event: "userRole", manage: authz.ManageRBAC, intro: "Who holds which role.",
		table: table[account.Account]{
			columns: []string{"User", "Roles", "Direct permissions"}, search: "Search users", empty: "No users yet. Add some under Users.",
			list: c.listGrantees, row: c.grantsRow, adjust: explainLookUp,
			filters: func(r *ui.Request) ([]ui.Field, error) {
				if !r.Can(authz.ReadAccounts) {
					return nil, nil
				}
				role, err := c.roleSelect(r, "role", "Role", "Any role")
				return []ui.Field{role}, err
			},
		},
		createVerb: "Assign role", fields: c.grantFields, create: c.assign,
		adjustForm: func(r *ui.Request, form *ui.Form) { form.Title = "Assign " + string(grantKind(r)) },
		get: func(r *ui.Request) (account.Account, error) {
			return c.Accounts.GetGrantee(r.Ctx, r.Actor, r.TenantID, r.Param("id"))
		},
		name: func(a account.Account) string { return "from " + cmp.Or(a.Email, "this user") }, deleteVerb: "Revoke", deleted: "revoked",
		deleteNote: c.grantRemovalNote,
		deleteWarning: func(r *ui.Request, a account.Account) (string, error) {
			grant := string(grantKind(r)) + " “" + grantName(r) + "”"
			err := c.RBAC.MayRevoke(r.Ctx, r.Actor, r.TenantID, a.ID, grantKind(r), grantName(r))
			if a.Grants.Find(grantKind(r), grantName(r)) == nil {
				return "They no longer hold the " + grant + ", so this changes nothing.", err
			}
			return "They lose the " + grant + " on their next request.", err
		},
		remove: func(r *ui.Request, a account.Account) error {
			return c.RBAC.Revoke(r.Ctx, r.Actor, r.TenantID, a.ID, grantKind(r), grantName(r))
		},
	}.mount(routes)
}

// listGrantees lists users or, for an actor who may not, looks up the one that the search names in full.
func (c *console) listGrantees(r *ui.Request, page paging.Request) (paging.Page[account.Account], error) {
	if r.Can(authz.ReadAccounts) {
		return c.listUsers(r, page)
	}
	a, answer := c.Accounts.GetGrantee(r.Ctx, r.Actor, r.TenantID, r.Value("q"))
	if found, err := allowed(answer); !found {
		return paging.Page[account.Account]{}, err
	}
	return singlePage([]account.Account{a}, nil)
}

func explainLookUp(r *ui.Request, list *ui.List) {
	if r.Can(authz.ReadAccounts) {
		return
	}
	key := "id"
	if r.Can(authz.ManageRBAC) {
		key = "full e-mail address or id"
	}
	list.Search, list.Empty = "A user's "+key, "You may not list users. Type one's "+key+" to see their roles."
	if list.Query != "" {
		list.Empty = "No user has this " + key + "."
	}
}

func (c *console) grantsRow(r *ui.Request, a account.Account) (ui.Row, error) {
	name := ui.Cell{Text: cmp.Or(a.Email, a.ID)}
	if r.Can(authz.ReadAccounts) {
		name = userCell(r, a)
	}
	roles, rolesErr := c.grantChips(r, a, authz.RoleGrant)
	permissions, permissionsErr := c.grantChips(r, a, authz.PermissionGrant)
	actions, err := offer(c.RBAC.MayChangeGrants(r.Ctx, r.Actor, r.TenantID, a.ID), ui.Opens("Assign", r.URL(grantsPath+"/new", "user", name.Text)))
	return ui.Row{Cells: []ui.Cell{name, roles, permissions}, Actions: actions}, cmp.Or(rolesErr, permissionsErr, err)
}

func grantKind(r *ui.Request) authz.GrantKind {
	if r.Value("kind") == string(authz.PermissionGrant) {
		return authz.PermissionGrant
	}
	return authz.RoleGrant
}

func grantName(r *ui.Request) string { return strings.TrimSpace(r.Value(string(grantKind(r)))) }

func (c *console) grantChips(r *ui.Request, a account.Account, kind authz.GrantKind) (ui.Cell, error) {
	cell := ui.Names(a.Grants.Names(kind))
	if len(cell.Chips) == 0 {
		return ui.OrNone(""), nil
	}
	for i, chip := range cell.Chips {
		cell.Chips[i].Note = untilLabel(r, a.Grants.Find(kind, chip.Text).Expires)
		revocable, err := allowed(c.RBAC.MayRevoke(r.Ctx, r.Actor, r.TenantID, a.ID, kind, chip.Text))
		if err != nil {
			return cell, err
		}
		if revocable {
			cell.Chips[i].Remove = r.URL(ui.Path(grantsPath, a.ID, "delete"), "kind", string(kind), string(kind), chip.Text)
		}
	}
	return cell, nil
}

func (c *console) grantRemovalNote(r *ui.Request, a account.Account) (string, error) {
	return c.own.AdminWarning(r, rbac.GrantRemoval(a.ID, grantKind(r), grantName(r)))
}

func (c *console) grantFields(r *ui.Request, _ *account.Account) ([]ui.Field, error) {
	fields := []ui.Field{ui.Hidden("kind", string(grantKind(r))), ui.Hidden(askField, "true"), accountField(r)}
	end := ui.Field{Name: "expires", Label: "End", Type: "datetime-local", Help: "Optional. It stops counting at that instant. Assigning again replaces the end."}
	if grantKind(r) == authz.RoleGrant {
		role, err := c.assignableRoleSelect(r, "Choose a role")
		return append(fields, role, end), err
	}
	defined, err := c.RBAC.ListPermissions(r.Ctx, r.Actor, r.TenantID, "", largestPage)
	permission := ui.Field{Name: "permission", Label: "Permission", Help: "For exceptions. A role is easier to keep track of."}
	if defined.Next == "" {
		defined.Items = slices.DeleteFunc(defined.Items, func(p rbac.Permission) bool { return p.Powerless() || p.CheckGrantable(r.Actor) != nil })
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
	if r.On(askField) {
		if form, err := c.confirmEndForm(r, a, expires); err != nil || form.Note != "" {
			return ui.Outcome{Next: &form, Event: "confirmationNeeded"}, err
		}
	}
	return ui.Outcome{Message: ui.Capital(string(grantKind(r))) + " assigned."},
		c.RBAC.AssignUntil(r.Ctx, r.Actor, r.TenantID, a.ID, grantKind(r), grantName(r), expires)
}

// askField marks a post of the page's own form. Neither a confirmation nor a script sends it, so theirs act at once.
const askField = "_ask"

// confirmEndForm asks again before the end of a grant is changed. Without a Note there is no need to.
func (c *console) confirmEndForm(r *ui.Request, a account.Account, end *time.Time) (ui.Form, error) {
	kind, name := grantKind(r), grantName(r)
	held := a.Grants.Find(kind, name)
	if held == nil || endLabel(r, held.Expires) == endLabel(r, end) || (end != nil && !end.After(r.Site.Now())) {
		return ui.Form{}, nil
	}
	if err := c.mayChangeEnd(r, a, end); err != nil {
		return ui.Form{}, err
	}
	form := ui.Form{
		Title: "Give this " + string(kind) + " an end?", Action: r.URL(grantsPath), Submit: "Set the end", Danger: true,
		Facts: []ui.Fact{
			{Label: "User", Cell: ui.Cell{Text: cmp.Or(a.Email, a.ID)}},
			{Label: ui.Capital(string(kind)), Cell: ui.Cell{Text: name}},
			{Label: "New end", Cell: ui.Cell{Text: endLabel(r, end)}},
		},
		Fields: []ui.Field{ui.Hidden("user", r.Value("user")), ui.Hidden("kind", string(kind)), ui.Hidden(string(kind), name)},
	}
	if end != nil {
		form.Fields = append(form.Fields, ui.Hidden("expires", end.Format(time.RFC3339)))
	}
	var err error
	switch already := "They already hold it until " + endLabel(r, held.Expires) + ". "; {
	case held.Expires == nil:
		form.Note, err = c.grantRemovalNote(r, a)
	case end == nil:
		form.Title, form.Note, form.Submit = "Make this "+string(kind)+" permanent?", already+"This removes that end.", "Remove the end"
	default:
		form.Title, form.Note = "Change the end of this "+string(kind)+"?", already+"This replaces that end."
	}
	return form, err
}

// mayChangeEnd returns the refusal that a confirmed change would get.
func (c *console) mayChangeEnd(r *ui.Request, a account.Account, end *time.Time) error {
	if err := c.RBAC.MayAssign(r.Ctx, r.Actor, r.TenantID, grantKind(r), grantName(r)); err != nil {
		return err
	}
	if end == nil {
		return c.RBAC.MayChangeGrants(r.Ctx, r.Actor, r.TenantID, a.ID)
	}
	return c.RBAC.MayRevoke(r.Ctx, r.Actor, r.TenantID, a.ID, grantKind(r), grantName(r))
}

func endLabel(r *ui.Request, end *time.Time) string {
	if end == nil {
		return "None"
	}
	return r.Exact(*end)
}
