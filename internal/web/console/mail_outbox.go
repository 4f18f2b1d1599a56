package console

import (
	"net/http"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/mail"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const outboxPath = mailServersPath + "/outbox"

var outboxTones = map[mail.Status]string{mail.Queued: "info", mail.Sent: "success", mail.Failed: "danger", mail.Expired: "secondary"}

func (c *console) outboxRoutes(routes *ui.Routes) {
	routes.Add("GET "+outboxPath, authz.TenantAdmin, c.outboxPage)
	routes.Add("GET "+outboxPath+"/list", authz.TenantAdmin, func(r *ui.Request) error { return c.outboxTable().fragment(r, outboxPath) })
	routes.Act("POST "+outboxPath+"/{id}/retry", authz.TenantAdmin, func(r *ui.Request) (ui.Outcome, error) {
		return ui.Outcome{Message: "The mail is being tried again.", Event: "emailRetried"}, c.Mail.Retry(r.Ctx, r.Actor, scope(r), r.Param("id"))
	})
}

func failuresAddress(r *ui.Request) string {
	return r.URL(outboxPath, "status", string(mail.Undelivered))
}

func (c *console) outboxPage(r *ui.Request) error {
	list, err := c.outboxTable().load(r, outboxPath)
	if err != nil {
		return err
	}
	return r.Page(http.StatusOK, ui.Page{
		Title: "Outbox", Intro: "Mail that a server does not take is tried again until it expires, unless it was refused for good.",
		Back: &ui.Action{Label: itemAt(mailServersPath).label, URL: r.URL(mailServersPath)}, Template: "list-page", Data: list,
	})
}

func (c *console) outboxTable() table[mail.Entry] {
	return table[mail.Entry]{
		columns: []string{"Recipient", "Status", "Last answer", "Queued"}, empty: "No mail has been sent lately.", row: outboxRow,
		filters: func(*ui.Request) ([]ui.Field, error) {
			options := []ui.Option{{Label: "Any status"}, {Value: string(mail.Undelivered), Label: "Any failure"}}
			for _, status := range []mail.Status{mail.Queued, mail.Sent, mail.Failed, mail.Expired} {
				options = append(options, ui.Option{Value: string(status), Label: ui.Capital(string(status))})
			}
			return []ui.Field{{Name: "status", Label: "Status", Type: "select", Options: options}}, nil
		},
		list: func(r *ui.Request, page paging.Request) (paging.Page[mail.Entry], error) {
			return c.Mail.Outbox(r.Ctx, r.Actor, scope(r), mail.Status(r.Value("status")), page)
		},
	}
}

func outboxRow(r *ui.Request, entry mail.Entry) (ui.Row, error) {
	status := ui.Status(ui.Capital(string(entry.Status)), outboxTones[entry.Status])
	switch {
	case entry.WrittenToFile():
		status = ui.Status("Saved as a file", "warning")
	case entry.Retrying():
		status = ui.Status("Retrying", "warning")
		status.Sub = ui.Count(entry.Attempts, "attempt") + " so far"
	}
	row := ui.Row{Cells: []ui.Cell{{Text: entry.To, Sub: entry.Type}, status, {Sub: entry.Answer}, {Time: &entry.Created}}}
	if (entry.Retrying() || entry.Status == mail.Failed) && entry.Expires.After(r.Site.Now()) {
		row.Actions = []ui.Action{ui.Posts("Retry", r.URL(ui.Path(outboxPath, entry.ID, "retry")))}
	}
	return row, nil
}

// addMail tells the dashboard when mail does not reach its recipients.
func (c *console) addMail(r *ui.Request, tenantID string, view *dashboardView) error {
	source, err := c.Mail.ActiveSource(r.Ctx, r.Actor, tenantID)
	if err != nil {
		return err
	}
	if source == mail.FromNone {
		view.Attention = append(view.Attention, warning{
			"There is no mail server, so mail is written to DATA_DIR/outbox and reaches nobody.",
			ui.Action{Label: "Add a server", URL: r.URL(mailServersPath)},
		})
	}
	failures, err := c.Mail.Outbox(r.Ctx, r.Actor, tenantID, mail.Undelivered, counting)
	if err != nil || len(failures.Items) == 0 {
		return err
	}
	view.Attention = append(view.Attention, warning{
		"Some mail could not be delivered: " + total(failures) + " in the outbox. The newest " + describeFailure(failures.Items[0]),
		ui.Action{Label: "View failures", URL: failuresAddress(r)},
	})
	return nil
}

func describeFailure(entry mail.Entry) string {
	cause := text.Clip(entry.Answer, 200)
	switch {
	case entry.Retrying():
		return "is being retried: " + cause
	case entry.Status == mail.Failed:
		return "failed: " + cause
	case cause == "":
		return "expired before it was tried."
	}
	return "expired: " + cause
}
