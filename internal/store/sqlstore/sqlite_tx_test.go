package sqlstore_test

import (
	"context"
	"errors"
	"path/filepath"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/core/tenant"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
	"github.com/gatehouse-id/gatehouse/internal/store/sqlstore"
)

// With these, creating the tenant "fails-commit" makes COMMIT fail, and creating "rolls-back" makes
// SQLite drop the whole transaction at once. A full disk does either.
const traps = `
CREATE TABLE trap (tenant_id TEXT REFERENCES tenants (id) DEFERRABLE INITIALLY DEFERRED);
CREATE TRIGGER fails_commit AFTER INSERT ON tenants WHEN new.id = 'fails-commit' BEGIN INSERT INTO trap VALUES ('nobody'); END;
CREATE TRIGGER rolls_back AFTER INSERT ON tenants WHEN new.id = 'rolls-back' BEGIN SELECT RAISE(ROLLBACK, 'trapped'); END;`

var errChangedMind = errors.New("the member changed its mind")

type member = func(ctx context.Context) error

// writers is a database on a clock that stands still, so that no group ends for its age.
type writers struct {
	t  *testing.T
	db *sqlstore.DB
}

func withWriters(t *testing.T, test func(t *testing.T, w writers)) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		d := database{"sqlite", filepath.Join(t.TempDir(), "gatehouse.db"), sqlstore.OpenSQLite}
		db := d.store(t)
		require.NoError(t, errOf(d.raw(t).ExecContext(t.Context(), traps)))
		test(t, writers{t, db})
	})
}

// together queues the members in order while the first holds the writer, and returns their results.
func (w writers) together(members ...member) []error {
	results, queued := make([]error, len(members)), make(chan struct{})
	var running sync.WaitGroup
	for i, work := range members {
		running.Go(func() {
			defer func() {
				if cause, ok := recover().(error); ok {
					results[i] = cause
				}
			}()
			committed := false
			results[i] = w.db.InTx(w.t.Context(), func(ctx context.Context) error {
				<-queued
				txn.AfterCommit(ctx, func() { committed = true })
				return work(ctx)
			})
			assert.Equal(w.t, results[i] == nil, committed, "the hook of member %d", i)
		})
		synctest.Wait()
	}
	close(queued)
	running.Wait()
	return results
}

// creates makes each tenant, whatever became of the one before, and ends with result.
func (w writers) creates(result error, ids ...string) member {
	return func(ctx context.Context) error {
		for _, id := range ids {
			_ = w.create(id)(ctx)
		}
		return result
	}
}

func (w writers) create(id string) member {
	return func(ctx context.Context) error {
		return w.db.Directory().Tenants.Create(ctx, tenant.Tenant{ID: id, Name: id})
	}
}

// found returns those of the tenants that ctx can see.
func (w writers) found(ctx context.Context, ids ...string) (found []string) {
	for _, id := range ids {
		if _, err := w.db.Directory().Tenants.Read(ctx, id); !fault.Is(err, fault.NotFound) && assert.NoError(w.t, err) {
			found = append(found, id)
		}
	}
	return found
}

func TestFailingMemberNeitherUndoesNorReachesItsNeighbours(t *testing.T) {
	withWriters(t, func(t *testing.T, w writers) {
		all := []string{"failed-first", "a", "failed", "panicked", "b", "failed-last"}
		results := w.together(
			w.creates(errChangedMind, "failed-first"),
			w.create("a"),
			w.creates(errChangedMind, "failed"),
			func(ctx context.Context) error { panic(w.creates(errChangedMind, "panicked")(ctx)) },
			func(ctx context.Context) error {
				assert.Equal(t, []string{"a"}, w.found(ctx, all...), "inside the group")
				assert.Empty(t, w.found(t.Context(), all...), "outside it, before the shared commit")
				return w.create("b")(ctx)
			},
			w.creates(errChangedMind, "failed-last"),
			w.create("a"),
		)
		assert.Equal(t, []error{errChangedMind, nil, errChangedMind, errChangedMind, nil, errChangedMind}, results[:6])
		assert.True(t, fault.Is(results[6], fault.Conflict), "%v", results[6])
		assert.Equal(t, []string{"a", "b"}, w.found(t.Context(), all...))
	})
}

func TestNobodyIsAcknowledgedOrRefusedOnAGroupThatIsLost(t *testing.T) {
	for _, trap := range []string{"fails-commit", "rolls-back"} {
		t.Run(trap, func(t *testing.T) {
			withWriters(t, func(t *testing.T, w writers) {
				// The third finds "a" taken, which turns out to be untrue.
				for i, err := range w.together(w.create("a"), w.create("b"), w.create("a"), w.create(trap)) {
					assert.True(t, fault.Is(err, fault.Unavailable), "member %d got %v", i, err)
				}
				assert.Empty(t, w.found(t.Context(), "a", "b", trap))
				assert.Equal(t, []error{nil, nil}, w.together(w.create("a"), w.create("b")))
			})
		})
	}
}

func TestMemberThatOverlooksARollbackWritesNothingMore(t *testing.T) {
	withWriters(t, func(t *testing.T, w writers) {
		careless := w.creates(nil, "before", "rolls-back", "after")
		results := w.together(careless, w.create("lost"), careless, w.create("next"))
		for _, err := range results[:3] {
			assert.Error(t, err)
		}
		assert.NoError(t, results[3])
		assert.Equal(t, []string{"next"}, w.found(t.Context(), "before", "after", "lost", "next"))
	})
}
