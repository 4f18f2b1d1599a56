package sqlstore

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/apikey"
	"github.com/gatehouse-id/gatehouse/internal/core/overview"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

type counts struct{ db *DB }

// inTenant is the condition, with its arguments, for one tenant or, when tenantID is empty, for all.
func inTenant(tenantID string, more ...any) (string, []any) {
	if tenantID == "" {
		return "1 = 1", more
	}
	return "tenant_id = ?", append([]any{tenantID}, more...)
}

func (r counts) CountAccounts(ctx context.Context, tenantID string) (map[account.Status]int, error) {
	where, args := inTenant(tenantID)
	return readMap[account.Status, int](ctx, r.db, "SELECT status, CAST(sum(n) AS BIGINT) FROM account_counts WHERE "+where+" GROUP BY status", args...)
}

func (r counts) ExpiringKeys(ctx context.Context, tenantID string, from, to time.Time, limit int) ([]apikey.Key, error) {
	where, args := inTenant(tenantID, from, to, limit)
	return readAll(ctx, r.db, scanKey, "SELECT "+keyColumns+" FROM api_keys WHERE "+where+" AND enabled AND expires > ? AND expires <= ? ORDER BY expires LIMIT ?", args...)
}

func (r counts) CountSessions(ctx context.Context, tenantID string, now time.Time) (int, error) {
	where, args := inTenant(tenantID, now, paging.MaxCount+1)
	return r.db.count(ctx, "SELECT count(*) FROM (SELECT 1 FROM sessions WHERE "+where+" AND expires > ? LIMIT ?) live", args...)
}

func (r counts) SignIns(ctx context.Context, tenantID string, since time.Time) ([]overview.Day, error) {
	return readAll(ctx, r.db, func(row scanner) (d overview.Day, err error) {
		err = row.Scan(instant{&d.Date}, &d.SignIns, &d.Failures)
		return d, err
	}, `SELECT day, CAST(sum(succeeded) AS BIGINT), CAST(sum(failed) AS BIGINT) FROM signin_counts
		WHERE tenant_id = ? AND day >= ? GROUP BY day ORDER BY day`, tenantID, since)
}

// countSignIn adds an entry, if it is about a sign-in, to its day in its tenant and in the installation.
func (r counts) countSignIn(ctx context.Context, e activity.Entry) error {
	var succeeded, failed, slot int
	switch e.Action {
	case activity.SignedIn:
		succeeded = 1
	case activity.SignInFailed:
		failed = 1
	default:
		return nil
	}
	if r.db.postgres {
		slot = rand.N(16) //nolint:gosec // spreads writers, and is no secret
	}
	day := e.Time.Truncate(24 * time.Hour)
	return r.db.exec(ctx, `INSERT INTO signin_counts (tenant_id, day, slot, succeeded, failed) VALUES ('', ?, ?, ?, ?), (?, ?, ?, ?, ?)
		ON CONFLICT (tenant_id, day, slot) DO UPDATE
		SET succeeded = signin_counts.succeeded + excluded.succeeded, failed = signin_counts.failed + excluded.failed`,
		day, slot, succeeded, failed, e.TenantID, day, slot, succeeded, failed)
}
