package console

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestAssigningAgainAsksBeforeAnEndIsChanged(t *testing.T) {
	t.Parallel()
	tn := harness.SQLite.Shared(t).NewTenant()
	role, admin := tn.NewRole("editor"), tn.NewAccount("tenant_admin").Console().HTMX()
	const held = "2099-01-31T17:00:00Z"

	for _, c := range []struct{ typed, question, want string }{
		{"", "This removes that end", ""},
		{"2099-06-30T08:00", "30 Jun 2099, 08:00:00 UTC", "2099-06-30T08:00:00Z"},
		{"2099-01-31T17:00", "", held},
	} {
		user := tn.NewAccount()
		end := func() string { return tn.Get(user.Path + "/grants").One().Str("expires") }
		tn.Patch(user.Path+"/rbac/role", J{"role": role, "expires": held}).Is(204)
		reply := openEdit(t, admin, "/gui/user-roles/new").set("user", user.Email).set("role", role).set("expires", c.typed).save().Is(200)
		if c.question != "" {
			assert.Contains(t, reply.Body, "until 31 Jan 2099, 17:00:00 UTC")
			assert.Contains(t, reply.Body, c.question)
			assert.Equal(t, held, end())
			reply = readDialog(t, admin, reply).save().Is(200)
		}
		assert.Contains(t, reply.Body, "Role assigned")
		assert.Equal(t, c.want, end())
	}
}

func TestScriptChangesAnEndWithoutBeingAsked(t *testing.T) {
	t.Parallel()
	tn := harness.SQLite.Shared(t).NewTenant()
	only := tn.NewAccount("tenant_admin")
	admin := only.Console()
	for _, end := range []string{"2099-01-31T17:00:00Z", "2099-06-30T08:00:00Z", ""} {
		admin.Post("/gui/user-roles", Form{"user": only.Email, "role": "tenant_admin", "expires": end}).Is(200)
		assert.Equal(t, end, tn.Get(only.Path+"/grants").One().Str("expires"))
	}
}

func TestBrowserKeepsTheEndOfARefusedConfirmation(t *testing.T) {
	s, p := browse(t)
	tn := s.NewTenant()
	role, user := tn.NewRole("editor"), tn.NewAccount()
	tn.Patch(user.Path+"/rbac/role", J{"role": role, "expires": "2099-01-31T17:00:00Z"}).Is(204)

	openAsAdmin(p.Zone("Europe/Berlin"), consolePage(tn, "users/"+user.ID)).Allow("status of 400").Click("Assign role").Select("Role", role)
	p.Fill("End", "2099-07-31T17:00").Click("Assign").SeeIn("#dialog", "until 31 Jan 2099, 18:00:00 Europe/Berlin")
	checkLooks(p.SeeIn("#dialog", "31 Jul 2099, 17:00:00 Europe/Berlin"))
	tn.Delete("rbac/roles/" + role).Is(204)
	p.Click("Set the end").Marked("Role")
	assert.Equal(t, "2099-07-31T17:00", p.Value("End (Europe/Berlin)"))
}
