package app

import (
	"context"
	"time"
)

const (
	// searchBatchesAtStart finishes a small installation before its first request, and delays a large one little.
	searchBatchesAtStart = 2
	searchBatchPause     = 20 * time.Millisecond
)

// beginSearchBacklog starts to rewrite the search text that an earlier release stored.
func (a *App) beginSearchBacklog(ctx context.Context) error {
	for range searchBatchesAtStart {
		if more, err := a.db.RewriteSearchText(ctx); err != nil || !more {
			return err
		}
	}
	return nil
}

// finishSearchBacklog rewrites the rest while the server runs.
func (a *App) finishSearchBacklog(ctx context.Context) {
	for worked := false; ; worked = true {
		start := time.Now()
		more, err := a.db.RewriteSearchText(ctx)
		// It rests for as long as it worked, so that requests keep half of the writer's time.
		pause := max(searchBatchPause, time.Since(start))
		switch {
		case ctx.Err() != nil:
			return
		case err != nil:
			a.log.ErrorContext(ctx, "the search text could not be updated, and will be tried again", "error", err)
			pause = time.Minute
		case !more:
			if worked {
				a.log.InfoContext(ctx, "search now ignores accents in all accounts and log entries from before the upgrade")
			}
			return
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
	}
}
