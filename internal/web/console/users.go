package console

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/web/own"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const (
	usersPath = "/gui/users"
	// A lockout is no status of an account, but the list shows and filters it as one.
	lockedFilter, lockedLabel = "locked", "Locked out"
	suspendedLabel            = "Tenant suspended"
)

func (c *console) userRoutes(routes *ui.Routes) {
	resource[account.Account]{
		path: usersPath, noun: "user", event: "user", manage: authz.ManageAccounts, intro: "The people and programs that can sign in.",
		table: table[account.Account]{
			columns: []string{"User", "Status", "Roles", "Created"}, search: "Search by e-mail, username or name",
			empty: "No users yet. Add the first with “New user”.", filters: c.userFilters, bulk: bulkActions, list: c.listUsers, row: c.userRow,
		},
		get: c.getUser, name: func(a account.Account) string { return a.Email }, fields: c.userFields, create: c.createUser,
		update: func(r *ui.Request, a account.Account) error {
			return c.Accounts.Update(r.Ctx, r.Actor, r.TenantID, a.ID, account.Patch{Name: r.Sent("name"), Username: r.Sent("username")})
		},
		actions:    c.usersPageActions,
		deleteVerb: "Purge", deleted: "purged",
		deleteWarning: func(r *ui.Request, a account.Account) (string, error) {
			return "This removes the account with its roles, keys and sessions, and erases its personal data from the activity log. " +
				"It cannot be undone; deactivating can.", c.Accounts.MayPurge(r.Ctx, r.Actor, r.TenantID, a.ID)
		},
		deleteNote: func(r *ui.Request, a account.Account) (string, error) {
			return c.own.AdminWarning(r, rbac.Removal{AccountID: a.ID})
		},
		remove: func(r *ui.Request, a account.Account) error {
			return c.Accounts.Purge(r.Ctx, r.Actor, r.TenantID, a.ID)
		},
	}.mount(routes)
	routes.Add("GET /gui/users/search", authz.ReadAccounts, c.suggestUsers)
	routes.Add("GET /gui/users/{id}", authz.ReadAccounts, c.userDetail)
	routes.Edit("/gui/users/{id}/email", authz.ManageAccounts, c.userEmailForm, c.changeUserEmail)
	routes.Dialog("/gui/users/{id}/password", authz.ManageAccounts, c.userPasswordForm, c.setUserPassword)
	c.own.MailDialog(routes, "/gui/users/invite", authz.ManageAccounts, c.inviteForm, func(r *ui.Request) (ui.Outcome, error) {
		a, err := c.SelfService.Invite(r.Ctx, r.Actor, r.TenantID, userDraft(r))
		return ui.Outcome{Message: "Invitation sent to " + a.Email + ".", Event: "userInvited"}, err
	})
	c.userActionRoutes(routes)
	c.userFinderRoutes(routes)
	c.transferRoutes(routes)
}

func (c *console) usersPageActions(r *ui.Request) []ui.Action {
	actions := slices.Concat(
		ifAble(r, authz.SystemAdmin, ui.Action{Label: "Find in all tenants", Icon: "search", URL: r.URL(finderPath)}),
		[]ui.Action{ui.Opens("Export", r.URL(exportPath))},
		ifAble(r, authz.ManageAccounts, ui.Opens("Import", r.URL(importsPath))))
	if c.SelfService.MayInvite(r.Ctx, r.Actor, r.TenantID) == nil {
		actions = append(actions, ui.Opens("Invite", r.URL(usersPath+"/invite")))
	}
	return actions
}

func (c *console) getUser(r *ui.Request) (account.Account, error) {
	return c.Accounts.Get(r.Ctx, r.Actor, r.TenantID, r.Param("id"))
}

func (c *console) listUsers(r *ui.Request, page paging.Request) (paging.Page[account.Account], error) {
	filter := account.Filter{Query: r.Value("q"), Status: account.Status(r.Value("status")), Role: r.Value("role")}
	if filter.Status == lockedFilter {
		filter.Status = ""
		return c.Accounts.ListLocked(r.Ctx, r.Actor, r.TenantID, filter, page)
	}
	return c.Accounts.List(r.Ctx, r.Actor, r.TenantID, filter, page)
}

