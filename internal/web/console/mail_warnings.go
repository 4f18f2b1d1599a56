package console

import (
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const selfRegistration = "SELF_REGISTRATION"

// mailUses says why a setting makes people wait for mail.
var mailUses = map[string]string{
	settings.SignInMethods: "The method “email” needs mail. ",
	selfRegistration:       "Those who register must confirm their address by mail. ",
}

// mailSettingWarning is empty unless the setting relies on mail, and the tenant's reaches nobody.
func (c *console) mailSettingWarning(r *ui.Request, tenantID, setting string) string {
	if mailUses[setting] == "" {
		return ""
	}
	// A form is of use without the warning, so a failed lookup does not stop it.
	if warning, _ := c.own.MailWarning(r, tenantID); warning != "" {
		return mailUses[setting] + warning
	}
	return ""
}

func (c *console) warnOfMailSetting(r *ui.Request, form *ui.Form) {
	form.Note = c.mailSettingWarning(r, scope(r), r.Param("id"))
}

// registrationWarning is mailSettingWarning for a tenant's form that has turned self-registration on.
func (c *console) registrationWarning(r *ui.Request, tenantID string) string {
	if r.Unchanged(selfRegistration) || !r.On(selfRegistration) {
		return ""
	}
	return c.mailSettingWarning(r, tenantID, selfRegistration)
}
