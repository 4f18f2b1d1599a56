package cli

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestAdminResetSaysThatTheTenantIsSuspended(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Start(t)
	tn := s.NewTenant()
	ada := tn.NewAccount("tenant_admin")
	reset := func() string { return s.Run("admin", "reset", ada.Email, "--tenant", tn.ID).Stdout }

	assert.NotContains(t, reset(), "suspended")
	s.AdminConsole().Post("/gui/tenants/"+tn.ID+"/suspend", nil).Is(200)
	assert.Contains(t, reset(), "is suspended, so nobody signs in")
}