func (c *console) userFilters(r *ui.Request) ([]ui.Field, error) {
	status := ui.Field{Name: "status", Label: "Status", Type: "select", Options: []ui.Option{{Label: "Any status"}}}
	for _, s := range []account.Status{account.Active, account.Unverified, account.Disabled, account.Deleted} {
		status.Options = append(status.Options, ui.Option{Value: string(s), Label: statusBadge(s).Text})
	}
	status.Options = append(status.Options, ui.Option{Value: lockedFilter, Label: lockedLabel})
	if !r.Can(authz.ReadRBAC) {
		return []ui.Field{status}, nil
	}
	role, err := c.roleSelect(r, "role", "Role", "Any role")
	return []ui.Field{status, role}, err
}

func statusBadge(status account.Status) ui.Badge {
	return map[account.Status]ui.Badge{
		account.Active: {Text: "Active", Tone: "success"}, account.Unverified: {Text: "Unverified", Tone: "warning"},
		account.Disabled: {Text: "Disabled", Tone: "danger"}, account.Deleted: {Text: "Deactivated", Tone: "secondary"},
	}[status]
}

func userCell(r *ui.Request, a account.Account) ui.Cell {
	return ui.Cell{Text: a.Email, Sub: cmp.Or(a.Name, a.Username), Link: r.URL(ui.Path(usersPath, a.ID))}
}

// owner returns the account that a key or session belongs to, which is empty if it is gone, and a cell that names it.
func (c *console) owner(r *ui.Request, id string) (account.Account, ui.Cell, error) {
	owner, err := c.Accounts.Get(r.Ctx, r.Actor, r.TenantID, id)
	if fault.Is(err, fault.NotFound) {
		return account.Account{}, ui.Cell{Text: "A purged account"}, nil
	}
	return owner, ui.Cell{Text: owner.Email, Link: r.URL(ui.Path(usersPath, id))}, err
}

// user is an account, and what keeps it out besides its own status.
type user struct {
	account.Account
	locked, tenantSuspended bool
}

func (c *console) withObstacles(r *ui.Request, a account.Account) (user, error) {
	locked, lockErr := c.Accounts.IsLocked(r.Ctx, r.Actor, a.TenantID, a.ID)
	suspended, err := c.isSuspended(r, a.TenantID)
	return user{a, locked, suspended}, cmp.Or(lockErr, err)
}

// obstacles says what keeps the user out, the more lasting cause first.
func (u user) obstacles() (badges []ui.Badge) {
	if u.Status() != account.Active {
		badges = append(badges, statusBadge(u.Status()))
	}
	if u.tenantSuspended {
		badges = append(badges, ui.Badge{Text: suspendedLabel, Tone: "warning"})
	}
	if u.locked {
		badges = append(badges, ui.Badge{Text: lockedLabel, Tone: "danger"})
	}
	return badges
}

// badges returns the user's obstacles, or says that they are active.
func (u user) badges() []ui.Badge {
	if obstacles := u.obstacles(); len(obstacles) > 0 {
		return obstacles
	}
	return []ui.Badge{statusBadge(account.Active)}
}

func (c *console) userRow(r *ui.Request, a account.Account) (ui.Row, error) {
	u, err := c.withObstacles(r, a)
	return ui.Row{ID: a.ID, Cells: []ui.Cell{userCell(r, a), {Badges: u.badges()}, ui.Names(a.Roles()), {Time: &a.Created}}}, err
}

func (c *console) userFields(r *ui.Request, a *account.Account) ([]ui.Field, error) {
	if a != nil {
		return own.ProfileFields(*a), nil
	}
	password := ui.NewPassword("password", "Password", false)
	password.Help = "Optional. " + password.Help
	fields := append([]ui.Field{{Name: "email", Label: "E-mail", Type: "email", Required: true}}, append(own.ProfileFields(account.Account{}), password, temporarySwitch(false))...)
	if !r.Can(authz.ManageRBAC) {
		return fields, nil
	}
	role, err := c.assignableRoleSelect(r, "No role")
	return append(fields, role), err
}

const mustChangeField = "mustChangePassword"

func temporarySwitch(on bool) ui.Field {
	return ui.Switch(mustChangeField, "Temporary password", "They must choose their own when they sign in with it.", on)
}

