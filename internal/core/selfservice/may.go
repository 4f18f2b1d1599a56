package selfservice

import (
	"context"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
)

// MayInvite returns the refusal that Invite would give for any address.
func (s *Service) MayInvite(ctx context.Context, actor authz.Principal, tenantID string) error {
	if err := actor.Require(tenantID, authz.ManageAccounts); err != nil {
		return err
	}
	return s.checkJoinable(ctx, tenantID)
}
