package console

import (
	"cmp"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/transfer"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const importListPath = "/gui/imports"

func (c *console) importList(r *ui.Request) error {
	uploads, err := c.Transfer.Uploads(r.Ctx, r.Actor, scope(r))
	if err != nil {
		return err
	}
	start := ui.Opens("Import users", r.URL(importsPath))
	start.Icon, start.Primary = "upload", true
	page := ui.Page{Title: itemAt(importListPath).label, Intro: "Users that you bring in from a file.", Actions: []ui.Action{start}}
	rows := ui.Table{Columns: []string{"Files", "Status", "Rows", "Uploaded"}, Empty: "You have uploaded nothing in the last day."}
	for _, u := range uploads {
		files := ui.Cell{
			Text: cmp.Or(u.Name, "Upload"), Sub: c.tenantNote(r, u.TenantID),
			Link: ui.Address(ui.Path(importsPath, u.ID), "tenant", u.TenantID),
		}
		rows.Rows = append(rows.Rows, ui.Row{Cells: []ui.Cell{files, {Badges: []ui.Badge{importBadges[u.State]}}, importedRows(u), {Time: &u.Created}}})
	}
	return r.Details(page, ui.Section{
		Title: "Your uploads", Table: &rows,
		Intro:   "Only your own uploads are listed, each for a day. Other admins' imports are in the activity log.",
		Actions: ifAble(r, authz.TenantAdmin, ui.Action{Label: "All imports in the log", URL: r.URL(logsPath, "q", "import")}),
	})
}

func importedRows(u transfer.Upload) ui.Cell {
	if u.State.Busy() {
		return ui.Cell{Progress: &u.Share}
	}
	cell := ui.Cell{Text: ui.Number(u.Report.Created) + " created, " + ui.Number(u.Report.Updated) + " updated"}
	if u.Report.DryRun {
		cell.Text = ui.Number(u.Report.Created) + " to create, " + ui.Number(u.Report.Updated) + " to update"
	}
	if u.Report.Failed > 0 {
		cell.Sub = ui.Number(u.Report.Failed) + " with problems"
	}
	return cell
}
