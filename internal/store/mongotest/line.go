package mongotest

import (
	"bytes"
	"net"
	"net/url"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

// Line is a way to a database's server that a test can break, while other tests go on using the server.
type Line struct {
	// URL is the value for DB_CONNECTION.
	URL string

	mu       sync.Mutex
	cut      bool
	stalled  bool
	trigger  []byte
	crossing []net.Conn
}

// Line opens a Line for the length of a test.
func (db Database) Line(t testing.TB) *Line {
	t.Helper()
	address, err := url.Parse(db.URL)
	require.NoError(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	server := address.Host
	address.Host = listener.Addr().String()
	l := &Line{URL: address.String()}
	t.Cleanup(func() {
		_ = listener.Close()
		l.Cut()
	})
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			l.connect(near, server)
		}
	}()
	return l
}

// Cut breaks the open connections and every new one, as a server that has stopped does.
func (l *Line) Cut() { l.reset(true) }

// Stall keeps connections open and lets nothing through, as a network that loses packets does.
func (l *Line) Stall() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.stalled = true
}

// StallAfter lets through the next command that contains text, and stalls before its answer.
func (l *Line) StallAfter(text string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.trigger = []byte(text)
}

// Mend lets new connections through again.
func (l *Line) Mend() { l.reset(false) }

func (l *Line) reset(cut bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, conn := range l.crossing {
		_ = conn.Close()
	}
	l.cut, l.stalled, l.trigger, l.crossing = cut, false, nil, nil
}

func (l *Line) connect(near net.Conn, server string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.cut {
		if far, err := net.Dial("tcp", server); err == nil {
			l.crossing = append(l.crossing, near, far)
			go l.carry(near, far)
			go l.carry(far, near)
			return
		}
	}
	_ = near.Close()
}

func (l *Line) carry(from, to net.Conn) {
	defer func() { _ = to.Close() }()
	buffer := make([]byte, 64<<10)
	for {
		n, err := from.Read(buffer)
		if err == nil && l.passes(buffer[:n]) {
			_, err = to.Write(buffer[:n])
		}
		if err != nil {
			return
		}
	}
}

func (l *Line) passes(data []byte) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	open := !l.stalled
	l.stalled = l.stalled || (l.trigger != nil && bytes.Contains(data, l.trigger))
	return open
}
