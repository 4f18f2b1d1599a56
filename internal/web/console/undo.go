package console

import (
	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/undo"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/web/middleware"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

func (c *console) undoRoutes(routes *ui.Routes) {
	routes.Dialog(logsPath+"/{id}/undo", authz.TenantAdmin, c.undoForm, func(r *ui.Request) (ui.Outcome, error) {
		return ui.Outcome{Message: "Change undone.", Event: "activityUndone"}, c.Undo.Undo(r.Ctx, r.Actor, r.TenantID, r.Param("id"))
	})
	routes.Dialog(logsPath+"/verify", authz.SystemAdmin, func(*ui.Request) (ui.Form, error) {
		return ui.Form{
			Title: "Verify the log", Intro: "Checks every tenant's entries for changes that Gatehouse did not make.", Submit: "Verify",
			Fields: []ui.Field{{Name: "checkpoint", Label: "Checkpoint", Help: "Optional, from an earlier check. With it, entries cut off the end are found too."}},
		}, nil
	}, c.verifyLog)
}

func undoButton(e activity.Entry) []ui.Action {
	if undo.WhyNotUndoable(e) != "" {
		return nil
	}
	return []ui.Action{ui.Opens("Undo", ui.Address(ui.Path(logsPath, e.ID, "undo"), "tenant", e.TenantID))}
}

// undoForm shows what would change or, where the log already rules it out, why nothing will.
func (c *console) undoForm(r *ui.Request) (ui.Form, error) {
	e, err := c.Undo.Check(r.Ctx, r.Actor, r.TenantID, r.Param("id"))
	form := ui.Form{Title: "Undo “" + activity.Label(e.Action) + "”?", Wide: true, Facts: []ui.Fact{
		{Label: "Target", Cell: targetCell(e)}, {Label: "Done", Cell: ui.Cell{Time: &e.Time, Sub: "By " + e.Actor.Label()}},
	}}
	if fault.Is(err, fault.Conflict) {
		form.Error = ui.Sentence(fault.From(err).Message)
		return form, nil
	}
	if e.Action == "account.disabled" || e.Action == "account.deactivated" {
		form.Intro = "The sessions that it ended stay ended."
	}
	if err == nil {
		form.Note, err = c.own.AdminWarning(r, undo.Removals(e)...)
	}
	form.Submit, form.Extra, form.Data = "Undo", "table", changesTable("From", "Back to", e.After, e.Before)
	return form, err
}

func (c *console) verifyLog(r *ui.Request) (ui.Outcome, error) {
	verdict, err := c.Activity.Verify(r.Ctx, r.Actor, r.Value("checkpoint"), func() { middleware.KeepWriting(r.Context) })
	if len(verdict.Findings) > 0 {
		findings := ui.Table{Columns: []string{"Finding", "When"}}
		for _, f := range verdict.Findings {
			findings.Rows = append(findings.Rows, ui.Row{Cells: []ui.Cell{{Text: ui.Sentence(f.Detail)}, {Text: r.Exact(f.Time)}}})
		}
		return ui.Outcome{Next: &ui.Form{
			Title: "The log was tampered with", Error: "First: " + verdict.Findings[0].Detail + ".", Wide: true, Extra: "table", Data: findings,
		}}, err
	}
	form := ui.Form{Title: "The log is whole", Intro: "Keep the checkpoint outside this server, and give it to the next check.", Wide: true, Facts: []ui.Fact{
		{Label: "Entries", Cell: ui.Cell{Text: ui.Number(verdict.Entries)}}, {Label: "Checkpoint", Cell: copyable(verdict.Checkpoint)},
	}}
	if !verdict.RetainedSince.IsZero() {
		form.Facts = append(form.Facts, ui.Fact{Label: "Retained since", Cell: ui.Cell{Text: r.Exact(verdict.RetainedSince)}})
	}
	if verdict.CheckpointTrimmed {
		form.Note = "Your checkpoint is older than the entries that are retained, so it proves nothing more."
	}
	return ui.Outcome{Next: &form}, err
}
