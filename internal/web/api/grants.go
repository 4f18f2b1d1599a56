package api

import (
	"cmp"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
)

// Holder names the account of a grant, on the routes whose path does not.
type Holder struct {
	AccountID string `json:"accountId,omitempty" doc:"Required unless the path names the account"`
}

func (h Holder) id(c *call) string { return cmp.Or(c.Param("id"), h.AccountID) }

type roleGrant struct {
	Holder
	Role string `json:"role"`
}

type permissionGrant struct {
	Holder
	Permission string `json:"permission"`
}

func (s *server) assignRole(c *call, in roleGrant) error {
	return s.RBAC.Assign(c.ctx, c.actor, c.tenantID, in.id(c), authz.RoleGrant, in.Role)
}

func (s *server) assignPermission(c *call, in permissionGrant) error {
	return s.RBAC.Assign(c.ctx, c.actor, c.tenantID, in.id(c), authz.PermissionGrant, in.Permission)
}

func (s *server) revokeRole(c *call) error {
	return s.revokeRoleByBody(c, roleGrant{Role: c.Param("name")})
}

func (s *server) revokeRoleByBody(c *call, in roleGrant) error {
	return s.RBAC.Revoke(c.ctx, c.actor, c.tenantID, in.id(c), authz.RoleGrant, in.Role)
}

func (s *server) revokePermission(c *call) error {
	return s.revokePermissionByBody(c, permissionGrant{Permission: c.Param("key")})
}

func (s *server) revokePermissionByBody(c *call, in permissionGrant) error {
	return s.RBAC.Revoke(c.ctx, c.actor, c.tenantID, in.id(c), authz.PermissionGrant, in.Permission)
}
