// Package pgtest runs a throwaway PostgreSQL on loopback for tests and benchmarks, from the
// binaries installed on the machine. The server and its files go when the process does.
package pgtest

import (
	"os"
	"testing"

	"github.com/gatehouse-id/gatehouse/internal/store/testserver"
)

// shared is the one server of a test binary: starting one takes far longer than a database does.
var shared = testserver.Share("pgtest", func() (*Server, error) { return Start(Options{}) })

// Main runs a package's tests and then stops the server, if URL started one:
//
//	func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }
func Main(m testserver.Tests) int { return shared.Around(m).Run() }

// URL returns the address of a new, empty database that is dropped when the test ends.
// Without PostgreSQL it behaves as Require does.
func URL(t testing.TB) string {
	t.Helper()
	Require(t)
	server, err := shared.Server()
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
	if _, err := findBinaries(); err != nil {
		missing(t, err.Error())
	}
}

func missing(t testing.TB, advice string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatal(advice)
	}
	t.Skip(advice)
}
