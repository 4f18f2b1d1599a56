package sqlstore

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/store/sqlite"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

// A group takes no more members than this, nor any after this time, so that its first does not wait
// long, and other writers get their turn.
const (
	groupSize = 32
	groupAge  = 20 * time.Millisecond
)

// commitGroup is one of SQLite's transactions, which carries those of several callers, one after
// another, so that they share a write to the disk. None of them ends before that write has.
type commitGroup struct {
	conn    *sqliteConn
	members int
	opened  time.Time
	ended   chan struct{}
	err     error // why nothing was committed
}

// sqliteTx is one caller's part in a group. Each but the first is a savepoint.
type sqliteTx struct {
	*sqliteConn
	writer *sqlitePool
	group  *commitGroup
	first  bool
	left   bool
	// aborted is the failure after which nothing more runs, as on PostgreSQL. SQLite may have rolled
	// back by itself, and would then commit each further statement on its own.
	aborted error
}

func (e *sqliteEngine) begin(ctx context.Context) (transaction, error) {
	conn, group, err := e.writer.takeOrJoin(ctx, e.writer.handover)
	if err != nil {
		return nil, err
	}
	tx := &sqliteTx{sqliteConn: conn, writer: e.writer, group: group, first: group == nil}
	if tx.first {
		_, err = execInTurn(ctx, conn, statement{text: "BEGIN IMMEDIATE"})
		tx.group = &commitGroup{conn: conn, opened: time.Now(), ended: make(chan struct{})}
	} else {
		err = conn.do("SAVEPOINT member")
	}
	if tx.group.members++; err != nil {
		return nil, tx.leave(err)
	}
	return tx, nil
}

func (tx *sqliteTx) exec(ctx context.Context, s statement) (int, error) {
	if tx.aborted != nil {
		return 0, tx.aborted
	}
	affected, err := tx.sqliteConn.exec(ctx, s)
	return affected, tx.abortOn(err)
}

func (tx *sqliteTx) query(ctx context.Context, s statement, each func(scanner) error) error {
	if tx.aborted != nil {
		return tx.aborted
	}
	return tx.abortOn(tx.sqliteConn.query(ctx, s, each))
}

func (tx *sqliteTx) abortOn(err error) error {
	if _, ok := errors.AsType[*sqlite.Error](err); ok {
		tx.aborted = err
	}
	return err
}

// lock has nothing to do: a transaction is the only writer already.
func (*sqliteTx) lock(context.Context, string) error { return nil }

func (tx *sqliteTx) commit(ctx context.Context) error {
	if tx.aborted != nil {
		return tx.fail(ctx, tx.aborted)
	}
	if tx.first {
		return tx.leave(nil)
	}
	return tx.leave(tx.do("RELEASE member"))
}

// fail rolls back, and returns cause only if the earlier members were committed: a refusal such as
// "already exists" may rest on their work.
func (tx *sqliteTx) fail(ctx context.Context, cause error) error {
	if tx.rollback(ctx); tx.first || fault.Is(cause, fault.Unavailable) {
		return cause
	}
	return cmp.Or(tx.group.err, cause)
}

func (tx *sqliteTx) rollback(context.Context) {
	switch {
	case tx.left:
	case tx.first:
		_ = tx.leave(errors.New("its only member failed"))
	default:
		// These fail when SQLite has rolled the whole group back by itself, as it may on a full disk.
		_ = tx.leave(cmp.Or(tx.do("ROLLBACK TO member"), tx.do("RELEASE member")))
	}
}

// leave hands the group to a caller who is waiting just now, or else ends it, and returns how it ended.
// With broken, nothing of the group is kept.
func (tx *sqliteTx) leave(broken error) error {
	tx.left = true
	group := tx.group
	if broken == nil && group.members < groupSize && time.Since(group.opened) < groupAge {
		select {
		case tx.writer.handover <- group:
			<-group.ended
			return group.err
		default:
		}
	}
	if group.err = broken; broken == nil {
		group.err = tx.do("COMMIT")
	}
	if group.err != nil {
		_ = tx.do("ROLLBACK") // fails if SQLite has done so already
		if group.members > 1 && !fault.Is(group.err, fault.Unavailable) {
			group.err = down(group.err)
		}
	}
	close(group.ended)
	tx.writer.give(group.conn)
	return group.err
}

// sqliteSnapshot is a reader that sees one instant.
type sqliteSnapshot struct {
	*sqliteConn
	readers *sqlitePool
}

func (e *sqliteEngine) snapshot(ctx context.Context) (transaction, error) {
	conn, err := e.readers.take(ctx)
	if err != nil {
		return nil, err
	}
	if err := conn.do("BEGIN"); err != nil {
		e.readers.give(conn)
		return nil, err
	}
	return sqliteSnapshot{conn, e.readers}, nil
}

func (sqliteSnapshot) lock(context.Context, string) error { return nil }

func (sqliteSnapshot) commit(context.Context) error { return nil }

func (sqliteSnapshot) fail(_ context.Context, cause error) error { return cause }

func (s sqliteSnapshot) rollback(context.Context) {
	s.endRead()
	s.readers.give(s.sqliteConn)
}
