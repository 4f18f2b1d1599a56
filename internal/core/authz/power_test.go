package authz_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/proptest"
)

func TestRolesAndPermissionsGiveTheirPower(t *testing.T) {
	for name, c := range map[string]struct {
		tenant             string
		roles, permissions []string
		want               authz.Power
	}{
		"system admin":                     {authz.SystemTenant, []string{"bulwark_admin"}, nil, authz.SystemAdmin},
		"anyone else in the system tenant": {authz.SystemTenant, []string{"tenant_admin"}, []string{"rbac:manage"}, authz.None},
		"bulwark_admin elsewhere":          {"acme", []string{"bulwark_admin"}, nil, authz.TenantAdmin},
		"tenant admin":                     {"acme", []string{"tenant_admin"}, nil, authz.TenantAdmin},
		"look-alikes":                      {"acme", []string{"Tenant_Admin", "rbac:manage"}, []string{"tenant_admin", "accounts:*"}, authz.None},
		"both readers":                     {"acme", nil, []string{"accounts:read", "rbac:read"}, authz.ReadAccounts | authz.ReadRBAC},
		"both managers":                    {"acme", nil, []string{"accounts:manage", "rbac:manage"}, authz.ManageAccounts | authz.ManageRBAC},
	} {
		assert.Equal(t, c.want, authz.PowerOf(c.tenant, c.roles, c.permissions), name)
	}
}

func TestPowerCoversExactlyWhatItImplies(t *testing.T) {
	all := []authz.Power{authz.None, authz.ReadAccounts, authz.ReadRBAC, authz.ManageAccounts, authz.ManageRBAC, authz.TenantAdmin, authz.SystemAdmin}
	for power, want := range map[authz.Power][]authz.Power{
		authz.None:                              {authz.None},
		authz.ReadAccounts:                      {authz.None, authz.ReadAccounts},
		authz.ManageAccounts:                    {authz.None, authz.ReadAccounts, authz.ManageAccounts},
		authz.ManageRBAC:                        {authz.None, authz.ReadRBAC, authz.ManageRBAC},
		authz.ManageAccounts | authz.ManageRBAC: all[:5],
		authz.TenantAdmin:                       all[:6],
		authz.SystemAdmin:                       all,
	} {
		var covered []authz.Power
		for _, other := range all {
			if power.Covers(other) {
				covered = append(covered, other)
			}
		}
		assert.Equal(t, want, covered, power.String())
	}
}

// The escalation checks weigh one grant at a time, which is sound only if this holds.
func TestGrantsTogetherGiveNoMoreThanEachAlone(t *testing.T) {
	names := rapid.SliceOf(rapid.SampledFrom([]string{
		"bulwark_admin", "tenant_admin", "editor", "accounts:read", "accounts:manage", "rbac:read", "rbac:manage", "bulwark_admin:write",
	}))
	proptest.Check(t, func(t *rapid.T) {
		tenant := rapid.SampledFrom([]string{authz.SystemTenant, authz.DefaultTenant, "acme"}).Draw(t, "tenant")
		roles, permissions := names.Draw(t, "roles"), names.Draw(t, "permissions")
		sum := authz.None
		for _, role := range roles {
			sum |= authz.PowerOf(tenant, []string{role}, nil)
		}
		for _, key := range permissions {
			sum |= authz.PowerOf(tenant, nil, []string{key})
		}
		assert.Equal(t, sum, authz.PowerOf(tenant, roles, permissions))
		assert.False(t, tenant != authz.SystemTenant && sum.Covers(authz.SystemAdmin))
	})
}

func TestPowerNamesWhatOneMustHold(t *testing.T) {
	for power, want := range map[authz.Power]string{
		authz.None:                            "any account",
		authz.ReadRBAC:                        "a holder of rbac:read",
		authz.ManageAccounts | authz.ReadRBAC: "a holder of accounts:manage and rbac:read",
		authz.TenantAdmin:                     "a tenant admin",
		authz.SystemAdmin:                     "a system admin",
	} {
		assert.Equal(t, want, power.String())
	}
}
