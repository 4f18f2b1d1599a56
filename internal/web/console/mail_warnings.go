package console

import (
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

// warnAfterSave turns the alert of a mounted resource's edit into a warning, if check gives one for what was saved.
func (res resource[T]) warnAfterSave(routes *ui.Routes, check func(*ui.Request, T) (string, error)) {
	save := res.change(res.update, "saved", "Updated")
	routes.Replace("PUT "+res.path+"/{id}", ui.Dialog{Edits: true, Form: res.editForm, Submit: func(r *ui.Request) (ui.Outcome, error) {
		outcome, err := save(r)
		if err != nil {
			return outcome, err
		}
		saved, err := res.get(r)
		if err != nil {
			return outcome, err
		}
		warning, err := check(r, saved)
		if warning != "" {
			outcome.Message, outcome.Warn = outcome.Message+" "+warning, true
		}
		return outcome, err
	}}.Handle)
}

// warnOfMailSetting adds to the form of a setting that makes people wait for mail.
func (c *console) warnOfMailSetting(r *ui.Request, form *ui.Form) {
	use := map[string]string{
		settings.SignInMethods: "The method “email” needs mail. ",
		"SELF_REGISTRATION":    "Those who register must confirm their address by mail. ",
	}[r.Param("id")]
	if use == "" {
		return
	}
	// The form is of use without the warning, so a failed lookup does not stop it.
	if warning, _ := c.own.MailWarning(r, scope(r)); warning != "" {
		form.Note = use + warning
	}
}
