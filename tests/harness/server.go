package harness

import (
	"database/sql"
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/store/mongotest"
)

// Server is one node of an installation, running or not.
type Server struct {
	// Dir is the working directory of the server and its commands.
	Dir string

	t          testing.TB
	binary     string // empty for the one built for the tests
	env        Env
	mongo      *mongotest.Database
	db         *sql.DB // kept open for a shared server
	process    *process
	adminToken string
}

func newServer(t testing.TB, dir string, env Env) *Server {
	s := &Server{Dir: dir, t: t, env: env}
	if env["PORT"] == "" {
		env["PORT"] = FreePort(t)
	}
	return s
}

// Node returns another node on the same storage, not started.
func (s *Server) Node(overrides ...Env) *Server {
	node := newServer(s.t, s.Dir, s.env.with(Env{"PORT": ""}).with(overrides...))
	node.mongo = s.mongo
	return node
}

// Set changes variables for later starts and commands.
func (s *Server) Set(overrides ...Env) *Server {
	s.env = s.env.with(overrides...)
	return s
}

// Addr is the host and port on which the server listens.
func (s *Server) Addr() string { return "127.0.0.1:" + s.env["PORT"] }

// URL is the base address of the server.
func (s *Server) URL() string { return "http://" + s.Addr() }

// DataDir is the directory of the server's files.
func (s *Server) DataDir() string {
	if dir := s.env["DATA_DIR"]; dir != "" {
		return dir
	}
	return filepath.Join(s.Dir, "gatehouse-data")
}

// Start runs gatehouse serve, and returns when it is ready.
func (s *Server) Start() *Server {
	s.t.Helper()
	return s.Launch("serve").Ready()
}

// Launch runs the binary with these arguments, and does not wait.
func (s *Server) Launch(args ...string) *Server {
	s.t.Helper()
	s.process = spawn(s.t, s.binary, s.Dir, s.env, "", args...)
	return s
}

// Ready waits until a launched server answers.
func (s *Server) Ready() *Server {
	s.t.Helper()
	Eventually(s.t, "the server to start", func() bool { return s.process.ended() || s.answers() })
	// Any outgoing connection may take a free port before the server has bound it.
	if s.process.ended() && strings.Contains(s.Log(), "address already in use") {
		return s.Set(Env{"PORT": FreePort(s.t)}).Launch(s.process.cmd.Args[1:]...).Ready()
	}
	require.False(s.t, s.process.ended(), "the server did not start:\n%s", s.Log())
	return s
}

func (s *Server) answers() bool { return s.Anonymous().Get("/ready").Status == http.StatusOK }

// Refusal tries a start that must fail, and returns what the server said.
func (s *Server) Refusal() string {
	s.t.Helper()
	s.Launch("serve")
	result := s.Wait()
	require.NotZero(s.t, result.Code, "the start should have failed:\n%s", result.Stderr)
	require.NotContains(s.t, result.Stderr, "goroutine ", "the server crashed")
	return result.Stderr
}

// Signal sends the server a signal, and does not wait.
func (s *Server) Signal(signal os.Signal) {
	s.t.Helper()
	require.NoError(s.t, s.process.cmd.Process.Signal(signal))
}

// Freeze returns when every thread of the server has stopped.
func (s *Server) Freeze() (thaw func()) {
	s.t.Helper()
	s.Signal(syscall.SIGSTOP)
	var status syscall.WaitStatus
	_, err := syscall.Wait4(s.process.cmd.Process.Pid, &status, syscall.WUNTRACED, nil)
	require.NoError(s.t, err)
	return func() { s.Signal(syscall.SIGCONT) }
}

// Wait returns when the server has ended.
func (s *Server) Wait() Result {
	s.t.Helper()
	return s.process.wait(s.t)
}

// Stop asks the server to stop, and requires that it does so cleanly.
func (s *Server) Stop() {
	s.t.Helper()
	// A stopping server waits some seconds for connections that were opened and never used.
	httpClient.CloseIdleConnections()
	s.Signal(syscall.SIGTERM)
	result := s.Wait()
	require.Zero(s.t, result.Code, "the server did not stop cleanly:\n%s", result.Stderr)
}

// Kill ends the server as a crash would.
func (s *Server) Kill() { s.process.kill() }

// Restart stops the server, and starts it on the same storage. Its clients follow it.
func (s *Server) Restart(overrides ...Env) {
	s.t.Helper()
	s.Stop()
	s.Set(overrides...).Start()
}

// Run runs a command of the binary with the server's settings, whether or not the server is up.
func (s *Server) Run(args ...string) Result {
	s.t.Helper()
	return s.RunWithInput("", args...)
}

// RunWithInput is Run with text on standard input.
func (s *Server) RunWithInput(stdin string, args ...string) Result {
	s.t.Helper()
	return spawn(s.t, s.binary, s.Dir, s.env, stdin, args...).wait(s.t)
}

// Log returns what the server has logged since its latest start.
func (s *Server) Log() string { return s.process.stderr.String() }

// Output returns what the server has printed since its latest start.
func (s *Server) Output() string { return s.process.stdout.String() }

// LogOf waits for the request line of a reply, and returns its fields.
func (s *Server) LogOf(reply *Reply) (entry J) {
	s.t.Helper()
	id := reply.Header.Get("X-Request-Id")
	require.NotEmpty(s.t, id, "no X-Request-Id: %s", reply)
	Eventually(s.t, "the log line of "+reply.request, func() bool {
		for line := range strings.Lines(s.Log()) {
			entry = nil
			if strings.Contains(line, id) && json.Unmarshal([]byte(line), &entry) == nil && entry["status"] != nil {
				return true
			}
		}
		return false
	})
	return entry
}
