package api

import (
	"cmp"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

type permissionView struct {
	ID          string    `json:"id"`
	TenantID    string    `json:"tenantId"`
	Key         string    `json:"key" doc:"name:action"`
	Name        string    `json:"name"`
	Resource    string    `json:"resource" doc:"The same as name"`
	Action      string    `json:"action"`
	Description string    `json:"description"`
	Created     time.Time `json:"created"`
	Modified    time.Time `json:"modified"`
}

func viewPermission(p rbac.Permission) permissionView {
	return permissionView{
		ID: p.ID, TenantID: p.TenantID, Key: p.Key(), Name: p.Resource, Resource: p.Resource, Action: p.Action,
		Description: p.Description, Created: p.Created, Modified: p.Modified,
	}
}

type newPermission struct {
	Name        string `json:"name,omitempty" doc:"Required, unless resource is given"`
	Resource    string `json:"resource,omitempty"`
	Action      string `json:"action"`
	Description string `json:"description,omitempty"`
}

func (s *server) createPermission(c *call, in newPermission) (permissionView, error) {
	draft := rbac.PermissionDraft{Resource: cmp.Or(in.Name, in.Resource), Action: in.Action, Description: in.Description}
	p, err := s.RBAC.CreatePermission(c.ctx, c.actor, c.tenantID, draft)
	c.locate(p.Key())
	return viewPermission(p), err
}

func (s *server) listPermissions(c *call, page paging.Request) (paging.Page[rbac.Permission], error) {
	return s.RBAC.ListPermissions(c.ctx, c.actor, c.tenantID, c.QueryParam("q"), page)
}

func (s *server) getPermission(c *call) (permissionView, error) {
	p, err := s.RBAC.GetPermission(c.ctx, c.actor, c.tenantID, c.Param("key"))
	return viewPermission(p), err
}

func (s *server) permissionExists(c *call) (bool, error) {
	_, err := s.getPermission(c)
	if fault.Is(err, fault.NotFound) {
		return false, nil
	}
	return true, err
}

func (s *server) deletePermission(c *call) error {
	return s.RBAC.DeletePermission(c.ctx, c.actor, c.tenantID, c.Param("key"))
}
