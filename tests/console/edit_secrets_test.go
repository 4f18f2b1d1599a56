package console

import (
	"testing"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestSecretIsNotSavedForAUserThatWasNotShown(t *testing.T) {
	t.Parallel()
	tn := harness.SQLite.Shared(t).NewTenant()
	admin := tn.NewAccount("tenant_admin").Console().HTMX()
	create := func(list string, fields J) string { return tn.Post(list, fields).Is(201).Obj().Str("id") }
	provider := create("oauth", J{"provider": "acme", "issuer": harness.IdleIssuer, "clientId": "u", "clientSecret": "hush"})
	relay := harness.NewSMTP(t, "starttls").Start().Body(harness.Sender)
	server := create("email/servers", relay)

	for _, c := range []struct{ page, user, secret string }{
		{"email-servers/" + server, "username", "password"},
		{"oauth/" + provider, "clientId", "clientSecret"},
	} {
		t.Run(c.user, func(t *testing.T) {
			path := "/gui/" + c.page + "/edit"
			form := openEdit(t, admin, path).set(c.secret, "mine")
			openEdit(t, admin, path).set(c.user, "other").set(c.secret, "theirs").save().Is(200)
			form.refused(409, "Someone else changed it to “other”").set(c.secret, "mine").save().Is(200)
		})
	}
}
