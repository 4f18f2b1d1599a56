package api

import (
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

type roleView struct {
	ID            string    `json:"id"`
	TenantID      string    `json:"tenantId"`
	Name          string    `json:"name"`
	Description   string    `json:"description"`
	PermissionIDs []string  `json:"permissionIds" doc:"The same as permissions"`
	Permissions   []string  `json:"permissions" doc:"Keys"`
	Created       time.Time `json:"created"`
	Modified      time.Time `json:"modified"`
}

func viewRole(r rbac.Role) roleView {
	keys := orEmpty(r.Permissions)
	return roleView{
		ID: r.ID, TenantID: r.TenantID, Name: r.Name, Description: r.Description,
		PermissionIDs: keys, Permissions: keys, Created: r.Created, Modified: r.Modified,
	}
}

type newRole struct {
	Name        string `json:"name"`
	Description string `json:"description"`
}

func (s *server) createRole(c *call, in newRole) (roleView, error) {
	role, err := s.RBAC.CreateRole(c.ctx, c.actor, c.tenantID, in.Name, in.Description)
	c.locate(role.Name)
	return viewRole(role), err
}

func (s *server) listRoles(c *call, page paging.Request) (paging.Page[rbac.Role], error) {
	return s.RBAC.ListRoles(c.ctx, c.actor, c.tenantID, c.QueryParam("q"), page)
}

func (s *server) getRole(c *call) (roleView, error) {
	role, err := s.RBAC.GetRole(c.ctx, c.actor, c.tenantID, c.Param("name"))
	return viewRole(role), err
}

type roleChange struct {
	Description *string `json:"description,omitempty"`
}

func (s *server) updateRole(c *call, in roleChange) error {
	return s.RBAC.DescribeRole(c.ctx, c.actor, c.tenantID, c.Param("name"), in.Description)
}

func (s *server) deleteRole(c *call) error {
	return s.RBAC.DeleteRole(c.ctx, c.actor, c.tenantID, c.Param("name"))
}

type rolePermission struct {
	PermissionKey string `json:"permissionKey"`
}

func (s *server) addRolePermission(c *call, in rolePermission) error {
	return s.RBAC.ChangeRolePermissions(c.ctx, c.actor, c.tenantID, c.Param("name"), []string{strings.TrimSpace(in.PermissionKey)}, nil)
}

func (s *server) removeRolePermission(c *call) error {
	return s.RBAC.ChangeRolePermissions(c.ctx, c.actor, c.tenantID, c.Param("name"), nil, []string{c.Param("key")})
}
