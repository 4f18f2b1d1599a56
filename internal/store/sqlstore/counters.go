package sqlstore

import (
	"context"
	"strconv"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/limit"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

type counters struct{ db *DB }

const counterByKey = " FROM counters WHERE tenant_id = ? AND subject = ? AND kind = ?"

func scanCounter(row scanner) (c limit.Counter, err error) {
	err = row.Scan(&c.Count, instant{&c.Expires})
	return c, err
}

func (r counters) Read(ctx context.Context, key limit.Key, now time.Time) (limit.Counter, error) {
	counter, err := readOne(ctx, r.db, "counter", scanCounter, "SELECT n, expires"+counterByKey+" AND expires > ?", key.TenantID, key.Subject, key.Kind, now)
	if fault.Is(err, fault.NotFound) {
		return limit.Counter{}, nil
	}
	return counter, err
}

func (r counters) Subjects(ctx context.Context, which limit.Selection, now time.Time, most int) ([]string, error) {
	condition, subject := "subject > ?", which.After
	if which.Subject != "" {
		condition, subject = "subject = ?", which.Subject
	}
	query := "SELECT DISTINCT subject FROM counters WHERE tenant_id = ? AND " + condition + " AND n >= ? AND expires > ? AND kind IN (" +
		placeholders(len(which.Kinds)) + ") ORDER BY subject LIMIT " + strconv.Itoa(most)
	args := append([]any{which.TenantID, subject, which.AtLeast, now}, anys(which.Kinds)...)
	return readAll(ctx, r.db, scanValue[string], query, args...)
}

func (r counters) Update(ctx context.Context, key limit.Key, now time.Time, change func(limit.Counter) (limit.Counter, error)) (limit.Counter, error) {
	return txn.Get(ctx, r.db, func(ctx context.Context) (limit.Counter, error) {
		// A named lock, since there may be no row to hold.
		if err := r.db.Lock(ctx, "counter "+key.TenantID+" "+key.Subject+" "+key.Kind); err != nil {
			return limit.Counter{}, err
		}
		stored, err := r.Read(ctx, key, now)
		if err != nil {
			return stored, err
		}
		changed, err := change(stored)
		switch {
		case err != nil, changed == stored:
			return changed, err
		case changed.Count == 0:
			return changed, r.db.exec(ctx, "DELETE"+counterByKey, key.TenantID, key.Subject, key.Kind)
		}
		return changed, r.db.exec(ctx, `INSERT INTO counters (tenant_id, subject, kind, n, expires) VALUES (?, ?, ?, ?, ?)
			ON CONFLICT (tenant_id, subject, kind) DO UPDATE SET n = excluded.n, expires = excluded.expires`,
			key.TenantID, key.Subject, key.Kind, changed.Count, changed.Expires)
	})
}
