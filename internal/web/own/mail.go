package own

import (
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

// MailWarning is empty unless the tenant's mail reaches nobody. An empty tenantID is the installation.
func (p Pages) MailWarning(r *ui.Request, tenantID string) (string, error) {
	if has, err := p.Mail.HasServer(r.Ctx, r.Actor, tenantID); err != nil || has {
		return "", err
	}
	const cause = "No mail server is in use, so mail is only saved as a file, and reaches nobody. "
	if r.Can(authz.TenantAdmin) {
		return cause + "Set one up under Mail servers in the console.", nil
	}
	return cause + "Ask an admin to set one up.", nil
}

// WarnWithoutMail adds MailWarning to the form of something that relies on mail.
func (p Pages) WarnWithoutMail(r *ui.Request, tenantID string, form ui.Form) (ui.Form, error) {
	warning, err := p.MailWarning(r, tenantID)
	if warning != "" {
		form.Note = strings.TrimSpace(warning + " " + form.Note)
	}
	return form, err
}

// MailDialog is routes.Dialog for a form that sends a mail. With no mail server it warns before, and does not
// say "sent" after. The mail is that of the tenant in view or, under Base, of the actor's own.
func (p Pages) MailDialog(routes *ui.Routes, path string, power authz.Power, form func(*ui.Request) (ui.Form, error), submit func(*ui.Request) (ui.Outcome, error)) {
	tenantID := func(r *ui.Request) string {
		if strings.HasPrefix(path, p.Base+"/") {
			return r.Actor.TenantID
		}
		return r.TenantID
	}
	routes.Dialog(path, power, func(r *ui.Request) (ui.Form, error) {
		shown, err := form(r)
		if err != nil {
			return shown, err
		}
		return p.WarnWithoutMail(r, tenantID(r), shown)
	}, func(r *ui.Request) (ui.Outcome, error) {
		warning, err := p.MailWarning(r, tenantID(r))
		if err != nil {
			return ui.Outcome{}, err
		}
		outcome, err := submit(r)
		if warning != "" {
			outcome.Message, outcome.Warn = "The link was made, but not sent. "+warning, true
		}
		return outcome, err
	})
}
