// Package pgtest runs a throwaway PostgreSQL on loopback for tests and benchmarks, from the
// binaries installed on the machine. The server and its files go when the process does.
package pgtest

import (
	"errors"
	"fmt"
	"os"
	"sync"
	"testing"
)

// shared is the one server of a test binary: starting one takes far longer than a database does.
var shared struct {
	sync.Mutex
	inMain bool
	server *Server
	err    error
}

// Main runs a package's tests and then stops the server, if URL started one:
//
//	func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }
func Main(m *testing.M) int {
	shared.Lock()
	shared.inMain = true
	shared.Unlock()

	code := m.Run()

	shared.Lock()
	defer shared.Unlock()
	if shared.server == nil {
		return code
	}
	if err := shared.server.Stop(); err != nil {
		fmt.Fprintln(os.Stderr, "pgtest:", err)
		return max(code, 1)
	}
	return code
}

// URL returns the address of a new, empty database that is dropped when the test ends.
// Without PostgreSQL it behaves as Require does.
func URL(t testing.TB) string {
	t.Helper()
	Require(t)
	server, err := sharedServer()
	if err != nil {
		t.Fatalf("start PostgreSQL: %v", err)
	}
	name, err := server.createDatabase()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := server.exec("DROP DATABASE " + name + " WITH (FORCE)"); err != nil {
			t.Errorf("drop database %s: %v", name, err)
		}
	})
	return server.url(name)
}

// Require skips the test when PostgreSQL is not installed. With CI set it fails the test
// instead, so that a green build always covers both databases.
func Require(t testing.TB) {
	t.Helper()
	_, err := findBinaries()
	if err == nil {
		return
	}
	if os.Getenv("CI") != "" {
		t.Fatal(err)
	}
	t.Skip(err)
}

func sharedServer() (*Server, error) {
	shared.Lock()
	defer shared.Unlock()
	if !shared.inMain {
		return nil, errors.New("call pgtest.Main from this package's TestMain")
	}
	if shared.server == nil && shared.err == nil {
		shared.server, shared.err = Start(Options{})
	}
	return shared.server, shared.err
}
