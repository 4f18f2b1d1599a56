package console

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestTenantFormWarnsOfRegistrationWithoutMail(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Start(t)
	tn, admin := s.NewTenant(), s.AdminConsole().HTMX()
	const warning = "must confirm their address by mail. No mail server"
	create := func(registration string) string {
		form := openEdit(t, admin, "/gui/tenants/new").set("name", harness.Unique("tenant")).set("description", "d")
		return form.set("SELF_REGISTRATION", registration).save().Is(200).Body
	}
	edit := "/gui/tenants/" + tn.ID + "/edit"

	assert.Contains(t, admin.Get(edit).Is(200).Body, warning)
	assert.Contains(t, openEdit(t, admin, edit).set("SELF_REGISTRATION", "true").save().Is(200).Body, warning)
	assert.NotContains(t, openEdit(t, admin, edit).set("description", "Other").save().Is(200).Body, warning)
	assert.Contains(t, create("true"), warning)
	assert.NotContains(t, create("false"), warning)

	tn.Post("email/servers", harness.NewSMTP(t, "none").Start().Body(harness.Sender)).Is(201)
	assert.NotContains(t, admin.Get(edit).Is(200).Body, warning)
}

// The check renders a template several times, which a list must not do for each.
func TestTemplatesAreCheckedSinglyAndNotInLists(t *testing.T) {
	t.Parallel()
	tn := harness.SQLite.Shared(t).NewTenant()
	admin := tn.NewAccount("tenant_admin").Console()
	const warning = "shows no {{.Link}}"

	assert.Contains(t, tn.Post("email/templates", J{"name": "forgot", "template": "<p>Hello</p>"}).Is(201).Body, warning)
	assert.Contains(t, tn.Get("email/templates/forgot").Is(200).Body, warning)
	assert.NotContains(t, tn.Get("email/templates").Is(200).Body, warning)
	assert.NotContains(t, admin.Get("/gui/email-templates").Is(200).Body, warning)
}
