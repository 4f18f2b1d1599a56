package rbac

import (
	"context"
	"fmt"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

// PermissionDraft is a permission to be defined.
type PermissionDraft struct{ Resource, Action, Description string }

// CreatePermission defines a permission.
func (s *Service) CreatePermission(ctx context.Context, actor authz.Principal, tenantID string, draft PermissionDraft) (Permission, error) {
	now := s.deps.Now()
	p := Permission{
		ID: ident.New(), TenantID: tenantID, Resource: draft.Resource, Action: draft.Action,
		Description: draft.Description, Created: now, Modified: now,
	}
	err := s.manage(ctx, actor, tenantID, func(ctx context.Context) error {
		err := fault.First(checkName("name", &p.Resource), checkName("action", &p.Action), text.Description(&p.Description, false))
		if err != nil {
			return err
		}
		if strings.Contains(p.Action, ":") {
			return fault.Field("action", "must not contain a colon, which joins it to the name in the key")
		}
		if err := s.deps.Permissions.Create(ctx, p); err != nil {
			return err
		}
		return s.deps.Activity.Record(ctx, actor, p.change("permission.created", nil, p.fields()))
	})
	return p, err
}

// GetPermission returns a permission.
func (s *Service) GetPermission(ctx context.Context, actor authz.Principal, tenantID, key string) (Permission, error) {
	if err := actor.Require(tenantID, authz.ReadRBAC); err != nil {
		return Permission{}, err
	}
	return s.deps.Permissions.Read(ctx, tenantID, key)
}

// ListPermissions returns the permissions whose key or description contains query.
func (s *Service) ListPermissions(ctx context.Context, actor authz.Principal, tenantID, query string, page paging.Request) (paging.Page[Permission], error) {
	if err := actor.Require(tenantID, authz.ReadRBAC); err != nil {
		return paging.Page[Permission]{}, err
	}
	return s.deps.Permissions.List(ctx, tenantID, query, page)
}

// DeletePermission removes a permission, and takes it from every role and account.
func (s *Service) DeletePermission(ctx context.Context, actor authz.Principal, tenantID, key string) error {
	return s.manage(ctx, actor, tenantID, func(ctx context.Context) error {
		p, err := s.deps.Permissions.Read(ctx, tenantID, key)
		if err != nil {
			return err
		}
		if err := s.checkPermissionGrantable(ctx, actor, tenantID, "permission", key); err != nil {
			return err
		}
		if p.BuiltIn() {
			return fault.New(fault.Conflict, "the built-in permission %q cannot be deleted", key)
		}
		snapshot, err := s.permissionSnapshot(ctx, p)
		if err != nil {
			return err
		}
		if err := s.deps.Permissions.Delete(ctx, tenantID, key); err != nil {
			return err
		}
		return s.deps.Activity.Record(ctx, actor, p.change("permission.deleted", snapshot, nil))
	})
}

// checkPermissionGrantable refuses a key that is undefined or carries power that the actor lacks.
func (s *Service) checkPermissionGrantable(ctx context.Context, actor authz.Principal, tenantID, field, key string) error {
	if key == "" {
		return fault.Field(field, "is required")
	}
	if _, err := s.deps.Permissions.Read(ctx, tenantID, key); err != nil {
		return notFoundAsInvalid(err, field, key)
	}
	return checkKeyGrantable(actor, tenantID, key)
}

// CheckGrantable refuses an actor who lacks the permission's admin power, and so may not hand it out or delete it.
func (p Permission) CheckGrantable(actor authz.Principal) error {
	return checkKeyGrantable(actor, p.TenantID, p.Key())
}

func checkKeyGrantable(actor authz.Principal, tenantID, key string) error {
	return actor.RequirePowerOver(fmt.Sprintf("permission %q", key), authz.PowerOf(tenantID, nil, []string{key}))
}

func (p Permission) fields() activity.Fields {
	return activity.Fields{"key": p.Key(), "description": p.Description}
}

func (p Permission) change(action string, before, after activity.Fields) activity.Change {
	return activity.Change{
		TenantID: p.TenantID, Action: action, Before: before, After: after,
		Target: activity.Target{Type: "permission", ID: p.ID, Name: p.Key()},
	}
}
