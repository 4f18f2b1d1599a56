// Package mongotest gives tests throwaway databases on a real MongoDB or on FerretDB, which speaks
// its protocol but has no atomic updates. The servers that it starts go when the process does.
package mongotest

import (
	"crypto/rand"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/gatehouse-id/gatehouse/internal/store/testserver"
)

var (
	mongod   = testserver.Share("mongotest", startMongod)
	ferretDB = testserver.Share("mongotest", startFerretDB)
)

// With returns a package's tests with the servers around them:
//
//	func TestMain(m *testing.M) { os.Exit(mongotest.With(m).Run()) }
//	func TestMain(m *testing.M) { os.Exit(pgtest.Main(mongotest.With(m))) }
func With(tests testserver.Tests) testserver.Tests { return mongod.Around(ferretDB.Around(tests)) }

// Database is an empty database that is dropped when its test ends, with a connection of the test's own.
type Database struct {
	*mongo.Database

	// URL and NameSeed are the values for DB_CONNECTION and DB_NAME_SEED.
	URL, NameSeed string
}

// HasReal reports whether the machine has a real MongoDB.
func HasReal() bool { return os.Getenv(urlVariable) != "" || findMongod() != "" }

// Real returns a database on a real MongoDB, and skips the test if there is none.
func Real(t testing.TB) Database {
	t.Helper()
	if !HasReal() {
		t.Skip("MongoDB is not installed: put mongod on PATH, set " + urlVariable + ", or run scripts/install-test-deps.sh with micromamba on PATH")
	}
	return newDatabase(t, mongod)
}

// Ferret returns a database on FerretDB. If that is not built it skips the test, or fails it when
// CI is set and there is no real MongoDB either.
func Ferret(t testing.TB) Database {
	t.Helper()
	if built("ferretdb") == "" {
		const advice = "FerretDB is not built: run make bin/ferretdb"
		require.True(t, HasReal() || os.Getenv("CI") == "", advice)
		t.Skip(advice)
	}
	return newDatabase(t, ferretDB)
}

// Any is Real where there is a real MongoDB, and otherwise Ferret.
func Any(t testing.TB) Database {
	t.Helper()
	if HasReal() {
		return Real(t)
	}
	return Ferret(t)
}

// FerretFirst is Ferret where that is built, and otherwise Any.
func FerretFirst(t testing.TB) Database {
	t.Helper()
	if built("ferretdb") != "" {
		return Ferret(t)
	}
	return Any(t)
}

func newDatabase(t testing.TB, shared *testserver.Shared[*server]) Database {
	t.Helper()
	s, err := shared.Server()
	require.NoError(t, err)
	seed := "_test_" + strings.ToLower(rand.Text()[:12])
	db := Database{Database: s.client.Database("bulwarkauth" + seed), URL: s.url, NameSeed: seed}
	s.databases.Store(db.Name(), true)
	t.Cleanup(func() { require.NoError(t, s.drop(db.Name())) })
	return db
}
