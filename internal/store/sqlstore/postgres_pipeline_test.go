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

func lookUpNumber(ctx context.Context, db *DB, query string, args ...any) (int64, error) {
	return lookUp(ctx, db, "number", scanValue[int64], query, args...)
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

func TestCallerWhoHangsUpFailsNoOtherRead(t *testing.T) {
	db, _ := withPipeline(t, 1)
	gone, hangUp := context.WithCancel(t.Context())
	hangUp()
	var readers errgroup.Group
	for range 4 {
		readers.Go(func() error {
			for range 50 {
				_, _ = lookUpNumber(gone, db, "SELECT 1")
				if _, err := lookUpNumber(t.Context(), db, "SELECT 1"); err != nil {
					return err
				}
			}
			return nil
		})
	}
	require.NoError(t, readers.Wait())
}

func TestReadSeesWhatWasCommittedBeforeItWasAskedFor(t *testing.T) {
	db, _ := withPipeline(t, 1)
	ctx := t.Context()
	require.NoError(t, db.insert(ctx, "jobs", "name, due", "shared", 0))
	var clients errgroup.Group
	for range 8 {
		// All ask the very same question, so an answer that was shared or kept would be an old one.
		clients.Go(func() error {
			for range 50 {
				wrote, err := readOne(ctx, db, "job", scanValue[int64], "UPDATE jobs SET due = due + 1 RETURNING due")
				if err != nil {
					return err
				}
				if read, err := lookUpNumber(ctx, db, "SELECT due FROM jobs WHERE name = 'shared'"); err != nil || read < wrote {
					return errors.Join(err, fmt.Errorf("read %d after %d was committed", read, wrote))
				}
			}
			return nil
		})
	}
	require.NoError(t, clients.Wait())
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
