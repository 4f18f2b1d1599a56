package portal

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestOnlyAdminIsWarnedBeforeDeletingTheirAccount(t *testing.T) {
	t.Parallel()
	tn := harness.SQLite.Shared(t).NewTenant()
	dialog := func(a harness.Account) string { return a.Portal().HTMX().Get("/end-user/delete").Is(200).Body }
	assert.Contains(t, dialog(tn.NewAccount("tenant_admin")), "no permanent admin")
	assert.NotContains(t, dialog(tn.NewAccount()), "admin power")
}
