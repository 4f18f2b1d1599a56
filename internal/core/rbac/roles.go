package rbac

import (
	"context"
	"fmt"
	"slices"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

// CreateRole defines a role with no permissions.
func (s *Service) CreateRole(ctx context.Context, actor authz.Principal, tenantID, name, description string) (Role, error) {
	now := s.deps.Now()
	role := Role{ID: ident.New(), TenantID: tenantID, Name: name, Description: description, Permissions: []string{}, Created: now, Modified: now}
	err := s.manage(ctx, actor, tenantID, func(ctx context.Context) error {
		if err := fault.First(checkName("name", &role.Name), text.Description(&role.Description, true)); err != nil {
			return err
		}
		if err := role.CheckGrantable(actor); err != nil {
			return err
		}
		if err := s.deps.Roles.Create(ctx, role); err != nil {
			return err
		}
		return s.deps.Activity.Record(ctx, actor, role.change("role.created", nil, role.fields()))
	})
	return role, err
}

// GetRole returns a role.
func (s *Service) GetRole(ctx context.Context, actor authz.Principal, tenantID, name string) (Role, error) {
	if err := actor.Require(tenantID, authz.ReadRBAC); err != nil {
		return Role{}, err
	}
	return s.deps.Roles.Read(ctx, tenantID, name)
}

// ListRoles returns the roles whose name or description contains query.
func (s *Service) ListRoles(ctx context.Context, actor authz.Principal, tenantID, query string, page paging.Request) (paging.Page[Role], error) {
	if err := actor.Require(tenantID, authz.ReadRBAC); err != nil {
		return paging.Page[Role]{}, err
	}
	return s.deps.Roles.List(ctx, tenantID, query, page)
}

// DescribeRole changes a role's description, unless that is nil.
func (s *Service) DescribeRole(ctx context.Context, actor authz.Principal, tenantID, name string, description *string) error {
	return s.manage(ctx, actor, tenantID, func(ctx context.Context) error {
		return s.editRole(ctx, actor, tenantID, name, "role.updated", func(role *Role) error {
			if description == nil {
				return nil
			}
			role.Description = *description
			return text.Description(&role.Description, true)
		})
	})
}

// ChangeRolePermissions adds and removes permissions of a role, by key, all or nothing. Adding one
// that it has, or removing one that it lacks, changes nothing.
func (s *Service) ChangeRolePermissions(ctx context.Context, actor authz.Principal, tenantID, name string, add, remove []string) error {
	return s.manage(ctx, actor, tenantID, func(ctx context.Context) error {
		return s.editRole(ctx, actor, tenantID, name, "role.permissions_changed", func(role *Role) error {
			for _, key := range add {
				if err := s.checkPermissionGrantable(ctx, actor, tenantID, "permissionKey", key); err != nil {
					return err
				}
			}
			role.Permissions = without(union(role.Permissions, add), remove)
			if lost := without(role.FixedPermissions(), role.Permissions); len(lost) > 0 {
				return fault.New(fault.Conflict, "the built-in role %q cannot lose %q", role.Name, lost[0])
			}
			return nil
		})
	})
}

func (s *Service) editRole(ctx context.Context, actor authz.Principal, tenantID, name, action string, edit func(*Role) error) error {
	var before activity.Fields
	after, err := s.deps.Roles.Update(ctx, tenantID, name, func(role Role) (Role, error) {
		if err := role.CheckGrantable(actor); err != nil {
			return Role{}, err
		}
		before = role.fields()
		if err := edit(&role); err != nil {
			return Role{}, err
		}
		if _, changed := activity.Diff(before, role.fields()); len(changed) > 0 {
			role.Modified = s.deps.Now()
		}
		return role, nil
	})
	if err != nil {
		return err
	}
	return s.deps.Activity.RecordDiff(ctx, actor, after.change(action, before, after.fields()))
}

// DeleteRole removes a role, and takes it from every holder.
func (s *Service) DeleteRole(ctx context.Context, actor authz.Principal, tenantID, name string) error {
	return s.manage(ctx, actor, tenantID, func(ctx context.Context) error {
		role, err := s.deps.Roles.Read(ctx, tenantID, name)
		if err != nil {
			return err
		}
		if err := role.CheckGrantable(actor); err != nil {
			return err
		}
		if role.BuiltIn() {
			return fault.New(fault.Conflict, "the built-in role %q cannot be deleted", name)
		}
		snapshot, err := s.roleSnapshot(ctx, role)
		if err != nil {
			return err
		}
		if err := s.deps.Roles.Delete(ctx, tenantID, name); err != nil {
			return err
		}
		return s.deps.Activity.Record(ctx, actor, role.change("role.deleted", snapshot, nil))
	})
}

// CheckGrantable refuses an actor who lacks the role's admin power, and so may not assign, edit or delete it.
func (r Role) CheckGrantable(actor authz.Principal) error {
	return actor.RequirePowerOver(fmt.Sprintf("role %q", r.Name), authz.PowerOf(r.TenantID, []string{r.Name}, r.Permissions))
}

func (r Role) fields() activity.Fields {
	return activity.Fields{"name": r.Name, "description": r.Description, "permissions": append([]string{}, r.Permissions...)}
}

func (r Role) change(action string, before, after activity.Fields) activity.Change {
	return activity.Change{
		TenantID: r.TenantID, Action: action, Before: before, After: after,
		Target: activity.Target{Type: "role", ID: r.ID, Name: r.Name},
	}
}

func union(a, b []string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

func without(keys, remove []string) []string {
	return slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return slices.Contains(remove, key) })
}
