package app_test

import (
	"database/sql"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/store/mongotest"
	"github.com/gatehouse-id/gatehouse/internal/store/pgtest"
)

const postgresKey = "SECRET_KEY=a key for tests, and long enough to be taken"

func TestMain(m *testing.M) { os.Exit(pgtest.Main(mongotest.With(m))) }

// onEachStore runs a test on a new installation of each kind.
func onEachStore(t *testing.T, test func(t *testing.T, in *installation)) {
	t.Helper()
	t.Parallel()
	t.Run("sqlite", func(t *testing.T) { test(t, install(t)) })
	t.Run("postgres", func(t *testing.T) {
		test(t, install(t, "DATABASE_URL="+pgtest.URL(t), postgresKey))
	})
	t.Run("mongodb", func(t *testing.T) {
		db := mongotest.Any(t)
		test(t, install(t, "DB_CONNECTION="+db.URL, "DB_NAME_SEED="+db.NameSeed))
	})
}

// A transaction that lost its locks while it waited for MongoDB would let two changes there overlap.
func TestPostgreSQLLimitsNoPauseWhileMongoDBIsShared(t *testing.T) {
	address, shared := pgtest.URL(t), mongotest.Any(t)
	in := install(t, "DATABASE_URL="+address, postgresKey, "DB_CONNECTION="+shared.URL, "DB_NAME_SEED="+shared.NameSeed)
	raw, err := sql.Open("pgx", address)
	in.ok(err)
	t.Cleanup(func() { in.ok(raw.Close()) })
	in.ok(errOf(raw.ExecContext(in.ctx,
		"ALTER TABLE sessions ADD COLUMN pause TEXT DEFAULT current_setting('idle_in_transaction_session_timeout')")))
	in.signIn()
	var limit string
	in.ok(raw.QueryRowContext(in.ctx, "SELECT pause FROM sessions").Scan(&limit))
	require.Equal(t, "0", limit)
}
