package sqlstore

import (
	"context"
	"database/sql"
	"errors"
	"sync"
	"time"
)

const maxQueueWait = 30 * time.Second

// sqlitePool hands out connections first come, first served, where database/sql would pick a waiter
// at random and could starve one. Each opens on its first use.
type sqlitePool struct {
	address, setup string
	idle           chan *sqliteConn
	// handover passes an open group on. It has no buffer, so a group is never left with nobody to end it.
	handover chan *commitGroup
	closing  sync.Once
}

func newSQLitePool(address string, size int, setup string) *sqlitePool {
	pool := &sqlitePool{address: address, setup: setup, idle: make(chan *sqliteConn, size), handover: make(chan *commitGroup)}
	for range size {
		pool.idle <- &sqliteConn{}
	}
	return pool
}

func (p *sqlitePool) take(ctx context.Context) (*sqliteConn, error) {
	conn, _, err := p.takeOrJoin(ctx, nil)
	return conn, err
}

// takeOrJoin waits for a free connection, or for one that comes with a group.
func (p *sqlitePool) takeOrJoin(ctx context.Context, groups <-chan *commitGroup) (*sqliteConn, *commitGroup, error) {
	var conn *sqliteConn
	select {
	case conn = <-p.idle:
	default:
		select {
		case conn = <-p.idle:
		case group := <-groups:
			return group.conn, group, nil
		case <-ctx.Done():
			return nil, nil, down(ctx.Err())
		case <-time.After(maxQueueWait):
			return nil, nil, down(errors.New("no connection became free"))
		}
	}
	if conn == nil {
		return nil, nil, down(sql.ErrConnDone)
	}
	if conn.raw == nil {
		if err := conn.open(p.address, p.setup); err != nil {
			p.give(conn)
			return nil, nil, down(err)
		}
	}
	return conn, nil, nil
}

func (p *sqlitePool) give(conn *sqliteConn) { p.idle <- conn }

func (p *sqlitePool) close() {
	p.closing.Do(func() {
		for range cap(p.idle) {
			(<-p.idle).close()
		}
		close(p.idle)
	})
}
