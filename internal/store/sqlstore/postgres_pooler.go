package sqlstore

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// suitPooler fits config to whether it leads to a pooler such as PgBouncer, where the next transaction
// may run in a session that lacks this one's prepared statements and settings. A pooler shows itself by
// announcing a process id of its own making, since it must route cancellations.
func suitPooler(ctx context.Context, config *pgx.ConnConfig) error {
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(ctx) }()
	ctx, cancel := context.WithTimeout(ctx, loneTimeout)
	defer cancel()
	var backend uint32
	if err := conn.QueryRow(ctx, "SELECT pg_backend_pid()", pgx.QueryExecModeExec).Scan(&backend); err != nil {
		return fmt.Errorf("the database took the connection, but no query: %w", err)
	}
	if backend != conn.PgConn().PID() {
		config.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	} else {
		config.AfterConnect = turnOffJIT
	}
	return nil
}

// turnOffJIT spares the compiling of queries, which takes longer than any query here does.
func turnOffJIT(ctx context.Context, conn *pgconn.PgConn) error {
	ctx, cancel := context.WithTimeout(ctx, connectTimeout) // the driver's own limit has ended by now
	defer cancel()
	return conn.Exec(ctx, "SET jit = off").Close()
}

// lockMigrations returns the transaction that holds the lock. It waits outside a transaction, or
// waiting nodes could fill a pooler's pool and leave the one that migrates no connection.
func lockMigrations(ctx context.Context, handle *sql.DB) (*sql.Tx, error) {
	for ; ; time.Sleep(50 * time.Millisecond) {
		holder, err := handle.BeginTx(ctx, nil)
		if err != nil {
			return nil, err
		}
		var held bool
		if err = holder.QueryRowContext(ctx, "SELECT pg_try_advisory_xact_lock(hashtextextended('migrations', 0))").Scan(&held); held {
			return holder, nil
		}
		if err := errors.Join(err, holder.Rollback()); err != nil {
			return nil, err
		}
	}
}

// requireSecondConnection keeps a migration from waiting for the connection that holds its own lock.
func requireSecondConnection(ctx context.Context, handle *sql.DB) error {
	ctx, cancel := context.WithTimeout(ctx, loneTimeout)
	defer cancel()
	if _, err := handle.ExecContext(ctx, "SELECT 1"); err != nil {
		return fmt.Errorf("a migration needs two connections at once, and got no second; behind a pooler, raise its pool size: %w", err)
	}
	return nil
}
