package portal

import (
	"cmp"
	"slices"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/web/entry"
	"github.com/gatehouse-id/gatehouse/internal/web/own"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

func (p *portal) hubRoutes(routes *ui.Routes) {
	routes.Add("GET /saas", authz.None, func(r *ui.Request) error { return r.Go(hubPath) })
	routes.Add("GET "+hubPath, authz.None, p.hub)
	p.own.MailDialog(routes, "/saas/invite", authz.ManageAccounts, func(*ui.Request) (ui.Form, error) {
		return ui.Form{
			Title: "Invite someone", Intro: "They get a link, good for a week, with which they choose their own password.", Submit: "Send invitation",
			Fields: []ui.Field{{Name: "email", Label: "E-mail", Type: "email", Required: true}, {Name: "name", Label: "Name"}},
		}, nil
	}, func(r *ui.Request) (ui.Outcome, error) {
		a, err := p.SelfService.Invite(r.Ctx, r.Actor, r.TenantID, account.Draft{Email: r.Value("email"), Name: r.Value("name")})
		return ui.Outcome{Message: "Invitation sent to " + a.Email + "."}, err
	})
}

func (p *portal) hub(r *ui.Request) error {
	me, meErr := p.own.Me(r)
	t, tenantErr := p.Tenants.Get(r.Ctx, r.Actor, r.TenantID)
	apps, appsErr := p.applicationsSection(r)
	signIns, signInsErr := p.signInsSection(r)
	people, peopleErr := p.peopleSections(r)
	if err := cmp.Or(meErr, tenantErr, appsErr, signInsErr, peopleErr); err != nil {
		return err
	}
	roles := ui.OrNone("")
	if len(r.Actor.Roles) > 0 {
		roles = ui.Names(r.Actor.Roles)
	}
	organisation := ui.Section{Title: "Your organisation", Facts: []ui.Fact{
		{Label: "Name", Cell: ui.Cell{Text: t.Brand(), Sub: t.Domain}}, {Label: "Signed in as", Cell: ui.Cell{Text: me.Email}}, {Label: "Your roles", Cell: roles},
	}}
	page := ui.Page{Title: "Welcome, " + cmp.Or(me.Name, me.Email)}
	if r.Actor.Power != authz.None {
		page.Actions = []ui.Action{{Label: "Admin console", Icon: "speedometer2", URL: consoleAddress(r, "/gui/")}}
	}
	return r.Details(page, slices.Concat([]ui.Section{apps, organisation}, people, []ui.Section{signIns})...)
}

// consoleAddress leads to a page of the console, by way of a sign-in that knows who is coming.
func consoleAddress(r *ui.Request, path string, pairs ...string) string {
	return ui.Address(entry.ConsoleSignIn, "tenant", r.TenantID, "email", r.Actor.Email, "redirect", ui.Address(path, pairs...))
}

func (p *portal) signInsSection(r *ui.Request) (ui.Section, error) {
	entries, err := p.Activity.ListOwn(r.Ctx, r.Actor, activity.SignedIn, paging.Request{Size: 5})
	table := ui.Table{Columns: []string{"Where", "From", "When"}, Empty: "None yet."}
	for _, e := range entries.Items {
		channel, _ := e.After["door"].(string)
		method, _ := e.After["method"].(string)
		table.Rows = append(table.Rows, ui.Row{Cells: []ui.Cell{{Text: own.ChannelName(session.Channel(channel)), Sub: "By " + method}, {Text: e.IP}, {Time: &e.Time}}})
	}
	return ui.Section{Title: "Recent sign-ins", Intro: "If one was not you, change your password under My account.", Table: &table}, err
}

// peopleSections shows an admin the first members and the open invitations.
func (p *portal) peopleSections(r *ui.Request) (sections []ui.Section, err error) {
	if !r.Can(authz.ReadAccounts) {
		return nil, nil
	}
	for _, part := range []struct {
		title, empty string
		status       account.Status
	}{{"Members", "Nobody yet.", account.Active}, {"Invitations", "Nobody has an invitation or a registration to finish.", account.Unverified}} {
		found, err := p.Accounts.List(r.Ctx, r.Actor, r.TenantID, account.Filter{Status: part.status}, paging.Request{Size: 10, Count: true})
		if err != nil {
			return nil, err
		}
		section := ui.Section{Title: part.title, Table: &ui.Table{Columns: []string{"Person", "Roles", "Added"}, Empty: part.empty}}
		for _, a := range found.Items {
			section.Table.Rows = append(section.Table.Rows, ui.Row{Cells: []ui.Cell{{Text: a.Email, Sub: a.Name}, ui.Names(a.Roles()), {Time: &a.Created}}})
		}
		if found.Next != "" {
			section.Actions = []ui.Action{{Label: "See all " + ui.Number(found.Total), URL: consoleAddress(r, "/gui/users", "status", string(part.status))}}
		}
		if part.status == account.Unverified && r.Can(authz.ManageAccounts) {
			section.Actions = append(section.Actions, ui.Opens("Invite", "/saas/invite"))
		}
		sections = append(sections, section)
	}
	return sections, nil
}
