package undo

import (
	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
)

// Removals returns what undoing an entry would take from an account. Changes to roles are left out: only
// tenant admins undo, and their power does not come from a role's permissions.
func Removals(e activity.Entry) []rbac.Removal {
	kind, name := grantOf(e)
	switch e.Action {
	case "account.enabled", "account.restored":
		return []rbac.Removal{{AccountID: e.Target.ID}}
	case "grant.role_assigned", "grant.permission_assigned":
		return []rbac.Removal{rbac.GrantRemoval(e.Target.ID, kind, name)}
	case "grant.role_changed", "grant.permission_changed":
		if e.Before["expires"] != nil {
			return []rbac.Removal{rbac.GrantRemoval(e.Target.ID, kind, name)}
		}
	}
	return nil
}
