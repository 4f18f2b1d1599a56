package console

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestRolePermissionsAreChangedByTheFormOrByAScript(t *testing.T) {
	t.Parallel()
	tn := harness.SQLite.Shared(t).NewTenant()
	tn.NewRole("editor", "docs:read")
	tn.NewPermission("docs:edit")
	tn.NewPermission("docs:print")
	admin := tn.NewAccount("tenant_admin").Console().HTMX()
	const path = "/gui/roles/editor/permissions"
	held := func() any { return tn.Get("rbac/roles/editor").Obj()["permissionIds"] }

	form := openEdit(t, admin, path)
	assert.NotContains(t, form.values, "had", "the baseline says what the form showed")
	admin.Post(path, Form{"permissions": "docs:edit"}).Is(200)
	form.set("permissions", "docs:print").save().Is(200)
	assert.ElementsMatch(t, []string{"docs:edit", "docs:print"}, held())

	admin.Post(path, Form{"had": "docs:edit", "permissions": "docs:read"}).Is(200)
	assert.ElementsMatch(t, []string{"docs:print", "docs:read"}, held())
}
