package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"
)

const (
	adminEmail = "admin@example.com"
	password   = "a password only for the benchmark"
	secretKey  = "a key that guards only the benchmark's data"
)

// server is the Gatehouse binary on one database.
type server struct {
	binary      string
	dir         string
	databaseURL string // empty for SQLite

	url    string
	cmd    *exec.Cmd // nil unless running
	exited chan error
	// startedIn is the time from the latest launch to the first ready answer.
	startedIn time.Duration
}

func build(ctx context.Context, binary string) error {
	cmd := exec.CommandContext(ctx, "go", "build", "-o", binary, "github.com/gatehouse-id/gatehouse/cmd/gatehouse")
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("build the server: %w\n%s", err, output)
	}
	return nil
}

func (s *server) dataDir() string { return filepath.Join(s.dir, "data") }

// command has its own directory and environment, which keep a developer's .env and settings out.
func (s *server) command(args ...string) *exec.Cmd {
	cmd := exec.Command(s.binary, args...)
	cmd.Dir, cmd.Stderr = s.dir, os.Stderr
	cmd.Env = []string{
		"DATA_DIR=" + s.dataDir(), "DATABASE_URL=" + s.databaseURL, "SECRET_KEY=" + secretKey, "LOG_LEVEL=error", "REQUESTS_PER_SECOND=100000", "ACCESS_TOKEN_EXPIRE_IN_SECONDS=86400",
		"ADMIN_ACCOUNT=" + adminEmail, "ADMIN_ACCOUNT_PASSWORD=" + password,
	}
	return cmd
}

// start returns once the server is ready.
func (s *server) start(ctx context.Context) error {
	if err := os.MkdirAll(s.dir, 0o700); err != nil {
		return err
	}
	port, err := freePort()
	if err != nil {
		return err
	}
	cmd := s.command("serve")
	cmd.Stdout, cmd.Env = os.Stderr, append(cmd.Env, "PORT="+port)
	launched := time.Now()
	if err := cmd.Start(); err != nil {
		return err
	}
	s.url, s.cmd, s.exited = "http://127.0.0.1:"+port, cmd, make(chan error, 1)
	go func() { s.exited <- cmd.Wait() }()
	err = s.awaitReady(ctx)
	s.startedIn = time.Since(launched)
	return err
}

func (s *server) restart(ctx context.Context) error {
	if err := s.stop(); err != nil {
		return err
	}
	return s.start(ctx)
}

func (s *server) awaitReady(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	ready := request{method: http.MethodGet, paths: []string{"/ready"}, status: http.StatusOK}
	for {
		_, err := ready.send(ctx, s.url)
		if err == nil {
			return nil
		}
		select {
		case exit := <-s.exited:
			s.cmd = nil
			return errors.Join(errors.New("the server exited while starting"), exit)
		case <-ctx.Done():
			return fmt.Errorf("the server is not ready: %w", err)
		case <-time.After(time.Millisecond):
		}
	}
}

func (s *server) stop() error {
	if s.cmd == nil {
		return nil
	}
	process := s.cmd.Process
	s.cmd = nil
	// The server's graceful stop waits for connections that are open but were never used.
	client.CloseIdleConnections()
	if err := process.Signal(syscall.SIGTERM); err != nil && !errors.Is(err, os.ErrProcessDone) {
		return err
	}
	select {
	case err := <-s.exited:
		return err
	case <-time.After(time.Minute):
		return errors.Join(errors.New("the server did not stop"), process.Kill())
	}
}

func freePort() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	_, port, err := net.SplitHostPort(listener.Addr().String())
	return port, errors.Join(err, listener.Close())
}
