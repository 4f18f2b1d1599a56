package console

import (
	"html/template"
	"net/http"
	"slices"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/mail"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const mailTemplatesPath = "/gui/email-templates"

func (c *console) mailTemplateRoutes(routes *ui.Routes) {
	resource[mail.Template]{
		path: mailTemplatesPath, noun: "template", event: "emailTemplate", manage: authz.TenantAdmin, deleteVerb: "Reset", deleted: "reset",
		intro: "What each type of mail says. The plain-text part is made from the HTML.",
		table: table[mail.Template]{
			columns: []string{"Type", "Subject", "Source"}, row: mailTemplateRow,
			list: func(r *ui.Request, page paging.Request) (paging.Page[mail.Template], error) {
				templates, err := c.Mail.Templates(r.Ctx, r.Actor, r.TenantID)
				return paging.Slice(templates, page), err
			},
		},
		get: func(r *ui.Request) (mail.Template, error) {
			return c.Mail.Template(r.Ctx, r.Actor, r.TenantID, r.Param("id"))
		},
		name: func(t mail.Template) string { return "the " + t.Type.Name + " template" }, fields: mailTemplateFields,
		adjustForm: func(r *ui.Request, form *ui.Form) {
			form.Wide, form.Extra, form.Data = true, "mail-preview", r.URL(ui.Path(mailTemplatesPath, r.Param("id"), "preview"))
		},
		update: func(r *ui.Request, t mail.Template) error {
			_, err := c.Mail.SaveTemplate(r.Ctx, r.Actor, r.TenantID, t.Type.Name, submittedContent(r))
			return err
		},
		savedWarning: func(_ *ui.Request, t mail.Template) (string, error) { return t.Warning(), nil },
		deleteWarning: func(*ui.Request, mail.Template) (string, error) {
			return "Your subject and body are discarded, and the default is sent again.", nil
		},
		remove: func(r *ui.Request, t mail.Template) error {
			return c.Mail.ResetTemplate(r.Ctx, r.Actor, r.TenantID, t.Type.Name)
		},
	}.mount(routes)
	routes.Add("POST "+mailTemplatesPath+"/{id}/preview", authz.TenantAdmin, c.previewMail)
}

func mailTemplateRow(r *ui.Request, t mail.Template) (ui.Row, error) {
	source, actions := ui.Status("Default", "secondary"), []ui.Action{button(r, "Edit", mailTemplatesPath, t.Type.Name, "edit")}
	if t.Customized {
		source, actions = ui.Status("Customized", "info"), append(actions, button(r, "Reset", mailTemplatesPath, t.Type.Name, "delete"))
	}
	return ui.Row{Cells: []ui.Cell{{Text: t.Type.Name, Sub: t.Type.Description}, {Text: t.Subject}, source}, Actions: actions}, nil
}

func mailTemplateFields(_ *ui.Request, t *mail.Template) ([]ui.Field, error) {
	variables := "{{." + strings.Join(slices.Concat(mail.CommonVariables, t.Type.Variables), "}}, {{.") + "}}"
	return []ui.Field{
		{Name: "subject", Label: "Subject", Value: t.Subject, Required: true},
		{Name: "template", Label: "Body", Type: "code", Value: t.Body, Required: true, Help: "HTML, with {{if .Name}}…{{end}} and " + variables + ". The preview leaves out pictures from other hosts."},
	}, nil
}

func submittedContent(r *ui.Request) mail.Content {
	return mail.Content{Subject: r.Value("subject"), Body: strings.ReplaceAll(r.Value("template"), "\r\n", "\n")}
}

// previewMail answers the editor's frame with the mail, or with what is wrong in its template.
func (c *console) previewMail(r *ui.Request) error {
	kind, err := c.Mail.Type(r.Ctx, r.Actor, r.TenantID, r.Param("id"))
	if err != nil {
		return err
	}
	draft := mail.Template{Type: kind, Content: submittedContent(r)}
	rendered, err := c.Mail.Preview(r.Ctx, r.Actor, r.TenantID, kind.Name, draft.Content)
	view := struct {
		Subject, Error, Warning string
		Body                    template.HTML
	}{Subject: rendered.Subject, Warning: draft.Warning(), Body: template.HTML(rendered.HTML)} //nolint:gosec // served only in a sandbox
	if fault.Is(err, fault.Invalid) {
		view.Error = ui.Sentence(fault.From(err).Message)
	} else if err != nil {
		return err
	}
	return r.Sandboxed(http.StatusOK, "mail-preview-page", view)
}
