package account

import (
	"context"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
)

// Each May method returns the refusal that a change would meet, and changes nothing. A page asks before it offers one.

// MayManage is for every change to the account, its keys, factors and sessions.
func (s *Service) MayManage(ctx context.Context, actor authz.Principal, tenantID, id string) error {
	return s.deps.Guard.CheckRankOver(ctx, actor, tenantID, id, authz.ManageAccounts)
}

// MayDisable is for Disable and Deactivate.
func (s *Service) MayDisable(ctx context.Context, actor authz.Principal, tenantID, id string) error {
	if err := s.MayManage(ctx, actor, tenantID, id); err != nil {
		return err
	}
	return s.deps.Guard.CheckNotLastSystemAdmin(ctx, tenantID, id)
}

// MayPurge is for Purge.
func (s *Service) MayPurge(ctx context.Context, actor authz.Principal, tenantID, id string) error {
	if err := s.MayDisable(ctx, actor, tenantID, id); err != nil {
		return err
	}
	return checkNotOwnPurge(actor, tenantID, id)
}

// MayUnlink is for an admin's Unlink.
func (s *Service) MayUnlink(ctx context.Context, actor authz.Principal, a Account, provider string) error {
	if err := s.MayManage(ctx, actor, a.TenantID, a.ID); err != nil {
		return err
	}
	return s.removeLink(ctx, actor, &a, provider)
}
