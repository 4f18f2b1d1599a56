package sqlstore

import (
	"context"
	"errors"
	"time"
)

type jobs struct{ db *DB }

func (r jobs) Claim(ctx context.Context, name string, now time.Time, every time.Duration) (bool, error) {
	claimed, err := r.db.affect(ctx, `INSERT INTO jobs (name, due) VALUES (?, ?)
		ON CONFLICT (name) DO UPDATE SET due = excluded.due WHERE jobs.due <= ?`, name, now.Add(every), now)
	return claimed > 0, err
}

func (r jobs) DeleteExpired(ctx context.Context, now time.Time) error {
	return errors.Join(
		r.db.deleteInBatches(ctx, "sessions", "seq", "expires <= ?", now),
		r.db.deleteInBatches(ctx, "imports", "id", "expires <= ?", now),
		r.db.deleteInBatches(ctx, "tickets", "digest", "expires <= ?", now),
		r.db.deleteInBatches(ctx, "counters", "tenant_id, subject, kind", "expires <= ?", now),
	)
}
