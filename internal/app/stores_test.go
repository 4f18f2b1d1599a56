package app_test

import (
	"os"
	"testing"

	"github.com/gatehouse-id/gatehouse/internal/store/mongotest"
	"github.com/gatehouse-id/gatehouse/internal/store/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(mongotest.With(m))) }

// onEachStore runs a test on a new installation of each kind.
func onEachStore(t *testing.T, test func(t *testing.T, in *installation)) {
	t.Helper()
	t.Parallel()
	t.Run("sqlite", func(t *testing.T) { test(t, install(t)) })
	t.Run("postgres", func(t *testing.T) {
		test(t, install(t, "DATABASE_URL="+pgtest.URL(t), "SECRET_KEY=a key for tests, and long enough to be taken"))
	})
	t.Run("mongodb", func(t *testing.T) {
		db := mongotest.Any(t)
		test(t, install(t, "DB_CONNECTION="+db.URL, "DB_NAME_SEED="+db.NameSeed))
	})
}
