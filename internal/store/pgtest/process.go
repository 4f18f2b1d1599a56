package pgtest

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"syscall"
	"time"
)

// The signals that ask PostgreSQL for two of its shutdown modes.
const (
	fastShutdown      = syscall.SIGINT
	immediateShutdown = syscall.SIGQUIT
)

// watchdogScript waits for its input to close, which the kernel sees to even when this process
// panics, times out or is killed, and then clears up.
const watchdogScript = `read -r _; "$1" stop --pgdata "$2/data" --mode immediate; cd / && rm -rf "$2"`

type process struct {
	cmd    *exec.Cmd
	exited chan struct{}
}

// command prepares a program to run as the server's owner, in its own process group so that a
// Ctrl-C at the terminal leaves the watchdog alive.
func (s *Server) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...) //nolint:gosec // Only this package names programs and arguments.
	cmd.Dir = s.dir
	// A developer's PG* variables and locale must not shape the server.
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "LC_ALL=C"}
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: s.owner, Setpgid: true}
	return cmd
}

func (s *Server) handOver(path string) error {
	if s.owner == nil {
		return nil
	}
	return os.Chown(path, int(s.owner.Uid), int(s.owner.Gid))
}

func (s *Server) startWatchdog() error {
	if err := s.handOver(s.dir); err != nil {
		return err
	}
	s.watchdog = s.command("/bin/sh", "-c", watchdogScript, "watchdog", filepath.Join(s.binaries, "pg_ctl"), s.dir)
	lifeline, err := s.watchdog.StdinPipe()
	if err != nil {
		return err
	}
	if err := s.watchdog.Start(); err != nil {
		return fmt.Errorf("run in %s (as root, TMPDIR must be open to other users): %w", s.dir, err)
	}
	s.lifeline = lifeline
	return nil
}

func (s *Server) initialise() error {
	// Without a password, any local user could run programs as the server's owner.
	passwordFile := filepath.Join(s.dir, "password")
	if err := os.WriteFile(passwordFile, []byte(s.password), 0o600); err != nil {
		return err
	}
	if err := s.handOver(passwordFile); err != nil {
		return err
	}
	locale := "C.UTF-8"
	if runtime.GOOS == "darwin" {
		locale = "en_US.UTF-8"
	}
	output, err := s.command(filepath.Join(s.binaries, "initdb"),
		"--pgdata=data", "--username="+superuser, "--pwfile="+passwordFile, "--auth=scram-sha-256",
		"--encoding=UTF8", "--locale="+locale, "--no-sync").CombinedOutput()
	if err != nil {
		return fmt.Errorf("initdb: %w\n%s", err, output)
	}
	return nil
}

// launchOnFreePort picks from below the range that the kernel hands out, so that no outgoing
// connection takes the port while the server is halted.
func (s *Server) launchOnFreePort() error {
	var err error
	for range 5 {
		s.port = 15000 + rand.IntN(15000) //nolint:gosec // A port number is no secret.
		var probe net.Listener
		if probe, err = net.Listen("tcp", s.address()); err != nil {
			continue
		}
		if err = errors.Join(probe.Close(), s.launch()); err == nil {
			return nil
		}
	}
	return err
}

func (s *Server) launch() error {
	args := []string{
		"-D", "data", "-p", strconv.Itoa(s.port),
		"--listen_addresses=127.0.0.1", "--unix_socket_directories=", "--max_connections=300",
	}
	if !s.options.Durable {
		args = append(args, "--fsync=off", "--full_page_writes=off", "--shared_buffers=32MB")
	}
	log, err := os.Create(s.logPath())
	if err != nil {
		return err
	}
	defer func() { _ = log.Close() }() // The server writes through its own descriptor.

	cmd := s.command(filepath.Join(s.binaries, "postgres"), args...)
	cmd.Stdout, cmd.Stderr = log, log
	if err := cmd.Start(); err != nil {
		return fmt.Errorf("start postgres: %w", err)
	}
	started := &process{cmd: cmd, exited: make(chan struct{})}
	go func() {
		_ = cmd.Wait() // The log says more than the exit status does.
		close(started.exited)
	}()
	s.running = started

	if err := s.awaitReady(); err != nil {
		output, readErr := os.ReadFile(s.logPath())
		return errors.Join(fmt.Errorf("%w\n%s", err, output), readErr, s.shutDown(immediateShutdown))
	}
	return nil
}

func (s *Server) logPath() string {
	return filepath.Join(s.dir, "postgres.log")
}

func (s *Server) awaitReady() error {
	deadline := time.After(patience)
	for {
		err := s.exec("SELECT 1")
		if err == nil {
			return nil
		}
		select {
		case <-s.running.exited:
			return errors.New("postgres exited while starting")
		case <-deadline:
			return fmt.Errorf("postgres did not answer within %s: %w", patience, err)
		case <-time.After(20 * time.Millisecond):
		}
	}
}

func (s *Server) shutDown(mode syscall.Signal) error {
	if s.running == nil {
		return nil
	}
	if err := s.running.cmd.Process.Signal(mode); err != nil && !errors.Is(err, os.ErrProcessDone) {
		return fmt.Errorf("stop postgres: %w", err)
	}
	select {
	case <-s.running.exited:
		s.running = nil
		return nil
	case <-time.After(patience):
		return fmt.Errorf("postgres did not stop within %s", patience)
	}
}
