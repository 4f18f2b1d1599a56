package rbac

import (
	"context"
	"maps"
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

// Assign gives an account a role or a direct permission that does not expire.
func (s *Service) Assign(ctx context.Context, actor authz.Principal, tenantID, accountID string, kind authz.GrantKind, name string) error {
	return s.AssignUntil(ctx, actor, tenantID, accountID, kind, name, nil)
}

// AssignUntil is Assign with an optional expiry. Assigning a grant again changes only its expiry.
func (s *Service) AssignUntil(ctx context.Context, actor authz.Principal, tenantID, accountID string, kind authz.GrantKind, name string, expires *time.Time) error {
	return s.changeGrant(ctx, actor, tenantID, accountID, kind, name, func(ctx context.Context, target grantTarget) error {
		grant := authz.Grant{Kind: kind, Name: target.name, GrantedBy: actor.AccountID, GrantedAt: s.deps.Now(), Expires: expires}
		if err := s.MayAssign(ctx, actor, tenantID, kind, grant.Name); err != nil {
			return err
		}
		if !grant.LiveAt(grant.GrantedAt) {
			return fault.Field("expires", "must be in the future")
		}
		verb, before := "assigned", activity.Fields(nil)
		if target.held != nil {
			if verb, before = "changed", grantFields(*target.held); maps.Equal(before, grantFields(grant)) {
				return nil
			}
			if err := s.removeGrant(ctx, target, expires != nil); err != nil {
				return err
			}
		}
		if _, err := s.deps.Grants.Create(ctx, tenantID, accountID, grant); err != nil {
			return err
		}
		return s.deps.Activity.Record(ctx, actor, target.change(verb, before, grantFields(grant)))
	})
}

// MayAssign refuses a role or permission that is undefined, or that the actor may not hand out.
func (s *Service) MayAssign(ctx context.Context, actor authz.Principal, tenantID string, kind authz.GrantKind, name string) error {
	if err := actor.Require(tenantID, authz.ManageRBAC); err != nil {
		return err
	}
	if kind == authz.PermissionGrant {
		return s.checkPermissionGrantable(ctx, actor, tenantID, "permission", name)
	}
	role, err := s.deps.Roles.Read(ctx, tenantID, name)
	if err != nil {
		return notFoundAsInvalid(err, "role", name)
	}
	return role.CheckGrantable(actor)
}

// MayChangeGrants refuses an actor who may not change what the account holds.
func (s *Service) MayChangeGrants(ctx context.Context, actor authz.Principal, tenantID, accountID string) error {
	return s.deps.Guard.CheckRankOver(ctx, actor, tenantID, accountID, authz.ManageRBAC)
}

// MayRevoke returns the refusal that Revoke would give.
func (s *Service) MayRevoke(ctx context.Context, actor authz.Principal, tenantID, accountID string, kind authz.GrantKind, name string) error {
	if err := s.MayChangeGrants(ctx, actor, tenantID, accountID); err != nil || !isSystemAdminRole(kind, name) {
		return err
	}
	return s.deps.Guard.CheckNotLastSystemAdmin(ctx, tenantID, accountID)
}

func isSystemAdminRole(kind authz.GrantKind, name string) bool {
	return kind == authz.RoleGrant && name == authz.RoleSystemAdmin
}

// Revoke takes a role or a direct permission from an account, if it holds it.
func (s *Service) Revoke(ctx context.Context, actor authz.Principal, tenantID, accountID string, kind authz.GrantKind, name string) error {
	return s.changeGrant(ctx, actor, tenantID, accountID, kind, name, func(ctx context.Context, target grantTarget) error {
		if target.held == nil {
			return nil
		}
		if err := s.removeGrant(ctx, target, true); err != nil {
			return err
		}
		return s.deps.Activity.Record(ctx, actor, target.change("revoked", grantFields(*target.held), nil))
	})
}

// grantTarget identifies one role or permission of one account, which may or may not hold it.
type grantTarget struct {
	tenantID string
	account  activity.Target
	kind     authz.GrantKind
	name     string
	held     *authz.Grant // nil unless the account holds an unexpired grant
}

func (g grantTarget) change(verb string, before, after activity.Fields) activity.Change {
	return activity.Change{TenantID: g.tenantID, Action: "grant." + string(g.kind) + "_" + verb, Target: g.account, Before: before, After: after}
}

func grantFields(grant authz.Grant) activity.Fields {
	fields := activity.Fields{string(grant.Kind): grant.Name}
	if grant.Expires != nil {
		fields["expires"] = grant.Expires.UTC().Format(time.RFC3339Nano)
	}
	return fields
}

// removeGrant deletes a grant. demotes says that no permanent grant will replace it, in which case the last
// system admin is protected.
func (s *Service) removeGrant(ctx context.Context, target grantTarget, demotes bool) error {
	if demotes && isSystemAdminRole(target.kind, target.name) {
		if err := s.deps.Guard.KeepSystemAdmin(ctx, target.tenantID, target.account.ID); err != nil {
			return err
		}
	}
	_, err := s.deps.Grants.Delete(ctx, target.tenantID, target.account.ID, target.kind, target.name, s.deps.Now())
	return err
}

func (s *Service) changeGrant(ctx context.Context, actor authz.Principal, tenantID, accountID string, kind authz.GrantKind, name string,
	change func(context.Context, grantTarget) error,
) error {
	name = strings.TrimSpace(name)
	return s.manage(ctx, actor, tenantID, func(ctx context.Context) error {
		if name == "" {
			return fault.Field(string(kind), "is required")
		}
		subject, err := s.deps.Guard.RequireRankOver(ctx, actor, tenantID, accountID)
		if err != nil {
			return err
		}
		live, err := s.removeExpiredGrants(ctx, tenantID, accountID)
		if err != nil {
			return err
		}
		return change(ctx, grantTarget{
			tenantID, activity.AccountTarget(accountID, subject.Email), kind, name, live.Find(kind, name),
		})
	})
}

// removeExpiredGrants deletes and logs an account's expired grants, and returns the others.
func (s *Service) removeExpiredGrants(ctx context.Context, tenantID, accountID string) (live authz.Grants, err error) {
	entitlements, err := s.deps.Guard.Entitlements(ctx, tenantID, accountID)
	if err != nil {
		return nil, err
	}
	for _, grant := range entitlements.Grants {
		if grant.LiveAt(s.deps.Now()) {
			live = append(live, grant)
			continue
		}
		target := grantTarget{
			tenantID: tenantID, account: activity.AccountTarget(accountID, entitlements.Email), kind: grant.Kind,
			name: grant.Name,
		}
		if err := s.removeGrant(ctx, target, false); err != nil {
			return nil, err
		}
		if err := s.deps.Activity.Record(ctx, authz.Operator(), target.change("expired", grantFields(grant), nil)); err != nil {
			return nil, err
		}
	}
	return live, nil
}

// RemoveExpiredGrants deletes and logs expired grants. This is only clean-up: a grant gives no access once it has expired.
func (s *Service) RemoveExpiredGrants(ctx context.Context) error {
	now := s.deps.Now()
	for holder, err := range paging.All(func(page paging.Request) (paging.Page[Holder], error) { return s.deps.Grants.Expired(ctx, now, page) }) {
		if err == nil {
			err = s.manage(ctx, authz.Operator(), holder.TenantID, func(ctx context.Context) error {
				_, err := s.removeExpiredGrants(ctx, holder.TenantID, holder.AccountID)
				return err
			})
		}
		if err != nil && !fault.Is(err, fault.NotFound) {
			return err
		}
	}
	return nil
}
