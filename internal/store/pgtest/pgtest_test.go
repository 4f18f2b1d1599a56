package pgtest

import (
	"os"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"
)

func TestMain(m *testing.M) { os.Exit(Main(m)) }

func run(t *testing.T, url, statement string) error {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), url)
	if err != nil {
		return err
	}
	defer conn.Close(t.Context())
	_, err = conn.Exec(t.Context(), statement)
	return err
}

func TestEachURLIsAnEmptyDatabase(t *testing.T) {
	for range 2 {
		require.NoError(t, run(t, URL(t), "CREATE EXTENSION pg_trgm; CREATE TABLE notes (body text)"))
	}
}

func TestDataOutlivesAHaltButNotAStop(t *testing.T) {
	Require(t)
	server, err := Start(Options{})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, server.Stop()) })
	url, err := server.CreateDatabase()
	require.NoError(t, err)
	require.NoError(t, run(t, url, "CREATE TABLE notes (body text)"))

	require.NoError(t, server.Halt())
	require.Error(t, run(t, url, "SELECT 1"))
	require.NoError(t, server.Resume())
	require.NoError(t, server.Restart())
	require.NoError(t, run(t, url, "SELECT * FROM notes"))

	require.NoError(t, server.Stop())
	require.NoDirExists(t, server.dir)
	require.Error(t, server.Resume())
}

func TestServerEndsWithItsOwner(t *testing.T) {
	Require(t)
	server, err := Start(Options{})
	require.NoError(t, err)

	// The pipe closing is all that the watchdog sees of this process dying.
	require.NoError(t, server.lifeline.Close())
	require.NoError(t, server.watchdog.Wait())

	require.Error(t, server.exec("SELECT 1"))
	require.NoDirExists(t, server.dir)
}
