package harness

import (
	"bufio"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/stretchr/testify/require"
)

// Socket is a bare connection to a server, for requests that no HTTP client would send.
type Socket struct {
	server *Server
	conn   net.Conn
	reader *bufio.Reader
	sent   string
}

// Dial opens a connection that lasts until the test ends, and sends text.
func (s *Server) Dial(text string) *Socket {
	s.t.Helper()
	conn, err := new(net.Dialer).DialContext(s.t.Context(), "tcp", s.Addr())
	require.NoError(s.t, err)
	s.t.Cleanup(func() { _ = conn.Close() })
	require.NoError(s.t, conn.SetDeadline(time.Now().Add(patience)))
	line, _, _ := strings.Cut(text[:min(len(text), 200)], "\r\n")
	return (&Socket{server: s, conn: conn, reader: bufio.NewReader(conn), sent: line}).Send(text)
}

// Send sends more. That the server has hung up shows in the next reply.
func (k *Socket) Send(text string) *Socket {
	_, _ = io.WriteString(k.conn, text)
	return k
}

// Reply waits for the next reply. It has the status 0 if the server hangs up instead.
func (k *Socket) Reply() *Reply {
	reply := &Reply{t: k.server.t, request: k.sent}
	response, err := http.ReadResponse(k.reader, nil)
	if err != nil {
		if os.IsTimeout(err) {
			k.server.t.Errorf("the server neither answered nor hung up: %s", k.sent)
		}
		return reply
	}
	defer func() { _ = response.Body.Close() }()
	text, _ := io.ReadAll(response.Body) // a refusal may end with a reset
	reply.Status, reply.Header, reply.Body = response.StatusCode, response.Header, string(text)
	return reply
}
