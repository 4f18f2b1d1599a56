package sqlstore

import (
	"context"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
)

func (r grants) HoldersOfEnded(ctx context.Context, now time.Time, limit int) ([]rbac.Holder, error) {
	return readAll(ctx, r.db, func(row scanner) (h rbac.Holder, err error) {
		err = row.Scan(&h.TenantID, &h.AccountID, &h.Email)
		return h, err
	}, "SELECT tenant_id, id, email FROM accounts WHERE seq IN (SELECT account_seq FROM grants WHERE expires <= ? LIMIT ?)", now, limit)
}

func (r grants) DeleteEnded(ctx context.Context, tenantID, accountID string, now time.Time) (ended authz.Grants, err error) {
	_, err = r.change(ctx, tenantID, accountID, now, func(ctx context.Context) (int, error) {
		holding, err := r.ReadHolding(ctx, tenantID, accountID)
		if err != nil {
			return 0, err
		}
		ended = holding.Grants.EndedAt(now)
		return r.db.affect(ctx, "DELETE FROM grants WHERE expires <= ? AND account_seq = (SELECT seq FROM accounts WHERE id = ?)", now, accountID)
	})
	return ended, err
}
