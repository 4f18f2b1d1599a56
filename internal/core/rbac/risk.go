package rbac

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

// Removal is a change that may take admin power away. The fields that are set say which:
//
//	AccountID                       the account is disabled or deleted
//	AccountID, Role or Permission   its grant is revoked, or given an end
//	Role or Permission              that is deleted
//	Role and Permission             the role loses the permission
type Removal struct{ AccountID, Role, Permission string }

// GrantRemoval is the Removal of one grant.
func GrantRemoval(accountID string, kind authz.GrantKind, name string) Removal {
	if kind == authz.RoleGrant {
		return Removal{AccountID: accountID, Role: name}
	}
	return Removal{AccountID: accountID, Permission: name}
}

// Risk is what removals would do to a tenant's admins.
type Risk struct {
	// Own says that the actor would lose admin power.
	Own bool
	// Last says that an admin would lose power which nobody else in the tenant holds permanently. It is never
	// set for the system tenant, which refuses to lose its last admin.
	Last bool
}

// maxPeers is how many admins are looked at for one who keeps a power.
const maxPeers = 200

// Risk weighs removals that are made together, and changes nothing. For the removal of a role or
// permission itself, it looks only at what the actor would lose; Impact counts the others.
func (s *Service) Risk(ctx context.Context, actor authz.Principal, tenantID string, removals ...Removal) (risk Risk, err error) {
	now := s.deps.Now()
	for _, removal := range removals {
		id := cmp.Or(removal.AccountID, actor.AccountID)
		if err := actor.RequireSelfOr(tenantID, id, authz.ManageRBAC); err != nil && actor.Require(tenantID, authz.ManageAccounts) != nil {
			return Risk{}, err
		}
		held, err := s.deps.Guard.Entitlements(ctx, tenantID, id)
		if fault.Is(err, fault.NotFound) {
			continue
		}
		if err != nil {
			return Risk{}, err
		}
		power := held.Power(tenantID, now)
		if held.Admit() != nil || remaining(held, id, removals).Power(tenantID, now).Covers(power) {
			continue
		}
		risk.Own = risk.Own || actor.Is(tenantID, id)
		if tenantID != authz.SystemTenant && !risk.Last {
			if risk.Last, err = s.nobodyKeeps(ctx, tenantID, power, removals); err != nil {
				return Risk{}, err
			}
		}
	}
	return risk, nil
}

// nobodyKeeps reports whether the removals leave no active account with a power to manage, by grants with no end.
func (s *Service) nobodyKeeps(ctx context.Context, tenantID string, power authz.Power, removals []Removal) (bool, error) {
	from, now := Sources{Roles: []string{authz.RoleTenantAdmin, authz.RoleSystemAdmin}}, s.deps.Now()
	switch {
	case power.Covers(authz.TenantAdmin):
	case power.Covers(authz.ManageRBAC):
		from.Permission = authz.PermissionRBACManage
	case power.Covers(authz.ManageAccounts):
		from.Permission = authz.PermissionAccountsManage
	default:
		return false, nil
	}
	roles, err := s.deps.Roles.With(ctx, tenantID, from.Permission)
	if err != nil {
		return false, err
	}
	from.Roles = union(from.Roles, roles)
	peers, err := s.deps.Grants.Holders(ctx, tenantID, from, now, paging.Request{Size: maxPeers})
	if err != nil {
		return false, err
	}
	held := authz.Entitlements{RolePermissions: map[string][]string{}}
	for _, peer := range peers.Items {
		held.Grants = slices.DeleteFunc(peer.Grants, func(g authz.Grant) bool { return g.Expires != nil })
		if err := s.loadRolePermissions(ctx, tenantID, held.Grants, held.RolePermissions); err != nil {
			return false, err
		}
		if peer.State.Admit() == nil && remaining(held, peer.AccountID, removals).Power(tenantID, now).Covers(power) {
			return false, nil
		}
	}
	return peers.Next == "", nil
}

// remaining returns what an account holds after the removals.
func remaining(held authz.Entitlements, accountID string, removals []Removal) authz.Entitlements {
	held.Grants, held.RolePermissions = slices.Clone(held.Grants), maps.Clone(held.RolePermissions)
	for _, r := range removals {
		if r.AccountID != "" && r.AccountID != accountID {
			continue
		}
		held.Grants = slices.DeleteFunc(held.Grants, func(g authz.Grant) bool {
			return r == Removal{AccountID: accountID} || r == GrantRemoval(r.AccountID, g.Kind, g.Name)
		})
		for role, keys := range held.RolePermissions {
			if r.AccountID == "" && (r.Role == "" || r.Role == role) {
				held.RolePermissions[role] = without(keys, []string{r.Permission})
			}
		}
	}
	return held
}
