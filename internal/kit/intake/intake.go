// Package intake bounds what clients can make an HTTP server hold: its connections, and the bodies
// that it is reading. Slow clients are the first to lose their place.
package intake

import (
	"container/list"
	"context"
	"net"
	"net/http"
	"sync"
	"time"
)

// Limits are the bounds of one server.
type Limits struct {
	// Connections is how many may be open.
	Connections int
	// LargeBodies is how many requests may at once have sent a body of more than SmallBody bytes.
	LargeBodies int
	// Patience is how long a body may stall, and how long a request is safe from losing its connection.
	Patience time.Duration
}

// Guard applies the limits to a server that has its handler and has not started.
func Guard(server *http.Server, limits Limits) {
	g := &guard{limits: limits, next: server.Handler, large: make(chan struct{}, limits.LargeBodies), open: map[net.Conn]place{}}
	server.Handler, server.ConnState = g, g.track
	server.ConnContext = func(ctx context.Context, conn net.Conn) context.Context {
		return context.WithValue(ctx, connKey{}, conn)
	}
}

type connKey struct{}

type guard struct {
	limits Limits
	next   http.Handler
	large  chan struct{}

	mu   sync.Mutex
	open map[net.Conn]place
	// Each open connection is in one of these, oldest first: the server waits for its client, or works for it.
	waiting, working list.List
}

type place struct {
	queue   *list.List
	element *list.Element // holds the net.Conn
	since   time.Time
}

// track follows a connection's state. One that is sending its headers still counts as new or idle.
func (g *guard) track(conn net.Conn, state http.ConnState) {
	switch state {
	case http.StateNew:
		if loser := g.admit(conn); loser != nil {
			_ = loser.Close()
		}
	case http.StateIdle:
		g.move(conn, &g.waiting)
	case http.StateActive:
		g.move(conn, &g.working)
	case http.StateClosed, http.StateHijacked:
		g.mu.Lock()
		defer g.mu.Unlock()
		g.forget(conn)
	}
}

// admit adds a connection, and returns the one that must close for it, which may be itself. Merely
// refusing newcomers would let a few silent sockets keep everyone out.
func (g *guard) admit(conn net.Conn) (loser net.Conn) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if len(g.open) >= g.limits.Connections {
		if loser = g.slowest(); loser == nil {
			return conn
		}
		g.forget(loser)
	}
	g.enqueue(conn, &g.waiting)
	return loser
}

// slowest returns the connection that has kept the server waiting longest, or else one whose reply is overdue.
func (g *guard) slowest() net.Conn {
	if oldest := g.waiting.Front(); oldest != nil {
		return oldest.Value.(net.Conn)
	}
	if oldest := g.working.Front().Value.(net.Conn); time.Since(g.open[oldest].since) > g.limits.Patience {
		return oldest
	}
	return nil
}

func (g *guard) move(conn net.Conn, to *list.List) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.forget(conn) {
		g.enqueue(conn, to)
	}
}

func (g *guard) enqueue(conn net.Conn, queue *list.List) {
	g.open[conn] = place{queue: queue, element: queue.PushBack(conn), since: time.Now()}
}

func (g *guard) forget(conn net.Conn) (wasOpen bool) {
	at, wasOpen := g.open[conn]
	if wasOpen {
		at.queue.Remove(at.element)
		delete(g.open, conn)
	}
	return wasOpen
}
