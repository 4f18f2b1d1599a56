package console

import (
	"net/http"
	"path"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestDialogOpenedByAddressRefusesALesserAdmin(t *testing.T) {
	t.Parallel()
	tn := harness.SQLite.Shared(t).NewTenant()
	only := tn.NewAccount("tenant_admin")
	lesser := tn.NewAccount(tn.NewRole("lesser", "rbac:manage", "accounts:manage")).Console().HTMX()
	grant, user := "/gui/user-roles/"+only.ID, "/gui/users/"+only.ID

	for _, reply := range []*harness.Reply{
		lesser.Get(grant + "/delete?role=tenant_admin"), lesser.Do(http.MethodDelete, grant+"?role=tenant_admin", nil),
		lesser.Get(user + "/delete"), lesser.Get(user + "/disable"), lesser.Get(user + "/deactivate"),
	} {
		assert.Equal(t, 403, reply.Status, "%s", reply)
		assert.NotContains(t, reply.Body, "permanent admin")
	}
}

func TestHintsFitTheAdminsPower(t *testing.T) {
	t.Parallel()
	tn := harness.SQLite.Shared(t).NewTenant()
	with := func(key string) harness.Console {
		return tn.NewAccount(tn.NewRole(harness.Unique("role"), key)).Console()
	}
	reader, manager, strong := with("accounts:read"), with("accounts:manage"), tn.NewAccount("tenant_admin")

	assert.Contains(t, manager.Get("/gui/api-keys").Is(200).Body, "Make one with")
	assert.NotContains(t, reader.Get("/gui/api-keys").Is(200).Body, "New API key")
	assert.NotContains(t, manager.Get("/gui/users/"+strong.ID).Is(200).Body, "New API key")
	assert.Contains(t, with("rbac:manage").Post("/gui/user-roles", Form{"user": "nobody"}).Is(400).Body, "must be the full e-mail address or id")
}

func TestImportsPageLeadsToTheImportsOfOthers(t *testing.T) {
	t.Parallel()
	tn := harness.SQLite.Shared(t).NewTenant()
	uploader := tn.NewAccount("tenant_admin")
	theirs, mine := uploader.Console(), tn.NewAccount("tenant_admin").Console()
	address := theirs.Upload("/gui/users/import", nil, map[string]string{"staff.csv": "email\nada@example.com\n"}).Is(200).Header.Get("HX-Redirect")
	harness.Eventually(t, "the import to start", func() bool {
		return theirs.Post("/gui/users/import/"+path.Base(address)+"/run", nil).Status < 400
	})

	page := mine.Get("/gui/imports").Is(200).Body
	assert.NotContains(t, page, "staff.csv")
	assert.Contains(t, page, "Only your own uploads are listed")
	assert.Contains(t, page, `href="/gui/logs?q=import"`)
	harness.Eventually(t, "the log to list it", func() bool { return strings.Contains(mine.Get("/gui/logs?q=import").Body, uploader.Email) })
}
