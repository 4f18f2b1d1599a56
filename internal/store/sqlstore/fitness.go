package sqlstore

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
)

// Fitness is what an operator should know of a database that works.
type Fitness struct {
	// Durable says that a commit is on disk when it returns.
	Durable       bool
	SearchIndexed bool
	ClockSkew     time.Duration
}

// Examine tries a write, which it takes back, and reads the database's own settings.
func (db *DB) Examine(ctx context.Context) (Fitness, error) {
	tried := errors.New("the write worked")
	err := db.InTx(ctx, func(ctx context.Context) error {
		return cmp.Or(db.insert(ctx, "jobs", "name, due", ident.New(), 0), tried)
	})
	if !errors.Is(err, tried) {
		return Fitness{}, err
	}
	if !db.postgres {
		return Fitness{Durable: true, SearchIndexed: true}, nil // both by this package's own doing
	}
	return readOne(ctx, db, "setting", func(row scanner) (f Fitness, err error) {
		var now time.Time
		err = row.Scan(&f.Durable, &f.SearchIndexed, &now)
		f.ClockSkew = time.Since(now)
		return f, err
	}, `SELECT current_setting('fsync') = 'on' AND current_setting('synchronous_commit') <> 'off',
		to_regclass('accounts_by_search') IS NOT NULL, clock_timestamp()`)
}
