package cli

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestAdminResetTakesATenantsName(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Start(t)
	tn := s.Tenant(s.Admin().Post(tenants, J{"name": "Acme", "description": "Anvils"}).Is(201).Obj().Str("id"))
	ada := tn.NewAccount("tenant_admin")

	password := harness.PrintedPassword(t, s.Run("admin", "reset", ada.Email, "--tenant", "acme"))
	s.SignIn(tn.ID, ada.Email, password).Works()
	assertFails(t, s.Run("admin", "reset", ada.Email, "--tenant", "acne"), "--tenant acne: tenant not found")
	assertFails(t, s.Run("admin", "reset", "nobody@example.com", "--tenant", tn.ID), "no nobody@example.com in tenant Acme")
}

func TestDashIsStandardInputOrOutput(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Start(t, movable)
	tn := s.NewTenant()
	ada := tn.NewAccount()

	saved := s.Run("backup", "-")
	require.Zero(t, saved.Code, saved.Stderr)
	assert.Contains(t, saved.Stderr, "Wrote to standard output")
	assert.NoFileExists(t, filepath.Join(s.Dir, "-"))

	copied := harness.SQLite.New(t, movable, harness.NoFirstAdmin)
	assertFails(t, copied.RunWithInput(saved.Stdout[:len(saved.Stdout)/2], "restore", "-"), "damaged")
	result := copied.RunWithInput(saved.Stdout, "restore", "-")
	require.Zero(t, result.Code, result.Stderr)
	assert.Contains(t, succeeds(t, copied, "export", "--tenant", tn.ID), ada.Email)

	assertFails(t, s.RunWithInput("email\n", "import", "--tenant", tn.ID, "--firebase-hash-config", "-", "-"), "only once")
}

func TestBackupThatFailsHalfwayCannotBeRestored(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Start(t, movable)
	vandal{t, s.DB()}.run("", "DROP TABLE mail_types")
	saved := s.Run("backup", "-")
	assertFails(t, saved, "read mail_types")
	assertFails(t, harness.SQLite.New(t, movable, harness.NoFirstAdmin).RunWithInput(saved.Stdout, "restore", "-"), "damaged")
}
