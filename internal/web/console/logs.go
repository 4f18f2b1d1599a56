package console

import (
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
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/web/files"
	"github.com/gatehouse-id/gatehouse/internal/web/middleware"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const (
	logsPath    = "/gui/logs"
	searchDepth = 10_000
	// searchedTenants is how many tenants one word of a search can name.
	searchedTenants = 200
)

func (c *console) logRoutes(routes *ui.Routes) {
	resource[logLine]{
		path: logsPath, intro: "Who did what, newest first.", table: c.logTable().table,
		actions: func(r *ui.Request) []ui.Action {
			return append(ifAble(r, authz.SystemAdmin, ui.Opens("Verify", r.URL(logsPath+"/verify"))),
				ui.Action{Label: "Export CSV", Icon: "download", URL: r.URL(logsPath + "/export")})
		},
	}.mount(routes)
	routes.Add("GET /gui/logs/export", authz.TenantAdmin, c.exportLogs)
	routes.Add("GET /gui/logs/{id}", authz.TenantAdmin, ui.Shows(c.logDetail))
}

// logLine is an entry as a list shows it.
type logLine struct {
	activity.Entry

	undone bool
}

// entryTable is a table of entries, which asks once for each page which of them were undone.
type entryTable struct {
	table[logLine]

	log *activity.Service
}

func (c *console) logTable() entryTable {
	t := entryTable{log: c.Activity}
	t.table = table[logLine]{
		columns: []string{"Action", "Target", "By", "When"}, search: "Search the latest 10,000 entries", empty: "Nothing has happened yet.",
		filters: c.logFilters, row: c.logRow,
		list: func(r *ui.Request, request paging.Request) (paging.Page[logLine], error) {
			page, err := c.listLogs(r, request)
			return t.lines(r, page, err)
		},
	}
	return t
}

func (t entryTable) lines(r *ui.Request, page paging.Page[activity.Entry], err error) (paging.Page[logLine], error) {
	if err != nil {
		return paging.Page[logLine]{}, err
	}
	undos, err := t.log.UndoneBy(r.Ctx, r.Actor, page.Items...)
	return paging.Map(page, func(e activity.Entry) logLine {
		_, undone := undos[e.ID]
		return logLine{e, undone}
	}), err
}

func (t entryTable) excerpt(r *ui.Request, section ui.Section, page paging.Page[activity.Entry], err error) (ui.Section, error) {
	lines, err := t.lines(r, page, err)
	return t.table.excerpt(r, section, lines, err)
}

func (c *console) logRow(r *ui.Request, line logLine) (ui.Row, error) {
	e := line.Entry
	action := ui.Cell{
		Text: activity.Label(e.Action), Sub: c.tenantNote(r, e.TenantID),
		Open: ui.Address(ui.Path(logsPath, e.ID), "tenant", e.TenantID),
	}
	actions := undoButton(e)
	if line.undone {
		action.Badges, actions = []ui.Badge{{Text: activity.WasUndone, Tone: "warning"}}, nil
	}
	return ui.Row{Cells: []ui.Cell{action, targetCell(e), {Text: e.Actor.Label(), Sub: e.IP}, {Time: &e.Time}}, Actions: actions}, nil
}

// tenantNote names a row's tenant, on a page that shows them all.
func (c *console) tenantNote(r *ui.Request, tenantID string) string {
	if r.Frame.Scope != allTenants {
		return ""
	}
	t, _ := c.Tenants.Get(r.Ctx, r.Actor, tenantID) // the name is optional
	return t.Name
}

func targetCell(e activity.Entry) ui.Cell {
	cell := ui.Cell{Text: e.Target.Label(), Sub: e.Subject()}
	if e.Target.Type == "account" && e.Target.Name != "" {
		cell.Link = ui.Address(ui.Path(usersPath, e.Target.ID), "tenant", e.TenantID)
	}
	return cell
}

func (c *console) logFilters(r *ui.Request) ([]ui.Field, error) {
	actions, err := c.Activity.Actions(r.Ctx, r.Actor, scope(r))
	choice := ui.Field{Name: "action", Label: "Action", Type: "select", Options: []ui.Option{{Label: "Any action"}}}
	for _, action := range actions {
		choice.Options = append(choice.Options, ui.Option{Value: action, Label: activity.Label(action)})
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
	if scope(r) == "" {
		var err error
		if filter.TenantsNamed, err = c.tenantsNamed(r, filter.Query); err != nil {
			return paging.Page[activity.Entry]{}, err
		}
	}
	return c.Activity.List(r.Ctx, r.Actor, scope(r), filter, page)
}

// tenantsNamed returns, for each word of a search, the tenants that have it in their name.
func (c *console) tenantsNamed(r *ui.Request, query string) (map[string][]string, error) {
	named := map[string][]string{}
	for _, word := range text.SearchWords(query) {
		found, err := c.Tenants.List(r.Ctx, r.Actor, word.Typed, paging.Request{Size: searchedTenants})
		if err != nil {
			return nil, err
		}
		for _, t := range found.Items {
			if strings.Contains(text.Searchable(t.Name), word.Plain) {
				named[word.Plain] = append(named[word.Plain], t.ID)
			}
		}
	}
	return named, nil
}

func (c *console) logDetail(r *ui.Request) (ui.Form, error) {
	e, err := c.Activity.Get(r.Ctx, r.Actor, r.TenantID, r.Param("id"))
	if err != nil {
		return ui.Form{}, err
	}
	form := ui.Form{Title: activity.Label(e.Action), Wide: true, Links: undoButton(e), Facts: []ui.Fact{
		{Label: "When", Cell: ui.Cell{Text: r.Exact(e.Time)}},
		{Label: "Tenant", Cell: ui.Cell{Text: r.Frame.Scope}},
		{Label: "By", Cell: ui.Cell{Text: e.Actor.Label(), Sub: e.IP}},
		{Label: "Target", Cell: targetCell(e)},
		{Label: "Id", Cell: ui.Cell{Text: e.ID, Code: true}},
	}}
	if reason := undo.WhyNotUndoable(e); reason != "" {
		form.Facts = append(form.Facts, ui.Fact{Label: "Undo", Cell: ui.Cell{Text: "Not possible: " + reason + "."}})
	}
	undos, err := c.Activity.UndoneBy(r.Ctx, r.Actor, e)
	if undone, ok := undos[e.ID]; ok {
		form.Links = nil
		form.Facts = append(form.Facts, ui.Fact{Label: activity.WasUndone, Cell: ui.Cell{Time: &undone.Time, Sub: "By " + undone.Actor.Label()}})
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
