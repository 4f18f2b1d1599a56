package sqlstore

import (
	"context"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

// recorder keeps the queries that run outside a transaction.
type recorder struct {
	engine

	queries []statement
}

func (r *recorder) query(ctx context.Context, s statement, each func(scanner) error) error {
	r.queries = append(r.queries, s)
	return r.engine.query(ctx, s, each)
}

// plansOf returns the plan of each query that work makes. PostgreSQL's tell how many rows each step read.
func plansOf(t *testing.T, db *DB, work func(entries)) (plans []string) {
	t.Helper()
	recorded := &recorder{engine: db.engine}
	work(entries{&DB{engine: recorded, dialect: db.dialect}})
	for _, s := range recorded.queries {
		explain, step := "EXPLAIN (ANALYZE, COSTS OFF, TIMING OFF) ", scanValue[string]
		if !db.postgres {
			explain, step = "EXPLAIN QUERY PLAN ", func(row scanner) (detail string, err error) {
				err = row.Scan(new(int), new(int), new(int), &detail)
				return detail, err
			}
		}
		s.text = explain + s.text
		steps, err := collect(t.Context(), db, step, s)
		require.NoError(t, err)
		plans = append(plans, strings.Join(steps, "\n"))
	}
	return plans
}

// seedEntries adds entries prefix1 to prefixN, at the times 1 to n. Each names the entry editN, as an undo does.
func seedEntries(t *testing.T, db *DB, prefix, tenantID, action, targetID string, n int) {
	t.Helper()
	require.NoError(t, db.exec(t.Context(), `WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ?)
		INSERT INTO activity (`+entryColumns+`, actor_key, target_key)
		SELECT CAST(? AS TEXT) || n, ?, n, ?, 'account', '', 'x', 'x', ?, 'x', 'null', '{"entryId":"edit' || substr(CAST(100000 + n AS TEXT), 2) || ? || '"}', '', 'x', 'x'
		FROM numbers`, n, prefix, tenantID, action, targetID, idPadding))
}

// idPadding brings the id of an edit to the length of a real one.
const idPadding = "---------------------------"

func TestUndoLookUpsReadNeitherOtherTenantsNorSignIns(t *testing.T) {
	onBothEngines(t, func(t *testing.T, db *DB) {
		ctx := t.Context()
		create := func(id, action, targetID string) activity.Entry {
			e := activity.Entry{ID: id + idPadding, TenantID: "acme", Time: fromMillis(0), Action: action, Target: activity.Target{ID: targetID}}
			require.NoError(t, entries{db}.Create(ctx, e))
			return e
		}
		edit, disabling := create("edit00001", "setting.updated", "SHARED"), create("edit00002", "account.disabled", "ada")
		seedEntries(t, db, "undo", "acme", activity.Undone, "SHARED", 1)
		seedEntries(t, db, "signin", "acme", activity.SignedIn, "ada", 3000)
		seedEntries(t, db, "foreign edit", "apex", "setting.updated", "SHARED", 3000)
		seedEntries(t, db, "foreign undo", "apex", activity.Undone, "SHARED", 3000)
		require.NoError(t, db.exec(ctx, "UPDATE activity SET at = at + 5000 WHERE id = 'undo1'"))
		if db.postgres {
			require.NoError(t, db.exec(ctx, "ANALYZE activity"))
		}
		ids := func(found []activity.Entry) (ids []string) {
			for _, e := range found {
				ids = append(ids, e.ID)
			}
			return ids
		}
		seeksOnce := func(index, plan string) {
			t.Helper()
			assert.Len(t, regexp.MustCompile(`(SEARCH .* INDEX|Scan( Backward)? (using|on)) `+index).FindAllString(plan, -1), 1, plan)
		}
		seeksFew := func(index string, plans []string) {
			t.Helper()
			require.Len(t, plans, 1)
			seeksOnce(index, plans[0])
			assert.NotRegexp(t, `(rows=|Filter: )\d{3}`, plans[0])
		}

		seeksFew("activity_undos", plansOf(t, db, func(r entries) {
			undos, err := r.Undos(ctx, []activity.Entry{edit, disabling})
			require.NoError(t, err)
			assert.Equal(t, []string{"undo1"}, ids(undos))
		}))
		for e, want := range map[*activity.Entry][]string{&edit: {"undo1", edit.ID}, &disabling: {disabling.ID}} {
			seeksFew("activity_changes", plansOf(t, db, func(r entries) {
				page, err := r.ChangesSince(ctx, *e, paging.Request{Size: 500})
				require.NoError(t, err)
				assert.Equal(t, want, ids(page.Items))
			}))
		}
		for _, depth := range []int{0, 10_000} {
			plans := plansOf(t, db, func(r entries) {
				page, err := r.List(ctx, "acme", activity.Filter{Query: "undone on do e", Depth: depth}, paging.Request{Size: 20})
				require.NoError(t, err)
				assert.Equal(t, []string{"undo1", edit.ID}, ids(page.Items), "another tenant's undo marks nothing")
			})
			seeksOnce("activity_undos", plans[len(plans)-1])
		}
		plans := plansOf(t, db, func(r entries) {
			_, err := r.List(ctx, "apex", activity.Filter{Query: "undone", Depth: 10}, paging.Request{Size: 20})
			require.NoError(t, err)
		})
		assert.NotRegexp(t, `rows=\d{3}`, plans[len(plans)-1], "the depth limits the undos too")
	})
}
