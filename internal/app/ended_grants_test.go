package app_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

func TestGrantStopsCountingAtItsEndAndTheJobThenTidiesIt(t *testing.T) {
	onEachStore(t, func(t *testing.T, in *installation) {
		end := in.clock.Now().Add(time.Minute)
		in.ok(in.RBAC.AssignUntil(in.ctx, operator, home, in.ada.ID, authz.RoleGrant, authz.RoleTenantAdmin, &end))
		in.clock.Advance(time.Minute - tick)
		in.RunDueJobs(in.ctx)
		ada, _ := in.signIn()
		assert.Equal(t, authz.TenantAdmin, ada.Power)

		in.clock.Advance(tick)
		_, err := in.RBAC.CreateRole(in.ctx, ada, home, "late", "on authority that has ended")
		in.fails(fault.Forbidden, err)
		ada, _ = in.signIn()
		assert.Empty(t, ada.Roles)
		assert.Empty(t, ada.Permissions)
		assert.Len(t, in.storedAda().Grants, 1)

		for range 2 {
			in.clock.Advance(10 * time.Second)
			in.RunDueJobs(in.ctx)
		}
		assert.Empty(t, in.storedAda().Grants)
		logged := in.entries(activity.Filter{Action: "grant.role_expired", TargetID: in.ada.ID})
		require.Len(t, logged, 1)
		assert.Equal(t, activity.Fields{"role": authz.RoleTenantAdmin, "expires": end.Format(time.RFC3339)}, logged[0].Before)
	})
}
