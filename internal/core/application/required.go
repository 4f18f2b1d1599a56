package application

import (
	"context"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

// Requiring counts the applications that require a role. It names them to an actor who may list applications.
func (s *Service) Requiring(ctx context.Context, actor authz.Principal, tenantID, role string) (count int, names []string, err error) {
	if err := actor.Require(tenantID, authz.ManageRBAC); err != nil {
		return 0, nil, err
	}
	for app, err := range paging.All(func(page paging.Request) (paging.Page[Application], error) {
		return s.deps.Applications.List(ctx, tenantID, "", page)
	}) {
		if err != nil {
			return 0, nil, err
		}
		if app.RequiredRole == role {
			names = append(names, app.Name)
		}
	}
	if !actor.Power.Covers(authz.TenantAdmin) {
		return len(names), nil, nil
	}
	return len(names), names, nil
}
