package console

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestRevokeDialogSaysWhenTheGrantIsGoneAlready(t *testing.T) {
	t.Parallel()
	tn := harness.SQLite.Shared(t).NewTenant()
	role := tn.NewRole("editor")
	ada, admin := tn.NewAccount(role), tn.NewAccount("tenant_admin").Console().HTMX()
	dialog := "/gui/user-roles/" + ada.ID + "/delete?role=" + role
	assert.Contains(t, admin.Get(dialog).Is(200).Body, "They lose the role")
	tn.Delete(ada.Path + "/rbac/role/" + role).Is(204)
	assert.Contains(t, admin.Get(dialog).Is(200).Body, "no longer hold")
}
