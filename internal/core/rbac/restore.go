package rbac

import (
	"context"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

// Snapshot is what a deletion's log entry keeps of a role or permission, so that it can be restored.
type Snapshot struct {
	Description string    `json:"description"`
	Created     time.Time `json:"created"`
	// Permissions are a role's, and Roles those that held a permission.
	Permissions []string     `json:"permissions"`
	Roles       []string     `json:"roles"`
	Holders     []SavedGrant `json:"holders"`
}

// SavedGrant is one account's grant of a deleted role or permission.
type SavedGrant struct {
	AccountID string     `json:"accountId"`
	GrantedBy string     `json:"grantedBy,omitempty"`
	GrantedAt time.Time  `json:"grantedAt"`
	Expires   *time.Time `json:"expires,omitempty"`
}

// TooManyHolders is the field that marks the entry of a deletion whose holders were not kept.
const TooManyHolders = "tooManyHolders"

// snapshot adds the creation time and the holders to the logged fields of a role or permission.
func (s *Service) snapshot(ctx context.Context, tenantID string, fields activity.Fields, created time.Time, from Sources) (activity.Fields, error) {
	now := s.deps.Now()
	holders, more, err := s.holders(ctx, tenantID, from, now)
	var saved []SavedGrant
	for _, holder := range holders {
		for _, g := range from.Of(holder.Grants, now) {
			saved = append(saved, SavedGrant{
				AccountID: holder.AccountID, GrantedBy: g.GrantedBy, GrantedAt: g.GrantedAt, Expires: g.Expires,
			})
		}
	}
	if fields["created"] = created; more {
		fields[TooManyHolders] = true
	} else if len(saved) > 0 {
		fields["holders"] = saved
	}
	return fields, err
}

func (s *Service) roleSnapshot(ctx context.Context, role Role) (activity.Fields, error) {
	return s.snapshot(ctx, role.TenantID, role.fields(), role.Created, Sources{Roles: []string{role.Name}})
}

func (s *Service) permissionSnapshot(ctx context.Context, p Permission) (activity.Fields, error) {
	fields := p.fields()
	roles, err := s.deps.Roles.With(ctx, p.TenantID, p.Key())
	if err != nil {
		return nil, err
	}
	if len(roles) > 0 {
		fields["roles"] = roles
	}
	return s.snapshot(ctx, p.TenantID, fields, p.Created, Sources{Permission: p.Key()})
}

// RestoreRole brings a deleted role back under its id, with its permissions and holders.
func (s *Service) RestoreRole(ctx context.Context, actor authz.Principal, tenantID, id, name string, snapshot Snapshot) error {
	role := Role{
		ID: id, TenantID: tenantID, Name: name, Description: snapshot.Description, Permissions: snapshot.Permissions,
		Created: snapshot.Created, Modified: s.deps.Now(),
	}
	return s.restore(ctx, actor, tenantID, func(ctx context.Context) (activity.Change, error) {
		err := role.CheckGrantable(actor)
		if err == nil {
			err = s.deps.Roles.Create(ctx, role)
		}
		if err == nil {
			err = s.restoreGrants(ctx, tenantID, authz.RoleGrant, name, snapshot.Holders)
		}
		if err != nil {
			return activity.Change{}, err
		}
		fields, err := s.roleSnapshot(ctx, role)
		return role.change("role.restored", nil, fields), err
	})
}

// RestorePermission brings a deleted permission back under its id, to its roles and direct holders.
func (s *Service) RestorePermission(ctx context.Context, actor authz.Principal, tenantID, id, key string, snapshot Snapshot) error {
	draft := parsePermissionKey(key)
	p := Permission{
		ID: id, TenantID: tenantID, Resource: draft.Resource, Action: draft.Action, Description: snapshot.Description,
		Created: snapshot.Created, Modified: s.deps.Now(),
	}
	return s.restore(ctx, actor, tenantID, func(ctx context.Context) (activity.Change, error) {
		err := s.deps.Permissions.Create(ctx, p)
		for _, name := range snapshot.Roles {
			if err == nil {
				err = s.MayAssign(ctx, actor, tenantID, authz.RoleGrant, name)
			}
			if err == nil {
				_, err = s.deps.Roles.Update(ctx, tenantID, name, func(role Role) (Role, error) {
					role.Permissions, role.Modified = union(role.Permissions, []string{key}), p.Modified
					return role, nil
				})
			}
		}
		if err == nil {
			err = s.restoreGrants(ctx, tenantID, authz.PermissionGrant, key, snapshot.Holders)
		}
		if err != nil {
			return activity.Change{}, err
		}
		fields, err := s.permissionSnapshot(ctx, p)
		return p.change("permission.restored", nil, fields), err
	})
}

// restore runs recreate and logs its change. It requires a tenant admin, so no holder can outrank the actor.
func (s *Service) restore(ctx context.Context, actor authz.Principal, tenantID string,
	recreate func(context.Context) (activity.Change, error),
) error {
	if err := actor.Require(tenantID, authz.TenantAdmin); err != nil {
		return err
	}
	return s.manage(ctx, actor, tenantID, func(ctx context.Context) error {
		change, err := recreate(ctx)
		if err != nil {
			return err
		}
		return s.deps.Activity.Record(ctx, actor, change)
	})
}

// restoreGrants recreates saved grants. It skips those that have expired, and accounts that were purged.
func (s *Service) restoreGrants(ctx context.Context, tenantID string, kind authz.GrantKind, name string, holders []SavedGrant) error {
	for _, saved := range holders {
		grant := authz.Grant{
			Kind: kind, Name: name, GrantedBy: saved.GrantedBy, GrantedAt: saved.GrantedAt, Expires: saved.Expires,
		}
		if grant.LiveAt(s.deps.Now()) {
			if _, err := s.deps.Grants.Create(ctx, tenantID, saved.AccountID, grant); err != nil && !fault.Is(err, fault.NotFound) {
				return err
			}
		}
	}
	return nil
}
