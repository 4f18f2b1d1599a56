package console

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestEveryListOfUsersShowsALockout(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Start(t, Env{"AUTHENTICATION_ATTEMPTS": "1"})
	tn, admin := s.NewTenant(), s.AdminConsole()
	twin, locked := tn.NewAccountWith(J{"email": "z@müller.example"}), tn.NewAccount(tn.NewRole("editor", "docs:read"))
	locked.Try(wrongPassword).Is(400)
	// The first release let a second account have the address.
	_, err := s.DB().ExecContext(t.Context(), "UPDATE accounts SET email = $1, email_key = $1 WHERE id = $2", "z@xn--mller-kva.example", locked.ID)
	require.NoError(t, err)

	for _, page := range []string{"users/" + twin.ID, "permissions/docs:read/holders"} {
		assert.Contains(t, admin.Get(consolePage(tn, page)).Is(200).Body, "Locked out", page)
	}
}

func TestUsersAndKeysOfASuspendedTenantAreNotCalledActive(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn, admin := s.NewTenant(), s.AdminConsole()
	user := tn.NewAccount(tn.NewRole("editor", "docs:read"))
	user.NewKey()
	admin.Post("/gui/tenants/"+tn.ID+"/suspend", nil).Is(200)

	for _, page := range []string{"users/list", "users/" + user.ID, "api-keys", "permissions/docs:read/holders"} {
		body := admin.Get(consolePage(tn, page)).Is(200).Body
		assert.Contains(t, body, "Tenant suspended", page)
		assert.NotContains(t, body, "Active</span>", page)
	}
	admin.Post("/gui/tenants/"+tn.ID+"/resume", nil).Is(200)
	assert.Contains(t, admin.Get(consolePage(tn, "api-keys")).Body, "Active</span>")
}
