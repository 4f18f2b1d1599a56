package console

import (
	"slices"
	"strconv"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/transfer"
	"github.com/gatehouse-id/gatehouse/internal/kit/sheet"
	"github.com/gatehouse-id/gatehouse/internal/web/files"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const importsPath, exportPath = usersPath + "/import", usersPath + "/export"

func (c *console) transferRoutes(routes *ui.Routes) {
	routes.Dialog(importsPath, authz.ManageAccounts, uploadForm, func(r *ui.Request) (ui.Outcome, error) {
		u, err := c.Transfer.Upload(r.Ctx, r.Actor, r.TenantID, func() (transfer.Sent, error) { return files.Receive(r.Context) })
		return ui.Outcome{Redirect: r.URL(ui.Path(importsPath, u.ID))}, err
	})
	routes.Add("GET "+importListPath, authz.ManageAccounts, c.importList)
	routes.Add("GET "+importsPath+"/{id}", authz.ManageAccounts, c.importPage)
	routes.Act("POST "+importsPath+"/{id}/run", authz.ManageAccounts, func(r *ui.Request) (ui.Outcome, error) {
		_, err := c.Transfer.Run(r.Ctx, r.Actor, r.TenantID, r.Param("id"))
		return ui.Outcome{Redirect: r.URL(ui.Path(importsPath, r.Param("id")))}, err
	})
	routes.Act("POST "+importsPath+"/{id}/discard", authz.ManageAccounts, func(r *ui.Request) (ui.Outcome, error) {
		return ui.Outcome{Redirect: r.URL(importListPath)}, c.Transfer.Discard(r.Ctx, r.Actor, r.TenantID, r.Param("id"))
	})
	routes.Add("GET "+importsPath+"/{id}/failures", authz.ManageAccounts, func(r *ui.Request) error {
		return files.SendFailures(r.Ctx, r.Context, c.Transfer, r.Actor, r.TenantID)
	})
	routes.Add("GET "+exportPath, authz.ReadAccounts, ui.Shows(exportForm))
	routes.Add("GET "+exportPath+"/download", authz.ReadAccounts, func(r *ui.Request) error {
		return files.SendExport(r.Ctx, r.Context, c.Transfer, r.Actor, r.TenantID, r.Request().Form)
	})
}

func uploadForm(r *ui.Request) (ui.Form, error) {
	return ui.Form{Title: "Import users" + inTenant(r, "into"), Intro: "Nothing changes until you have seen the preview.", Submit: "Preview", Upload: true, Fields: []ui.Field{
		{Name: "file", Label: "Files", Type: "file", Required: true, Help: "CSV, TSV or xlsx with an email column, or an export of Gatehouse, Keycloak, Auth0 (both files) or Firebase. Up to 32 MiB."},
		ui.Switch("update", "Update the users that exist", "Otherwise they are skipped.", false),
		{Name: "dateOrder", Label: "Dates such as 03/04/2024", Type: "select", Options: []ui.Option{
			{Label: "Tell from the file"}, {Value: string(sheet.DayFirst), Label: "Day first"}, {Value: string(sheet.MonthFirst), Label: "Month first"},
		}},
		{Name: "firebaseHashConfig", Label: "Firebase hash parameters", Type: "textarea", Help: "Only for Firebase: the hash_config block from its console."},
	}}, nil
}

func exportForm(r *ui.Request) (ui.Form, error) {
	table := ui.Table{Columns: []string{"Contents"}}
	add := func(label, about, withHashes string) {
		link := func(name, format string) ui.Action {
			return ui.Action{Label: name, About: label, Icon: "download", URL: r.URL(exportPath+"/download", "format", format, "withHashes", withHashes)}
		}
		table.Rows = append(table.Rows, ui.Row{Cells: []ui.Cell{{Text: label, Sub: about}}, Actions: []ui.Action{link("CSV", "csv"), link("JSON Lines", "jsonl")}})
	}
	contents := "Profiles and states. Roles are left out, since you may not read them."
	if transfer.ExportsGrants(r.Actor) {
		contents = "Profiles, states and roles."
	}
	if add("Users", contents, ""); r.Can(authz.TenantAdmin) {
		add("Users with password hashes", "For a move to another server. Keep the file private.", "true")
	}
	return ui.Form{Title: "Export users", Intro: "Either format can be imported again. Each export is noted in the activity log.", Wide: true, Extra: "table", Data: table}, nil
}

var importBadges = map[transfer.State]ui.Badge{
	transfer.Checking: {Text: "Checking", Tone: "info"}, transfer.Ready: {Text: "Preview", Tone: "info"}, transfer.Running: {Text: "Importing", Tone: "info"},
	transfer.Done: {Text: "Done", Tone: "success"}, transfer.Stopped: {Text: "Stopped", Tone: "danger"},
}

func (c *console) importPage(r *ui.Request) error {
	u, err := c.Transfer.Progress(r.Ctx, r.Actor, r.TenantID, r.Param("id"))
	if err != nil {
		return err
	}
	address := func(route string) string { return r.URL(ui.Path(importsPath, u.ID, route)) }
	page := ui.Page{Title: "Import users", Badge: new(importBadges[u.State]), Back: &ui.Action{Label: "Imports", URL: r.URL(importListPath)}, Poll: u.State.Busy()}
	run, discard := ui.Posts("Import", address("run")), ui.Posts("Discard", address("discard")).Risky()
	run.Primary = true
	switch u.State {
	case transfer.Ready:
		page.Intro, page.Actions = "Nothing has changed yet. An import cannot be undone in one step.", []ui.Action{discard, run}
	case transfer.Stopped:
		page.Intro, page.Actions = ui.Sentence(u.Error)+" Importing again does the rest.", []ui.Action{discard, run}
	case transfer.Checking, transfer.Running:
		discard.Label = "Stop"
		page.Intro, page.Actions = "This goes on if you leave the page. You find it again under Imports.", []ui.Action{discard}
	}
	sections := []ui.Section{importSummary(u)}
	if u.Report.Failed > 0 && !u.State.Busy() {
		sections = append(sections, importProblems(u.Report, address("failures")))
	}
	for _, file := range u.Report.Files {
		sections = append(sections, importColumns(file))
	}
	return r.Details(page, sections...)
}

func importSummary(u transfer.Upload) ui.Section {
	report := u.Report
	section, labels := ui.Section{Title: "Result"}, []string{"Created", "Updated", "Skipped", "Failed"}
	if report.DryRun || u.State == transfer.Checking {
		section.Title, labels = "What will happen", []string{"To create", "To update", "To skip", "With problems"}
	}
	if u.State.Busy() {
		section.Facts = []ui.Fact{{Label: "Progress", Cell: ui.Cell{Progress: &u.Share}}}
	}
	for i, count := range []int{report.Created, report.Updated, report.Skipped, report.Failed} {
		section.Facts = append(section.Facts, ui.Fact{Label: labels[i], Cell: ui.Cell{Text: ui.Number(count)}})
	}
	if made := slices.Concat(report.RolesCreated, report.PermissionsCreated); len(made) > 0 {
		section.Facts = append(section.Facts, ui.Fact{Label: "New roles and permissions", Cell: ui.Names(made)})
	}
	for _, warning := range report.Warnings {
		section.Facts = append(section.Facts, ui.Fact{Label: "Note", Cell: ui.Cell{Text: ui.Sentence(warning.String())}})
	}
	return section
}

func importProblems(report transfer.Report, download string) ui.Section {
	table := ui.Table{Columns: []string{"Row", "E-mail", "Problem"}}
	for _, p := range report.Problems {
		table.Rows = append(table.Rows, ui.Row{Cells: []ui.Cell{{Text: strconv.Itoa(p.Row), Sub: p.File}, ui.OrNone(p.Email), {Text: p.Cause}}})
	}
	section := ui.Section{Title: "Problems", Intro: "These rows are left out. Download them, mend them, and import that file.", Table: &table}
	if section.Actions = []ui.Action{{Label: "Download failed rows", Icon: "download", URL: download}}; report.Failed > len(report.Problems) {
		section.Intro += " The first " + ui.Number(len(report.Problems)) + " are shown."
	}
	return section
}

func importColumns(file transfer.Reading) ui.Section {
	section := ui.Section{Title: file.Name, Intro: "Read as " + strings.TrimSuffix(file.Format+", "+file.Encoding, ", ") + "."}
	table := ui.Table{Columns: []string{"Column", "Imported as"}}
	for _, column := range file.Columns {
		field := ui.Cell{Text: column.Field, Code: true}
		if column.Field == "" {
			field = ui.Status("Ignored", "warning")
		}
		table.Rows, section.Table = append(table.Rows, ui.Row{Cells: []ui.Cell{{Text: column.Header}, field}}), &table
	}
	return section
}
