package pgtest

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5"
)

const (
	superuser = "gatehouse"
	// patience is generous because test packages run side by side on small machines.
	patience = time.Minute
)

// Options choose how a server runs.
type Options struct {
	// Durable keeps PostgreSQL's own settings for writing to disk, as a benchmark must.
	// Otherwise fsync is off, which loses data only if the whole machine stops.
	Durable bool
}

// Server is one PostgreSQL in a temporary directory. It is safe for concurrent use.
type Server struct {
	options   Options
	binaries  string
	dir       string
	password  string
	port      int
	owner     *syscall.Credential // nil means this process's user
	databases atomic.Int64

	mu       sync.Mutex
	running  *process // nil while halted
	watchdog *exec.Cmd
	lifeline io.Closer // nil once stopped
}

// Start creates a server and waits until it answers. Without PostgreSQL on the machine it
// returns ErrNotInstalled.
func Start(options Options) (*Server, error) {
	binaries, err := findBinaries()
	if err != nil {
		return nil, err
	}
	s := &Server{options: options, binaries: binaries, password: rand.Text()}
	if os.Geteuid() == 0 {
		if s.owner, err = unprivileged(); err != nil {
			return nil, err
		}
	}
	if s.dir, err = os.MkdirTemp("", "gatehouse-pg-"); err != nil {
		return nil, err
	}
	if err := s.startWatchdog(); err != nil {
		return nil, errors.Join(err, os.RemoveAll(s.dir))
	}
	if err := s.initialise(); err != nil {
		return nil, errors.Join(err, s.Stop())
	}
	if err := s.launchOnFreePort(); err != nil {
		return nil, errors.Join(err, s.Stop())
	}
	return s, nil
}

// CreateDatabase makes an empty database and returns its postgres:// address.
func (s *Server) CreateDatabase() (string, error) {
	name, err := s.createDatabase()
	if err != nil {
		return "", err
	}
	return s.url(name), nil
}

// Halt shuts the server down and keeps its data: open connections break and new ones are refused.
func (s *Server) Halt() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.shutDown(fastShutdown)
}

// Resume starts a halted server again at the same address, and waits until it answers.
func (s *Server) Resume() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.lifeline == nil {
		return errors.New("the server was stopped and its data is gone")
	}
	if s.running != nil {
		return nil
	}
	return s.launch()
}

// Restart is Halt and then Resume.
func (s *Server) Restart() error {
	if err := s.Halt(); err != nil {
		return err
	}
	return s.Resume()
}

// Stop ends the server and deletes its data. A second call does nothing.
func (s *Server) Stop() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.lifeline == nil {
		return nil
	}
	err := errors.Join(s.shutDown(immediateShutdown), s.lifeline.Close(), s.watchdog.Wait())
	s.lifeline = nil
	return err
}

func (s *Server) createDatabase() (string, error) {
	name := fmt.Sprintf("test_%d", s.databases.Add(1))
	if err := s.exec("CREATE DATABASE " + name + " TEMPLATE template0"); err != nil {
		return "", fmt.Errorf("create database %s: %w", name, err)
	}
	return name, nil
}

func (s *Server) url(database string) string {
	return fmt.Sprintf("postgres://%s:%s@%s/%s?sslmode=disable", superuser, s.password, s.address(), database)
}

func (s *Server) address() string {
	return fmt.Sprintf("127.0.0.1:%d", s.port)
}

func (s *Server) exec(statement string) error {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	conn, err := pgx.Connect(ctx, s.url("postgres"))
	if err != nil {
		return err
	}
	_, err = conn.Exec(ctx, statement)
	return errors.Join(err, conn.Close(ctx))
}
