package sqlstore_test

import (
	"context"
	"database/sql"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/store/pgtest"
	"github.com/gatehouse-id/gatehouse/internal/store/sqlstore"
	"github.com/gatehouse-id/gatehouse/internal/store/storetest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

// database is a new, empty database of either kind.
type database struct {
	driver, address string
	open            func(ctx context.Context, address string) (*sqlstore.DB, error)
}

func onBothDatabases(t *testing.T, test func(t *testing.T, d database)) {
	t.Helper()
	t.Parallel()
	t.Run("SQLite", func(t *testing.T) {
		t.Parallel()
		test(t, database{"sqlite", filepath.Join(t.TempDir(), "gatehouse.db"), sqlstore.OpenSQLite})
	})
	t.Run("PostgreSQL", func(t *testing.T) {
		t.Parallel()
		test(t, database{"pgx", pgtest.URL(t), sqlstore.OpenPostgres})
	})
}

func (d database) store(t *testing.T) *sqlstore.DB {
	t.Helper()
	db, err := d.open(t.Context(), d.address)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	return db
}

// raw connects past the store.
func (d database) raw(t *testing.T) *sql.DB {
	t.Helper()
	handle, err := sql.Open(d.driver, d.address)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, handle.Close()) })
	return handle
}

func TestDirectoryKeepsTheContract(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, d database) {
		db := d.store(t)
		storetest.Directory(t, db.Directory(), db, 5050) // past 5,000 it searches by the trigram index
	})
}

func TestDirectoryKeepsTheContractUnderConcurrency(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, d database) { storetest.DirectoryConcurrency(t, d.store(t).Directory()) })
}

func TestRecordsKeepTheContract(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, d database) { storetest.Records(t, d.store(t).Records()) })
}
