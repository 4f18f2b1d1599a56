package sqlstore

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

func TestEarlierEntriesAreRewrittenInBatchesNewestFirst(t *testing.T) {
	onBothEngines(t, func(t *testing.T, db *DB) {
		ctx := t.Context()
		seedEntries(t, db, "old", "acme", "account.updated", "zoe", backlogEntries+1)
		require.NoError(t, db.exec(ctx, "UPDATE activity SET actor_email = 'Zoë', actor_key = 'zoë'"))
		for _, want := range []int{backlogEntries, backlogEntries + 1} {
			more, err := db.RewriteSearchText(ctx)
			require.NoError(t, err)
			assert.Equal(t, want == backlogEntries, more)
			page, err := entries{db}.List(ctx, "acme", activity.Filter{Query: "zoe"}, paging.Request{Size: 1, Count: true})
			require.NoError(t, err)
			require.Equal(t, want, page.Total)
			assert.EqualValues(t, backlogEntries+1, page.Items[0].Time.UnixMilli())
		}
	})
}

// Only on PostgreSQL can a purge come between a batch's read and its write: SQLite has one writer.
func TestRewriteBringsNothingBackThatAPurgeErasesMeanwhile(t *testing.T) {
	db, _ := withPipeline(t, 1)
	ctx, log := t.Context(), entries{db}
	zoe, eva := activity.Actor{ID: "zoe", Email: "zoë@x.io"}, activity.Actor{ID: "eva", Email: "éva@x.io"}
	for _, e := range []activity.Entry{
		{ID: "by", Actor: zoe, Target: activity.AccountTarget(eva.ID, eva.Email)},
		{ID: "on", Actor: eva, Target: activity.AccountTarget(zoe.ID, zoe.Email)},
		{ID: "nameless", Action: "apikey.created", Target: activity.AccountTarget(zoe.ID, ""), After: activity.Fields{"name": "Private"}},
	} {
		require.NoError(t, log.Create(ctx, e))
	}
	require.NoError(t, db.exec(ctx, "UPDATE activity SET actor_key = actor_email, target_key = target_name"))

	var rewrite errgroup.Group
	require.NoError(t, db.InTx(ctx, func(purging context.Context) error {
		require.NoError(t, log.Erase(purging, zoe.ID))
		rewrite.Go(func() error {
			_, err := db.RewriteSearchText(ctx)
			return err
		})
		require.Eventually(t, func() bool {
			waiting, err := db.count(ctx, "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'")
			return err == nil && waiting > 0
		}, time.Minute, time.Millisecond, "the rewrite must wait for the purge")
		return nil
	}))
	require.NoError(t, rewrite.Wait())

	keys, err := readMap[string, string](ctx, db, "SELECT id, actor_key || '|' || target_key FROM activity")
	require.NoError(t, err)
	assert.Equal(t, map[string]string{"by": "|eva@x.io", "on": "eva@x.io|", "nameless": "|"}, keys)
}
