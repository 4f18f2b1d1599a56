package app_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
)

func TestEndedGrantIsRemovedWithinAMinuteAndLoggedOnce(t *testing.T) {
	in := install(t)
	end := in.clock.Now().Add(90 * time.Second)
	in.ok(in.RBAC.AssignUntil(in.ctx, operator, home, in.ada.ID, authz.RoleGrant, authz.RoleTenantAdmin, &end))
	for _, stored := range []int{1, 0, 0} {
		in.clock.Advance(time.Minute)
		in.RunDueJobs(in.ctx)
		assert.Len(t, in.storedAda().Grants, stored)
	}
	logged := in.entries(activity.Filter{Action: "grant.role_expired"})
	require.Len(t, logged, 1)
	assert.Equal(t, activity.Fields{"role": authz.RoleTenantAdmin}, logged[0].Before)
}
