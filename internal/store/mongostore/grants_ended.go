package mongostore

import (
	"context"
	"time"

	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
)

func (r grants) HoldersOfEnded(ctx context.Context, now time.Time, limit int) (holders []rbac.Holder, err error) {
	raws, err := r.db.accounts.fetch(ctx, where("gatehouseNextExpiry", where("$lte", now)), options.Find().SetLimit(int64(limit)))
	for _, s := range r.db.accounts.usable(ctx, raws) {
		holders = append(holders, rbac.Holder{TenantID: s.doc.TenantID, AccountID: s.doc.ID, Email: s.doc.Email})
	}
	return holders, err
}

// DeleteEnded saves even if nothing has ended: another program may have taken the grant and left its end.
func (r grants) DeleteEnded(ctx context.Context, tenantID, accountID string, now time.Time) (ended authz.Grants, err error) {
	err = r.db.holdAccount(ctx, tenantID, accountID, func(ctx context.Context, s stored[accountDoc]) error {
		held := s.doc.model().Grants
		if ended = held.EndedAt(now); len(ended) == 0 {
			return r.save(ctx, s, held, s.doc.Modified)
		}
		return r.save(ctx, s, held.Live(now), now)
	})
	return ended, err
}
