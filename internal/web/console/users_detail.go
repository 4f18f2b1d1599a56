package console

import (
	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/apikey"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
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
	locked, err := c.Accounts.IsLocked(r.Ctx, r.Actor, r.TenantID, a.ID)
	if err != nil {
		return err
	}
	page := ui.Page{Title: a.Email, Intro: a.Name, Badge: new(statusBadge(a.Status())), Back: &ui.Action{Label: "Users", URL: r.URL(usersPath)}}
	if locked {
		page.Badge = &ui.Badge{Text: "Locked out", Tone: "danger"}
	}
	if r.Can(authz.ManageAccounts) {
		applies := map[string]bool{"enable": !a.Enabled, "disable": a.Enabled, "unlock": locked, "restore": a.Deleted, "deactivate": !a.Deleted}
		for _, action := range userActions {
			if applies[action.name] {
				page.Actions = append(page.Actions, action.button(r, a.ID))
			}
		}
		if !r.Actor.Is(r.TenantID, a.ID) {
			page.Actions = append(page.Actions, button(r, "Purge", usersPath, a.ID, "delete", "then", r.URL(usersPath)))
		}
	}
	var sections []ui.Section
	for _, build := range []func(*ui.Request, account.Account) (ui.Section, error){
		c.twinsSection, profileSection, c.accessSection, c.effectiveSection, c.factorsSection, providersSection, c.keysSection, c.sessionsSection, c.historySection,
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

// ifAble returns the actions if the actor has the power for them.
func ifAble(r *ui.Request, power authz.Power, actions ...ui.Action) []ui.Action {
	if !r.Can(power) {
		return nil
	}
	return actions
}

func profileSection(r *ui.Request, a account.Account) (ui.Section, error) {
	password := "Set"
	if a.PasswordHash == "" {
		password = "None"
	} else if a.MustChangePassword {
		password = "Temporary: it must be changed at the next sign-in"
	}
	return ui.Section{
		Title: "Profile",
		Actions: ifAble(r, authz.ManageAccounts, button(r, "Edit", usersPath, a.ID, "edit"),
			button(r, "Change e-mail", usersPath, a.ID, "email"), button(r, "Set password", usersPath, a.ID, "password")),
		Facts: []ui.Fact{
			{Label: "Name", Cell: ui.OrNone(a.Name)},
			{Label: "Username", Cell: ui.OrNone(a.Username)},
			{Label: "Password", Cell: ui.Cell{Text: password}},
			{Label: "Id", Cell: ui.Cell{Text: a.ID, Code: true, Copy: true}},
			{Label: "Created", Cell: ui.Cell{Time: &a.Created}},
			{Label: "Changed", Cell: ui.Cell{Time: &a.Modified}},
		},
	}, nil
}

func (c *console) accessSection(r *ui.Request, a account.Account) (ui.Section, error) {
	return ui.Section{
		Title: "Access",
		Actions: ifAble(r, authz.ManageRBAC, ui.Opens("Assign role", r.URL(grantsPath+"/new", "user", a.Email)),
			ui.Opens("Assign permission", r.URL(grantsPath+"/new", "user", a.Email, "kind", string(authz.PermissionGrant)))),
		Facts: []ui.Fact{
			{Label: "Roles", Cell: grantChips(r, a, authz.RoleGrant)},
			{Label: "Direct permissions", Cell: grantChips(r, a, authz.PermissionGrant)},
		},
	}, nil
}

func providersSection(r *ui.Request, a account.Account) (ui.Section, error) {
	if len(a.Links) == 0 {
		return ui.Section{}, nil
	}
	rows := ui.Table{Columns: []string{"Provider", "Identity"}}
	for _, link := range a.Links {
		rows.Rows = append(rows.Rows, ui.Row{
			Cells:   []ui.Cell{{Text: link.Provider}, {Text: link.Subject, Code: true}},
			Actions: ifAble(r, authz.ManageAccounts, ui.Opens("Unlink", r.URL(ui.Path(usersPath, a.ID, "providers", link.Provider, "unlink"))).Risky()),
		})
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
	section := ui.Section{Title: "API keys", Actions: ifAble(r, authz.ManageAccounts, ui.Opens("New API key", r.URL(keysPath+"/new", "user", a.Email)))}
	seeAll(&section, page.Next, r.URL(keysPath, "account", a.ID))
	return c.keyTable().excerpt(r, section, page, err)
}

func (c *console) sessionsSection(r *ui.Request, a account.Account) (ui.Section, error) {
	page, err := c.Sessions.List(r.Ctx, r.Actor, r.TenantID, session.Filter{AccountID: a.ID}, few)
	section := ui.Section{Title: "Sessions"}
	if len(page.Items) > 0 {
		section.Actions = ifAble(r, authz.ManageAccounts, button(r, "Revoke all", usersPath, a.ID, "revoke-sessions").Risky())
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