func (c *console) inviteForm(r *ui.Request) (ui.Form, error) {
	fields, err := c.userFields(r, nil)
	return ui.Form{
		Title: "Invite a user" + inTenant(r, "to"), Intro: "They get a link, good for a week, with which they choose their own password.", Submit: "Send invitation",
		Fields: slices.DeleteFunc(fields, func(f ui.Field) bool {
			return f.Name == "password" || f.Name == "username" || f.Name == mustChangeField
		}),
	}, err
}

func userDraft(r *ui.Request) account.Draft {
	draft := account.Draft{Email: r.Value("email"), Name: r.Value("name"), Username: r.Value("username"), Password: r.Value("password")}
	draft.MustChangePassword = r.On(mustChangeField)
	if role := r.Value("role"); role != "" {
		draft.Roles = []string{role}
	}
	return draft
}

func (c *console) createUser(r *ui.Request) (ui.Outcome, error) {
	a, err := c.Accounts.Create(r.Ctx, r.Actor, r.TenantID, userDraft(r))
	return ui.Outcome{Message: "User " + a.Email + " created."}, err
}

// accountField picks a user by searching, since a tenant has too many for a dropdown.
func accountField(r *ui.Request) ui.Field {
	if !r.Can(authz.ReadAccounts) {
		return ui.Field{Name: "user", Label: "User", Required: true, Value: r.Value("user"), Help: "Their full e-mail address, or their id."}
	}
	return ui.Field{Name: "user", Label: "User", Type: "account", Required: true, Value: r.Value("user"), Suggest: r.URL("/gui/users/search")}
}

func (c *console) suggestUsers(r *ui.Request) error {
	query := text.Clip(cmp.Or(r.Value("user"), r.Value("q")), text.MaxEmail)
	found, err := c.Accounts.List(r.Ctx, r.Actor, r.TenantID, account.Filter{Query: query}, paging.Request{Size: 8})
	if err != nil {
		return err
	}
	return r.Fragment(http.StatusOK, "suggestions", paging.Map(found, func(a account.Account) ui.Option { return ui.Option{Value: a.Email, Label: a.Name} }).Items)
}

// pickedUser returns the account of an accountField.
func (c *console) pickedUser(r *ui.Request) (account.Account, error) {
	get, key := c.Accounts.GetByEmail, "e-mail address"
	if !r.Can(authz.ReadAccounts) {
		get, key = c.Accounts.GetGrantee, "full e-mail address or id"
	}
	a, err := get(r.Ctx, r.Actor, r.TenantID, r.Value("user"))
	if fault.Is(err, fault.NotFound) {
		return a, fault.Field("user", "must be the %s of a user of this tenant", key)
	}
	return a, err
}

func (c *console) userEmailForm(r *ui.Request) (ui.Form, error) {
	a, err := c.getUser(r)
	return ui.Form{
		Title: "Change the e-mail address", Intro: "It takes effect at once, and ends the user's sessions.", Submit: "Save",
		Fields: append([]ui.Field{{Name: "email", Label: "E-mail", Type: "email", Value: a.Email, Required: true}}, own.Confirmation(r, a.ID)...),
	}, err
}

func (c *console) changeUserEmail(r *ui.Request) (ui.Outcome, error) {
	return ui.Outcome{Message: "E-mail address changed.", Event: "userUpdated"},
		c.Accounts.ChangeEmail(r.Ctx, r.Actor, r.TenantID, r.Param("id"), r.Value("email"), r.Value("currentPassword"))
}

func (c *console) userPasswordForm(r *ui.Request) (ui.Form, error) {
	a, err := c.getUser(r)
	return ui.Form{
		Title: "Set a password for " + a.Email, Intro: "This ends the user's sessions, and cannot be undone.", Submit: "Save",
		Fields: append([]ui.Field{ui.NewPassword("password", "New password", true), temporarySwitch(a.MustChangePassword)}, own.Confirmation(r, a.ID)...),
	}, err
}

func (c *console) setUserPassword(r *ui.Request) (ui.Outcome, error) {
	patch := account.Patch{Password: new(r.Value("password")), MustChangePassword: new(r.On(mustChangeField)), CurrentPassword: r.Value("currentPassword")}
	err := c.Accounts.Update(r.Ctx, r.Actor, r.TenantID, r.Param("id"), patch)
	if err == nil && r.Param("id") == r.Actor.AccountID {
		err = c.own.KeepDeviceKnown(r, r.TenantID, r.Actor.AccountID)
	}
	return ui.Outcome{Message: "Password set.", Event: "userUpdated"}, err
}
