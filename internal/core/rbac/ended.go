package rbac

import (
	"context"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

// Holder is an account that holds a grant.
type Holder struct{ TenantID, AccountID, Email string }

const holdersAtOnce = 1000

// RemoveEnded deletes the grants whose end has come. They count for nothing here already, but
// BulwarkAuth knows no ends, and honours a grant for as long as it is stored.
func (s *Service) RemoveEnded(ctx context.Context) error {
	for {
		holders, err := s.deps.Grants.HoldersOfEnded(ctx, s.deps.Now(), holdersAtOnce)
		if err != nil {
			return err
		}
		var removed int
		for _, holder := range holders {
			err := s.deps.Tx.InTx(ctx, func(ctx context.Context) error {
				ended, err := s.deps.Grants.DeleteEnded(ctx, holder.TenantID, holder.AccountID, s.deps.Now())
				if err != nil {
					return err
				}
				removed += len(ended)
				return s.recordEnded(ctx, holder, ended)
			})
			if err != nil && !fault.Is(err, fault.NotFound) {
				return err
			}
		}
		if removed == 0 {
			return nil
		}
	}
}

func (s *Service) recordEnded(ctx context.Context, holder Holder, ended authz.Grants) error {
	for _, grant := range ended {
		kind := string(grant.Kind)
		if err := s.deps.Activity.Record(ctx, authz.Operator(), activity.Change{
			TenantID: holder.TenantID, Action: "grant." + kind + "_expired",
			Target: activity.AccountTarget(holder.AccountID, holder.Email), Before: activity.Fields{kind: grant.Name},
		}); err != nil {
			return err
		}
	}
	return nil
}
