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

	// Stop only closes the watchdog's pipe, as this process's death would.
	require.NoError(t, server.Stop())
	require.Error(t, run(t, url, "SELECT 1"))
	require.NoDirExists(t, server.Dir)
	require.Error(t, server.Resume())
}
