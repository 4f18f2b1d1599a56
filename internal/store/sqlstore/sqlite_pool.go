package sqlstore

import (
	"context"
	"database/sql"
	"errors"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

const (
	maxQueueWait   = 30 * time.Second
	keptStatements = 128
)

// sqlitePool hands out connections first come, first served, where database/sql would pick a waiter
// at random and could starve one. Each opens on its first use.
type sqlitePool struct {
	handle  *sql.DB
	setup   string
	idle    chan *sqliteConn
	closing sync.Once
}

func newSQLitePool(handle *sql.DB, size int, setup string) *sqlitePool {
	pool := &sqlitePool{handle: handle, setup: setup, idle: make(chan *sqliteConn, size)}
	for range size {
		// A size above zero is all that NewLRU asks for.
		prepared, _ := simplelru.NewLRU(keptStatements, func(_ string, stmt *sql.Stmt) { _ = stmt.Close() })
		pool.idle <- &sqliteConn{prepared: prepared}
	}
	return pool
}

func (p *sqlitePool) take(ctx context.Context) (*sqliteConn, error) {
	conn, err := p.wait(ctx)
	switch {
	case err != nil:
		return nil, down(err)
	case conn == nil:
		return nil, down(sql.ErrConnDone)
	case conn.raw != nil:
		return conn, nil
	}
	raw, err := p.handle.Conn(ctx)
	if err == nil {
		if _, err = raw.ExecContext(ctx, p.setup); err != nil {
			_ = raw.Close()
		}
	}
	if err != nil {
		p.give(conn)
		return nil, down(err)
	}
	conn.raw = raw
	return conn, nil
}

func (p *sqlitePool) wait(ctx context.Context) (*sqliteConn, error) {
	select {
	case conn := <-p.idle:
		return conn, nil
	default:
	}
	select {
	case conn := <-p.idle:
		return conn, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-time.After(maxQueueWait):
		return nil, errors.New("no connection became free")
	}
}

func (p *sqlitePool) give(conn *sqliteConn) { p.idle <- conn }

func (p *sqlitePool) close() {
	p.closing.Do(func() {
		for range cap(p.idle) {
			conn := <-p.idle
			if conn.prepared.Purge(); conn.raw != nil {
				_ = conn.raw.Close()
			}
		}
		close(p.idle)
	})
}

// sqliteConn is a connection with its prepared statements. They run without the caller's
// cancellation, since watching for that costs more than a point read does.
type sqliteConn struct {
	raw      *sql.Conn
	prepared *simplelru.LRU[string, *sql.Stmt]
}

func (c *sqliteConn) prepare(ctx context.Context, query string) (*sql.Stmt, error) {
	if stmt, ok := c.prepared.Get(query); ok {
		return stmt, nil
	}
	stmt, err := c.raw.PrepareContext(ctx, query)
	if err == nil {
		c.prepared.Add(query, stmt)
	}
	return stmt, sqliteError(err)
}

func (c *sqliteConn) exec(ctx context.Context, s statement) (int, error) {
	ctx = context.WithoutCancel(ctx)
	stmt, err := c.prepare(ctx, s.text) //nolint:sqlclosecheck // the cache owns it
	if err != nil {
		return 0, err
	}
	result, err := stmt.ExecContext(ctx, s.args...)
	if err != nil {
		return 0, sqliteError(err)
	}
	affected, err := result.RowsAffected()
	return int(affected), err
}

func (c *sqliteConn) query(ctx context.Context, s statement, each func(scanner) error) error {
	ctx = context.WithoutCancel(ctx)
	stmt, err := c.prepare(ctx, s.text) //nolint:sqlclosecheck // the cache owns it
	if err != nil {
		return err
	}
	rows, err := stmt.QueryContext(ctx, s.args...)
	if err != nil {
		return sqliteError(err)
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		if err := each(rows); err != nil {
			return err
		}
	}
	return sqliteError(rows.Err())
}
