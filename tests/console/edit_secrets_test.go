package console

import (
	"testing"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestSecretIsNotSavedForAUserThatWasNotShown(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		list, page, user, secret string
		fields                   J
	}{
		{"email/servers", "email-servers", "username", "password", harness.NewSMTP(t, "starttls").Start().Body(harness.Sender)},
		{"oauth", "oauth", "clientId", "clientSecret", J{"provider": "acme", "issuer": harness.IdleIssuer, "clientId": "u", "clientSecret": "hush"}},
	} {
		t.Run(c.user, func(t *testing.T) {
			tn := harness.SQLite.Shared(t).NewTenant()
			admin := tn.NewAccount("tenant_admin").Console().HTMX()
			path := "/gui/" + c.page + "/" + tn.Post(c.list, c.fields).Is(201).Obj().Str("id") + "/edit"
			form := openEdit(t, admin, path).set(c.secret, "mine")
			openEdit(t, admin, path).set(c.user, "other").set(c.secret, "theirs").save().Is(200)
			form.refused(409, "Someone else changed it to “other”").set(c.secret, "mine").save().Is(200)
		})
	}
}
