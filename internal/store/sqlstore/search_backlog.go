package sqlstore

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

// One batch of a table looks at so many rows, and rewrites at most so many, so that other writers get their turn.
const (
	backlogScan     = 10_000
	backlogRewrites = 256
)

// The tables that search_backlog may name, besides activity. Those with no seq are small, and are done in one batch.
var (
	backlogBySeq = []string{"accounts", "api_keys", "applications", "tenants"}
	backlogWhole = []string{"permissions", "roles"}
)

// RewriteSearchText brings one batch of each table's search text from an earlier release into today's form,
// and reports whether more remains. Any number of nodes may call it.
func (db *DB) RewriteSearchText(ctx context.Context) (more bool, err error) {
	const backlog = "SELECT table_name, done_to FROM search_backlog"
	if pending, err := readMap[string, int64](ctx, db, backlog); err != nil || len(pending) == 0 {
		return false, err
	}
	return txn.Get(ctx, db, func(ctx context.Context) (more bool, err error) {
		if err := db.Lock(ctx, "search backlog"); err != nil {
			return false, err
		}
		pending, err := readMap[string, int64](ctx, db, backlog)
		if err != nil {
			return false, err
		}
		for table, from := range pending {
			done, err := db.rewriteBatch(ctx, table, from)
			if err == nil && done {
				err = db.exec(ctx, "DELETE FROM search_backlog WHERE table_name = ?", table)
			}
			if err != nil {
				return false, err
			}
			more = more || !done
		}
		return more, nil
	})
}

type searchRow struct {
	seq        int64
	id, search string
}

func scanSearchRow(row scanner) (r searchRow, err error) {
	err = row.Scan(&r.seq, &r.id, &r.search)
	return r, err
}

func (db *DB) rewriteBatch(ctx context.Context, table string, from int64) (done bool, err error) {
	if slices.Contains(backlogWhole, table) {
		rows, err := readAll(ctx, db, scanSearchRow, "SELECT 0, id, search FROM "+table+" WHERE "+db.international("search"))
		if err != nil {
			return false, err
		}
		return true, db.rewriteRows(ctx, table, rows)
	}
	if table == "activity" {
		next, err := entries{db}.rewriteKeys(ctx, from)
		if err != nil || next == 0 {
			return err == nil, err
		}
		return false, db.advanceBacklog(ctx, table, next)
	}
	if !slices.Contains(backlogBySeq, table) { // the name goes into SQL, and may have come from a backup
		return true, nil
	}
	to := from + backlogScan
	rows, err := collect(ctx, db, scanSearchRow, statement{
		text: "SELECT seq, id, search FROM " + table + " WHERE seq > ? AND seq <= ? AND " + db.international("search") +
			" ORDER BY seq LIMIT " + strconv.Itoa(backlogRewrites),
		args: []any{from, to}, replan: true,
	})
	if err != nil {
		return false, err
	}
	if len(rows) == backlogRewrites {
		to = rows[len(rows)-1].seq
	}
	if err := db.rewriteRows(ctx, table, rows); err != nil {
		return false, err
	}
	if more, err := db.exists(ctx, "SELECT 1 FROM "+table+" WHERE seq > ? ORDER BY seq LIMIT 1", to); err != nil || !more {
		return err == nil, err
	}
	return false, db.advanceBacklog(ctx, table, to)
}

func (db *DB) advanceBacklog(ctx context.Context, table string, to int64) error {
	return db.exec(ctx, "UPDATE search_backlog SET done_to = ? WHERE table_name = ?", to, table)
}

// rewriteRows leaves a row alone that has been edited since it was read.
func (db *DB) rewriteRows(ctx context.Context, table string, rows []searchRow) error {
	var changes [][]any
	for _, row := range rows {
		if search := text.Searchable(row.search); search != row.search {
			changes = append(changes, []any{row.id, row.search, search})
		}
	}
	for some := range chunks(db, changes) {
		_, err := db.runner(ctx).exec(ctx, statement{
			text: "UPDATE " + table + " SET search = v.column3 FROM (VALUES " + strings.Repeat(", (?, ?, ?)", len(some))[2:] +
				") v WHERE id = v.column1 AND search = v.column2",
			args: bind(slices.Concat(some...)), replan: true,
		})
		if err != nil {
			return err
		}
	}
	return nil
}
