package rbac

import (
	"context"
	"fmt"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

// MayDefineAndAssign is MayAssign for a role or permission that Define would make first if it is undefined.
func (s *Service) MayDefineAndAssign(ctx context.Context, actor authz.Principal, tenantID string, kind authz.GrantKind, name string) (undefined bool, err error) {
	if actor.Require(tenantID, authz.ManageRBAC) != nil {
		return false, fault.New(fault.Forbidden, "only %s may give roles and permissions", authz.ManageRBAC)
	}
	if err := s.MayAssign(ctx, actor, tenantID, kind, name); !fault.Is(err, fault.Invalid) {
		return false, err
	}
	label := fmt.Sprintf("%s %.128q", kind, name)
	if kind == authz.RoleGrant {
		if err := checkName(label, &name); err != nil {
			return true, err
		}
		return true, Role{TenantID: tenantID, Name: name}.CheckGrantable(actor)
	}
	draft := parsePermissionKey(name)
	err = fault.First(checkName(label, &draft.Resource), checkName(label, &draft.Action))
	if err != nil || draft.Resource+":"+draft.Action != name {
		return true, fault.Field(label, "must be resource:action, in letters, digits, spaces and _ - . @ + *")
	}
	return true, actor.RequirePowerOver(label, authz.PowerOf(tenantID, nil, []string{name}))
}

// Define makes a role or permission from its name alone, unless it exists.
func (s *Service) Define(ctx context.Context, actor authz.Principal, tenantID string, kind authz.GrantKind, name, description string) (err error) {
	if kind == authz.RoleGrant {
		_, err = s.CreateRole(ctx, actor, tenantID, name, description)
	} else {
		draft := parsePermissionKey(name)
		draft.Description = description
		_, err = s.CreatePermission(ctx, actor, tenantID, draft)
	}
	if fault.Is(err, fault.Conflict) {
		return nil
	}
	return err
}

// parsePermissionKey splits a key at its last colon.
func parsePermissionKey(key string) PermissionDraft {
	i := strings.LastIndexByte(key, ':')
	return PermissionDraft{Resource: key[:max(i, 0)], Action: key[i+1:]}
}
