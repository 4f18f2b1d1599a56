package app_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/core/tenant"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

func TestStartRepairsBuiltInRolesAndKeepsWhatWasAdded(t *testing.T) {
	in := install(t)
	acme, err := in.Tenants.Create(in.ctx, operator, tenant.Draft{Name: "Acme", Description: "a customer"})
	require.NoError(t, err)
	in.ok(errOf(in.RBAC.CreatePermission(in.ctx, operator, home, rbac.PermissionDraft{Resource: "posts", Action: "edit"})))
	in.ok(in.RBAC.ChangeRolePermissions(in.ctx, operator, home, authz.RoleTenantAdmin, []string{"posts:edit"}, nil))
	in.promoteAda()
	in.ok(in.Directory.Permissions.Delete(in.ctx, home, authz.PermissionRBACManage))
	in.ok(in.Directory.Roles.Delete(in.ctx, acme.ID, authz.RoleTenantAdmin))
	in.ok(in.Directory.Roles.Delete(in.ctx, authz.SystemTenant, authz.RoleSystemAdmin))

	in.restart()
	for _, want := range []rbac.Role{
		{TenantID: home, Name: authz.RoleTenantAdmin, Permissions: []string{"accounts:manage", "posts:edit", "rbac:manage"}},
		{TenantID: acme.ID, Name: authz.RoleTenantAdmin, Permissions: []string{"accounts:manage", "rbac:manage"}},
		{TenantID: authz.SystemTenant, Name: authz.RoleSystemAdmin, Permissions: []string{"bulwark_admin:write"}},
	} {
		role, err := in.RBAC.GetRole(in.ctx, operator, want.TenantID, want.Name)
		require.NoError(t, err)
		assert.Equal(t, want.Permissions, role.Permissions)
	}
	assert.Equal(t, []string{authz.RoleTenantAdmin}, in.storedAda().Roles())
}

func TestRestartChangesNothingAndKeepsTokensGood(t *testing.T) {
	in := install(t)
	_, pair := in.signIn()
	before, log := in.snapshot(), in.entries(activity.Filter{})
	in.clock.Advance(time.Minute)
	in.restart()
	assert.Equal(t, before, in.snapshot())
	assert.Equal(t, log, in.entries(activity.Filter{}))
	require.NoError(t, in.validate(pair))
}

func TestDeletedDefaultTenantStaysDeleted(t *testing.T) {
	in := install(t)
	in.ok(in.Tenants.Delete(in.ctx, operator, home))
	in.restart()
	in.fails(fault.NotFound, errOf(in.Tenants.Get(in.ctx, operator, home)))
}
