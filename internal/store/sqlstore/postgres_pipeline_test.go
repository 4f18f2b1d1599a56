package sqlstore

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/store/pgtest"
)

// withPipeline opens a database whose pipeline has so many lanes.
func withPipeline(t *testing.T, lanes int) (*DB, *pipeline) {
	t.Helper()
	t.Parallel()
	db, err := OpenPostgres(t.Context(), pgtest.URL(t))
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	p := db.engine.(*pgEngine).pipeline
	p.freeLanes = lanes
	return db, p
}

// inOneBatch has the reads wait in order at a pipeline with no free lane, and then sends them.
func inOneBatch(t *testing.T, p *pipeline, reads ...func()) {
	t.Helper()
	var running sync.WaitGroup
	for i, read := range reads {
		running.Go(read)
		require.Eventually(t, func() bool {
			p.mu.Lock()
			defer p.mu.Unlock()
			return len(p.waiting) > i
		}, time.Minute, time.Millisecond)
	}
	batch := p.waiting
	p.waiting = nil
	p.send(t.Context(), batch)
	running.Wait()
}

func TestFailingReadFailsNoOtherInItsBatch(t *testing.T) {
	db, p := withPipeline(t, 0)
	good := func(n int64) func() {
		return func() {
			got, err := lookUpNumber(t.Context(), db, "SELECT ?::bigint", n)
			assert.NoError(t, err)
			assert.Equal(t, n, got)
		}
	}
	for _, bad := range []struct {
		query string
		arg   any
		want  string
	}{
		{"SELECT due FROM nowhere WHERE name = ?", "x", `"nowhere" does not exist`},
		{"SELECT ?::bigint", []string{"no number"}, "encode"},
		{"SELECT 1 / ?::bigint", 0, "division by zero"},
		{"SELECT 1 / (?::bigint - n) FROM generate_series(1, 3) n", 2, "division by zero"}, // after its first row
		{"SELECT ?::text", "no number", "scan"},
		{"SELECT due FROM jobs WHERE name = ?", "absent", fault.Missing("number").Error()},
	} {
		inOneBatch(t, p, good(1), func() {
			_, err := lookUpNumber(t.Context(), db, bad.query, bad.arg)
			assert.Contains(t, fmt.Sprint(err, errors.Unwrap(err)), bad.want, bad.query)
		}, good(2), good(3))
	}
}

func TestReadThatHangsHoldsUpNoLaterOne(t *testing.T) {
	db, _ := withPipeline(t, 1)
	var stuck errgroup.Group
	require.NoError(t, db.InTx(t.Context(), func(ctx context.Context) error {
		require.NoError(t, db.exec(ctx, "LOCK TABLE jobs"))
		stuck.Go(func() error {
			_, err := lookUpNumber(t.Context(), db, "SELECT count(*) FROM jobs")
			return err
		})
		require.Eventually(t, func() bool {
			waiting, err := db.count(ctx, "SELECT count(*) FROM pg_locks WHERE NOT granted AND relation = 'jobs'::regclass"+
				" AND database = (SELECT oid FROM pg_database WHERE datname = current_database())")
			return err == nil && waiting > 0
		}, time.Minute, time.Millisecond)
		_, err := lookUpNumber(t.Context(), db, "SELECT 1")
		return err
	}))
	require.NoError(t, stuck.Wait(), "the later read was answered only when the first had timed out")
}
