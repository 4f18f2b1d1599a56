package console

import (
	"cmp"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/apikey"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

// few is how much of a list a user's page shows.
var few = paging.Request{Size: 5}

func (c *console) userDetail(r *ui.Request) error {
	a, err := c.getUser(r)
	if err != nil {
		return err
	}
	u, err := c.withObstacles(r, a)
	if err != nil {
		return err
	}
	page := ui.Page{Title: a.Email, Intro: a.Name, Badge: &u.badges()[0], Back: &ui.Action{Label: "Users", URL: r.URL(usersPath)}}
	if page.Actions, err = c.stateActions(r, u); err != nil {
		return err
	}
	var sections []ui.Section
	for _, build := range []func(*ui.Request, account.Account) (ui.Section, error){
		c.twinsSection, c.profileSection, c.accessSection, c.effectiveSection, c.factorsSection,
		c.providersSection, c.keysSection, c.sessionsSection, c.historySection,
	} {
		section, err := build(r, a)
		if err != nil {
			return err
		}
		if section.Title != "" {
			sections = append(sections, section)
		}
	}
	return r.Details(page, sections...)
}

// stateActions returns the changes of state that would have an effect on the user, and would not be refused.
func (c *console) stateActions(r *ui.Request, u user) (actions []ui.Action, err error) {
	for _, action := range userActions {
		if !action.applies(u) {
			continue
		}
		offered, err := offer(action.may(c.Accounts, r.Ctx, r.Actor, r.TenantID, u.ID), action.button(r, u.ID))
		if err != nil {
			return nil, err
		}
		actions = append(actions, offered...)
	}
	purge, err := offer(c.Accounts.MayPurge(r.Ctx, r.Actor, r.TenantID, u.ID), button(r, "Purge", usersPath, u.ID, "delete", "then", r.URL(usersPath)))
	return append(actions, purge...), err
}

// whyLimited tells someone who manages accounts why this one's page lacks some of the usual buttons.
func (c *console) whyLimited(r *ui.Request, a account.Account) (string, error) {
	answer := c.Accounts.MayDisable(r.Ctx, r.Actor, r.TenantID, a.ID)
	if ok, err := allowed(answer); ok || err != nil || !r.Can(authz.ManageAccounts) {
		return "", err
	}
	if fault.Is(answer, fault.Forbidden) {
		return "This account has admin power that you lack, so you cannot change it.", nil
	}
	return "It cannot be disabled or demoted: " + fault.From(answer).Message + ".", nil
}

func (c *console) profileSection(r *ui.Request, a account.Account) (ui.Section, error) {
	intro, introErr := c.whyLimited(r, a)
	actions, err := c.ifManaging(r, a.ID, button(r, "Edit", usersPath, a.ID, "edit"),
		button(r, "Change e-mail", usersPath, a.ID, "email"), button(r, "Set password", usersPath, a.ID, "password"))
	password := "Set"
	if a.PasswordHash == "" {
		password = "None"
	} else if a.MustChangePassword {
		password = "Temporary: it must be changed at the next sign-in"
	}
	return ui.Section{
		Title: "Profile", Intro: intro, Actions: actions,
		Facts: []ui.Fact{
			{Label: "Name", Cell: ui.OrNone(a.Name)},
			{Label: "Username", Cell: ui.OrNone(a.Username)},
			{Label: "Password", Cell: ui.Cell{Text: password}},
			{Label: "Id", Cell: ui.Cell{Text: a.ID, Code: true, Copy: true}},
			{Label: "Created", Cell: ui.Cell{Time: &a.Created}},
			{Label: "Changed", Cell: ui.Cell{Time: &a.Modified}},
		},
	}, cmp.Or(introErr, err)
}

func (c *console) accessSection(r *ui.Request, a account.Account) (ui.Section, error) {
	roles, rolesErr := c.grantChips(r, a, authz.RoleGrant)
	permissions, permissionsErr := c.grantChips(r, a, authz.PermissionGrant)
	actions, err := offer(c.RBAC.MayChangeGrants(r.Ctx, r.Actor, r.TenantID, a.ID),
		ui.Opens("Assign role", r.URL(grantsPath+"/new", "user", a.Email)),
		ui.Opens("Assign permission", r.URL(grantsPath+"/new", "user", a.Email, "kind", string(authz.PermissionGrant))))
	return ui.Section{
		Title: "Access", Actions: actions, Facts: []ui.Fact{{Label: "Roles", Cell: roles}, {Label: "Direct permissions", Cell: permissions}},
	}, cmp.Or(rolesErr, permissionsErr, err)
}

func (c *console) providersSection(r *ui.Request, a account.Account) (ui.Section, error) {
	if len(a.Links) == 0 {
		return ui.Section{}, nil
	}
	rows := ui.Table{Columns: []string{"Provider", "Identity"}}
	for _, link := range a.Links {
		unlink, err := offer(c.Accounts.MayUnlink(r.Ctx, r.Actor, a, link.Provider),
			ui.Opens("Unlink", r.URL(ui.Path(usersPath, a.ID, "providers", link.Provider, "unlink"))).Risky())
		if err != nil {
			return ui.Section{}, err
		}
		rows.Rows = append(rows.Rows, ui.Row{Cells: []ui.Cell{{Text: link.Provider}, {Text: link.Subject, Code: true}}, Actions: unlink})
	}
	return ui.Section{Title: "Linked providers", Table: &rows}, nil
}

// seeAll leads to the rest of a list, if there is more.
func seeAll(section *ui.Section, next, address string) {
	if next != "" {
		section.Actions = append(section.Actions, ui.Action{Label: "See all", About: section.Title, URL: address})
	}
}

func (c *console) keysSection(r *ui.Request, a account.Account) (ui.Section, error) {
	page, err := c.APIKeys.List(r.Ctx, r.Actor, r.TenantID, apikey.Filter{AccountID: a.ID}, few)
	section := ui.Section{Title: "API keys"}
	if err == nil {
		section.Actions, err = c.ifManaging(r, a.ID, ui.Opens("New API key", r.URL(keysPath+"/new", "user", a.Email)))
	}
	seeAll(&section, page.Next, r.URL(keysPath, "account", a.ID))
	return c.keyTable().excerpt(r, section, page, err)
}

func (c *console) sessionsSection(r *ui.Request, a account.Account) (ui.Section, error) {
	page, err := c.Sessions.List(r.Ctx, r.Actor, r.TenantID, session.Filter{AccountID: a.ID}, few)
	section := ui.Section{Title: "Sessions"}
	if err == nil && len(page.Items) > 0 {
		section.Actions, err = c.ifManaging(r, a.ID, button(r, "Revoke all", usersPath, a.ID, "revoke-sessions").Risky())
	}
	seeAll(&section, page.Next, r.URL(sessionsPath, "account", a.ID))
	return c.sessionTable().excerpt(r, section, page, err)
}

func (c *console) historySection(r *ui.Request, a account.Account) (ui.Section, error) {
	if !r.Can(authz.TenantAdmin) {
		return ui.Section{}, nil
	}
	page, err := c.Activity.List(r.Ctx, r.Actor, r.TenantID, activity.Filter{TargetID: a.ID}, few)
	section := ui.Section{Title: "History", Actions: []ui.Action{{Label: "What they did", URL: ui.Address(logsPath, "tenant", r.TenantID, "actor", a.ID)}}}
	seeAll(&section, page.Next, ui.Address(logsPath, "tenant", r.TenantID, "target", a.ID))
	return c.logTable().excerpt(r, section, page, err)
}
