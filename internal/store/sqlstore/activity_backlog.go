package sqlstore

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
)

// backlogEntries is how many entries one batch reads. Each is decoded, and any may be rewritten.
const backlogEntries = 1000

// rewriteKeys recomputes the search keys of the entries below a seq, where 0 means all. It goes from the
// newest to the oldest, since the newest are searched most, and returns where to go on, or 0 at the end.
func (r entries) rewriteKeys(ctx context.Context, below int64) (next int64, err error) {
	var changes [][]any
	seqs, err := collect(ctx, r.db, func(row scanner) (seq int64, err error) {
		var e activity.Entry
		var before, after, oldActor, oldTarget string
		if err := row.Scan(&seq, &e.ID, &e.Action, &e.Actor.Email, &e.Target.Name, &before, &after, &oldActor, &oldTarget); err != nil {
			return 0, err
		}
		// A damaged entry must not stop the rest. It is still found by its names.
		_, _ = fromJSON{&e.Before}.Scan(before), fromJSON{&e.After}.Scan(after)
		if actor, target := searchKeys(e); actor != oldActor || target != oldTarget {
			changes = append(changes, []any{e.ID, actor, target})
		}
		return seq, nil
	}, statement{
		text: `SELECT seq, id, action, actor_email, target_name, old_values, new_values, actor_key, target_key
			FROM activity WHERE seq < ? ORDER BY seq DESC LIMIT ` + strconv.Itoa(backlogEntries),
		args: []any{cmp.Or(below, math.MaxInt64)},
	})
	if err != nil {
		return 0, err
	}
	if len(seqs) == backlogEntries {
		next = seqs[len(seqs)-1]
	}
	return next, r.saveKeys(ctx, changes)
}

// saveKeys stores rows of an id and two keys. A purge may have erased an entry since it was read, so the
// statement itself keeps the key of an erased part empty.
func (r entries) saveKeys(ctx context.Context, changes [][]any) error {
	for some := range chunks(r.db, changes) {
		err := r.db.exec(ctx, `UPDATE activity SET actor_key = CASE WHEN actor_email = '' THEN '' ELSE v.column2 END,
			target_key = CASE WHEN target_name = '' AND old_values = 'null' AND new_values = 'null' THEN '' ELSE v.column3 END
			FROM (VALUES `+strings.Repeat(", (?, ?, ?)", len(some))[2:]+") v WHERE id = v.column1", slices.Concat(some...)...)
		if err != nil {
			return err
		}
	}
	return nil
}
