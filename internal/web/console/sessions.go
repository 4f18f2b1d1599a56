package console

import (
	"cmp"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/web/own"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const sessionsPath = "/gui/sessions"

func (c *console) sessionRoutes(routes *ui.Routes) {
	resource[session.Session]{
		path: sessionsPath, noun: "session", event: "sessionListRefresh, session", manage: authz.ManageAccounts,
		intro: "Everyone who is signed in, across applications.", table: c.sessionTable(),
		actions: func(r *ui.Request) []ui.Action {
			return ifAble(r, authz.TenantAdmin, ui.Opens("Sign everyone out", r.URL(sessionsPath+"/revoke-all")).Risky())
		},
		get: c.getSession, name: func(session.Session) string { return "this session" }, deleteVerb: "Revoke", deleted: "revoked",
		deleteWarning: func(r *ui.Request, s session.Session) (string, error) {
			if s.ID == r.Actor.SessionID {
				return "It is the one that you are using, so you will be signed out.", nil
			}
			return "Its tokens and cookies are refused from the next request on. This cannot be undone.", nil
		},
		remove: func(r *ui.Request, s session.Session) error { return c.Sessions.End(r.Ctx, r.Actor, r.TenantID, s.ID) },
	}.mount(routes)
	routes.Add("GET /gui/sessions/{id}", authz.ReadAccounts, ui.Shows(c.sessionDetail))
	routes.Dialog(sessionsPath+"/revoke-all", authz.TenantAdmin, func(r *ui.Request) (ui.Form, error) {
		return ui.Form{
			Title: "Sign everyone out of " + r.Frame.Scope + "?", Submit: "Sign everyone out", Danger: true,
			Intro: "Every session in this tenant ends, but for the one that you are using. API keys keep working. This cannot be undone.",
		}, nil
	}, func(r *ui.Request) (ui.Outcome, error) {
		return ui.Outcome{Message: "Everyone else is signed out.", Event: "sessionListRefresh"}, c.Sessions.EndEveryone(r.Ctx, r.Actor, r.TenantID)
	})
	routes.Dialog("/gui/users/{id}/revoke-sessions", authz.ManageAccounts, func(r *ui.Request) (ui.Form, error) {
		a, err := c.getUser(r)
		return ui.Form{Title: "Revoke all sessions?", Intro: a.Email + " is signed out everywhere. This cannot be undone.", Submit: "Revoke all", Danger: true}, err
	}, func(r *ui.Request) (ui.Outcome, error) {
		return ui.Outcome{Message: "Sessions revoked.", Event: "sessionListRefresh"}, c.Sessions.EndAll(r.Ctx, r.Actor, r.TenantID, r.Param("id"))
	})
}

func (c *console) getSession(r *ui.Request) (session.Session, error) {
	return c.Sessions.Get(r.Ctx, r.Actor, r.TenantID, r.Param("id"))
}

func (c *console) sessionTable() table[session.Session] {
	return table[session.Session]{
		columns: []string{"User", "Application", "From", "Last seen"}, search: "Search by application, IP, browser, or a full e-mail address",
		empty: "Nobody is signed in. A session appears here with each sign-in.", filters: ofAccount, list: c.listSessions,
		row: func(r *ui.Request, s session.Session) (ui.Row, error) {
			_, owner, ownerErr := c.owner(r, s.AccountID)
			revoke, err := c.ifManaging(r, s.AccountID, button(r, "Revoke", sessionsPath, s.ID, "delete"))
			return ui.Row{
				Cells:   append([]ui.Cell{owner}, c.own.SessionCells(r, s)...),
				Actions: append([]ui.Action{ui.Opens("Details", r.URL(ui.Path(sessionsPath, s.ID)))}, revoke...),
			}, cmp.Or(ownerErr, err)
		},
	}
}

func (c *console) listSessions(r *ui.Request, page paging.Request) (paging.Page[session.Session], error) {
	filter := session.Filter{AccountID: r.Value("account"), Query: r.Value("q")}
	if owner, err := c.Accounts.GetByEmail(r.Ctx, r.Actor, r.TenantID, filter.Query); err == nil {
		filter = session.Filter{AccountID: owner.ID}
	}
	return c.Sessions.List(r.Ctx, r.Actor, r.TenantID, filter, page)
}

func (c *console) sessionDetail(r *ui.Request) (ui.Form, error) {
	s, err := c.getSession(r)
	if err != nil {
		return ui.Form{}, err
	}
	_, owner, ownerErr := c.owner(r, s.AccountID)
	links, err := c.ifManaging(r, s.AccountID, button(r, "Revoke all of this user's", usersPath, s.AccountID, "revoke-sessions").Risky(),
		button(r, "Revoke", sessionsPath, s.ID, "delete"))
	return ui.Form{
		Title: "Session",
		Facts: []ui.Fact{
			{Label: "User", Cell: owner},
			{Label: "Signed in to", Cell: ui.Cell{Text: own.ChannelName(s.Channel)}},
			{Label: "Client id", Cell: ui.OrNone(s.ClientID)},
			{Label: "Address", Cell: ui.Cell{Text: s.IP}},
			{Label: "Browser", Cell: ui.OrNone(s.UserAgent)},
			{Label: "Signed in", Cell: ui.Cell{Text: r.Exact(s.Created)}},
			{Label: "Last seen", Cell: ui.Cell{Time: &s.LastSeen}},
			{Label: "Expires", Cell: ui.Cell{Time: &s.Expires}},
			{Label: "Id", Cell: ui.Cell{Text: s.ID, Code: true}},
		},
		Links: links,
	}, cmp.Or(ownerErr, err)
}
