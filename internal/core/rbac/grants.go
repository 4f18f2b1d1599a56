package rbac

import (
	"context"
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

// Assign gives an account a role or a direct permission. Assigning it again changes nothing.
func (s *Service) Assign(ctx context.Context, actor authz.Actor, tenantID, accountID string, kind authz.GrantKind, name string) error {
	return s.AssignUntil(ctx, actor, tenantID, accountID, kind, name, nil)
}

// AssignUntil is Assign for a grant that may have an end.
func (s *Service) AssignUntil(ctx context.Context, actor authz.Actor, tenantID, accountID string, kind authz.GrantKind, name string, expires *time.Time) error {
	name = strings.TrimSpace(name)
	return s.changeGrants(ctx, actor, tenantID, accountID, kind, name, func(ctx context.Context, target activity.Target) error {
		if err := s.MayAssign(ctx, actor, tenantID, kind, name); err != nil {
			return err
		}
		grant := authz.Grant{Kind: kind, Name: name, GrantedBy: actor.AccountID, GrantedAt: s.deps.Now(), Expires: expires}
		added, err := s.deps.Grants.Create(ctx, tenantID, accountID, grant)
		if err != nil || !added {
			return err
		}
		return s.deps.Activity.Record(ctx, actor, activity.Change{
			TenantID: tenantID, Action: "grant." + string(kind) + "_assigned", Target: target, After: activity.Fields{string(kind): name},
		})
	})
}

// MayAssign refuses a role or permission that is undefined, or that the actor may not hand out.
func (s *Service) MayAssign(ctx context.Context, actor authz.Actor, tenantID string, kind authz.GrantKind, name string) error {
	if err := actor.Require(tenantID, authz.ManageRBAC); err != nil {
		return err
	}
	if kind == authz.PermissionGrant {
		return s.mayConferPermission(ctx, actor, tenantID, "permission", name)
	}
	role, err := s.deps.Roles.Read(ctx, tenantID, name)
	if err != nil {
		return undefined(err, "role", name)
	}
	return role.mayConfer(actor)
}

// Revoke takes a role or a direct permission from an account, if it holds it.
func (s *Service) Revoke(ctx context.Context, actor authz.Actor, tenantID, accountID string, kind authz.GrantKind, name string) error {
	name = strings.TrimSpace(name)
	return s.changeGrants(ctx, actor, tenantID, accountID, kind, name, func(ctx context.Context, target activity.Target) error {
		if kind == authz.RoleGrant && name == authz.RoleSystemAdmin {
			if err := s.deps.Guard.KeepSystemAdmin(ctx, tenantID, accountID); err != nil {
				return err
			}
		}
		removed, err := s.deps.Grants.Delete(ctx, tenantID, accountID, kind, name, s.deps.Now())
		if err != nil || !removed {
			return err
		}
		return s.deps.Activity.Record(ctx, actor, activity.Change{
			TenantID: tenantID, Action: "grant." + string(kind) + "_revoked", Target: target, Before: activity.Fields{string(kind): name},
		})
	})
}

func (s *Service) changeGrants(ctx context.Context, actor authz.Actor, tenantID, accountID string, kind authz.GrantKind, name string,
	change func(ctx context.Context, target activity.Target) error,
) error {
	return s.manage(ctx, actor, tenantID, func(ctx context.Context) error {
		if name == "" {
			return fault.Field(string(kind), "is required")
		}
		subject, err := s.deps.Guard.MayChange(ctx, actor, tenantID, accountID)
		if err != nil {
			return err
		}
		return change(ctx, activity.AccountTarget(accountID, subject.Email))
	})
}
