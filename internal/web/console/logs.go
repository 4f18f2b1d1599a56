package console

import (
	"cmp"
	"encoding/json"
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/undo"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/patch"
	"github.com/gatehouse-id/gatehouse/internal/kit/sheet"
	"github.com/gatehouse-id/gatehouse/internal/web/files"
	"github.com/gatehouse-id/gatehouse/internal/web/middleware"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const (
	logsPath    = "/gui/logs"
	searchDepth = 10_000
)

func (c *console) logRoutes(routes *ui.Routes) {
	resource[activity.Entry]{
		path: logsPath, intro: "Who did what, newest first.", table: c.logTable(),
		actions: func(r *ui.Request) []ui.Action {
			return append(ifAble(r, authz.SystemAdmin, ui.Opens("Verify", r.URL(logsPath+"/verify"))),
				ui.Action{Label: "Export CSV", Icon: "download", URL: r.URL(logsPath + "/export")})
		},
	}.mount(routes)
	routes.Add("GET /gui/logs/export", authz.TenantAdmin, c.exportLogs)
	routes.Add("GET /gui/logs/{id}", authz.TenantAdmin, ui.Shows(c.logDetail))
}

func (c *console) logTable() table[activity.Entry] {
	return table[activity.Entry]{
		columns: []string{"Action", "Target", "By", "When"}, search: "Search the latest 10,000 by action, e-mail or name", empty: "Nothing has happened yet.",
		filters: c.logFilters, list: c.listLogs,
		row: func(r *ui.Request, e activity.Entry) (ui.Row, error) {
			action := ui.Cell{Text: actionLabel(e.Action), Open: ui.Address(ui.Path(logsPath, e.ID), "tenant", e.TenantID)}
			if r.Frame.Scope == allTenants {
				t, _ := c.Tenants.Get(r.Ctx, r.Actor, e.TenantID) // the tenant's name is optional
				action.Sub = t.Name
			}
			return ui.Row{Cells: []ui.Cell{action, targetCell(e), {Text: actorName(e.Actor), Sub: e.IP}, {Time: &e.Time}}, Actions: undoButton(e)}, nil
		},
	}
}

// actionLabel writes account.password_changed as "Account password changed".
func actionLabel(action string) string {
	return ui.Capital(strings.NewReplacer("signin.", "sign-in ", "apikey.", "API key ", "grant.", "", ".", " ", "_", " ").Replace(action))
}

func actorName(a activity.Actor) string {
	switch a.Type {
	case authz.KindOperator:
		return "The operator"
	case authz.KindAnonymous:
		return "Not signed in"
	case authz.KindAPIKey:
		return cmp.Or(a.Email, "A purged account") + " (API key)"
	}
	return cmp.Or(a.Email, "A purged account")
}

func targetCell(e activity.Entry) ui.Cell {
	cell := ui.OrNone(e.Target.Name)
	if e.Target.Type == "account" && e.Target.Name != "" {
		cell.Link = ui.Address(ui.Path(usersPath, e.Target.ID), "tenant", e.TenantID)
	}
	return cell
}

func (c *console) logFilters(r *ui.Request) ([]ui.Field, error) {
	actions, err := c.Activity.Actions(r.Ctx, r.Actor, scope(r))
	choice := ui.Field{Name: "action", Label: "Action", Type: "select", Options: []ui.Option{{Label: "Any action"}}}
	for _, action := range actions {
		choice.Options = append(choice.Options, ui.Option{Value: action, Label: actionLabel(action)})
	}
	return []ui.Field{
		choice, {Name: "from", Label: "From", Type: "date"}, {Name: "to", Label: "To", Type: "date", Help: r.Zone().String()},
		narrowed("actor", "Only by one user"), narrowed("target", "Only about one user"),
	}, err
}

func (c *console) listLogs(r *ui.Request, page paging.Request) (paging.Page[activity.Entry], error) {
	from, fromErr := r.StartOfDay("from")
	to, toErr := r.EndOfDay("to")
	if err := fault.First(fromErr, toErr); err != nil {
		return paging.Page[activity.Entry]{}, err
	}
	filter := activity.Filter{ActorID: r.Value("actor"), TargetID: r.Value("target"), Action: r.Value("action"), Query: r.Value("q")}
	if page.Count {
		filter.Depth = searchDepth // typing must stay quick; the export looks through everything
	}
	if patch.Set(&filter.From, from); to != nil {
		filter.To = to.Add(time.Second - time.Millisecond)
	}
	return c.Activity.List(r.Ctx, r.Actor, scope(r), filter, page)
}

func (c *console) logDetail(r *ui.Request) (ui.Form, error) {
	e, err := c.Activity.Get(r.Ctx, r.Actor, r.TenantID, r.Param("id"))
	form := ui.Form{Title: actionLabel(e.Action), Wide: true, Links: undoButton(e), Facts: []ui.Fact{
		{Label: "When", Cell: ui.Cell{Text: r.Exact(e.Time)}},
		{Label: "Tenant", Cell: ui.Cell{Text: r.Frame.Scope}},
		{Label: "By", Cell: ui.Cell{Text: actorName(e.Actor), Sub: e.IP}},
		{Label: "Target", Cell: targetCell(e)},
		{Label: "Id", Cell: ui.Cell{Text: e.ID, Code: true}},
	}}
	if reason := undo.WhyNotUndoable(e); reason != "" {
		form.Facts = append(form.Facts, ui.Fact{Label: "Undo", Cell: ui.Cell{Text: "Not possible: " + reason + "."}})
	}
	if changes := changesTable("Before", "After", e.Before, e.After); len(changes.Rows) > 0 {
		form.Extra, form.Data = "table", changes
	}
	return form, err
}

// formatLogValue writes a logged value: text as it is, and the rest as JSON.
func formatLogValue(value any) string {
	if text, ok := value.(string); ok {
		return text
	}
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	if encoder.Encode(value) != nil || out.String() == "null\n" {
		return ""
	}
	return strings.TrimSpace(out.String())
}

func (c *console) exportLogs(r *ui.Request) error {
	out := sheet.NewWriter(files.Download(r.Context, "activity.csv"), "time", "tenant", "action", "actor_type", "actor_id", "actor", "target_type", "target_id", "target", "ip", "before", "after")
	entries := paging.All(func(page paging.Request) (paging.Page[activity.Entry], error) {
		middleware.KeepWriting(r.Context)
		return c.listLogs(r, page)
	})
	for e, err := range entries {
		if err == nil {
			err = out.Write(e.Time.Format(time.RFC3339Nano), e.TenantID, e.Action, string(e.Actor.Type), e.Actor.ID, e.Actor.Email,
				e.Target.Type, e.Target.ID, e.Target.Name, e.IP, formatLogValue(e.Before), formatLogValue(e.After))
		}
		if err != nil {
			return err
		}
	}
	return out.Flush()
}

func changesTable(leftTitle, rightTitle string, left, right activity.Fields) ui.Table {
	changes := ui.Table{Columns: []string{"Field", leftTitle, rightTitle}}
	cell := func(fields activity.Fields, name string) ui.Cell {
		if holders, ok := fields[name].([]any); ok && name == "holders" {
			return ui.Cell{Text: countPeople(len(holders), false)}
		}
		return ui.Cell{Text: formatLogValue(fields[name]), Code: true}
	}
	for _, name := range activity.Names(left, right) {
		changes.Rows = append(changes.Rows, ui.Row{Cells: []ui.Cell{{Text: name}, cell(left, name), cell(right, name)}})
	}
	return changes
}
