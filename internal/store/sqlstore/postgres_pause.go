package sqlstore

import (
	"context"
	"strconv"

	"github.com/jackc/pgx/v5"
)

// A node that freezes, or whose host vanishes, would keep its locks for hours, and the other nodes'
// connections would fill with requests that wait for them. SET LOCAL suits a pooler.
const (
	setPauseLimit       = "SET LOCAL idle_in_transaction_session_timeout = "
	beginWithPauseLimit = "BEGIN ISOLATION LEVEL READ COMMITTED; " + setPauseLimit + "'10s'"
)

// AllowPauses lets transactions keep their locks however long they pause between statements, as
// those that wait for another database must. Call it before the DB is shared.
func (db *DB) AllowPauses() {
	if e, ok := db.engine.(*pgEngine); ok {
		e.writing = pgx.TxOptions{IsoLevel: pgx.ReadCommitted}
	}
}

// allowBulk gives longer pauses to the transaction of ctx, if it has a limit. The time that a large
// statement takes to reach PostgreSQL counts as a pause too.
func (db *DB) allowBulk(ctx context.Context) error {
	e, ok := db.engine.(*pgEngine)
	if !ok || e.writing.BeginQuery != beginWithPauseLimit || ctx.Value(txKey{db}) == nil {
		return nil
	}
	return db.exec(ctx, setPauseLimit+strconv.FormatInt(bulkTimeout.Milliseconds(), 10))
}
