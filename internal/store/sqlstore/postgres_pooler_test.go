package sqlstore_test

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/core/tenant"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/store/pgtest"
	"github.com/gatehouse-id/gatehouse/internal/store/sqlstore"
	"github.com/gatehouse-id/gatehouse/internal/store/storetest"
)

// pooled is a new database behind PgBouncer. Taking its connections in turn, PgBouncer gives a client
// another session nearly every time.
func pooled(t *testing.T, settings string) database {
	t.Helper()
	const config = `[databases]
gatehouse = host=<host> port=<port> dbname=<database>
[pgbouncer]
auth_type = plain
pool_mode = transaction
server_round_robin = 1
`
	return database{"pgx", pgtest.Pooled(t, pgtest.URL(t), config+settings), sqlstore.OpenPostgres}
}

func TestContractsAreKeptThroughPgBouncer(t *testing.T) {
	t.Parallel()
	t.Run("directory", func(t *testing.T) {
		db := pooled(t, "").store(t)
		storetest.Directory(t, db.Directory(), db, 150)
	})
	t.Run("records", func(t *testing.T) { storetest.Records(t, pooled(t, "").store(t).Records()) })
}

func TestMoreNodesThanThePoolHasConnectionsStartTogether(t *testing.T) {
	t.Parallel()
	d := pooled(t, "default_pool_size = 2")
	d.address += "&default_query_exec_mode=cache_statement" // which cannot work here, and is overruled
	openTogether(t, d)
}

func TestPoolerThatCannotServeIsRefusedWithTheReason(t *testing.T) {
	t.Parallel()
	for settings, reason := range map[string]string{
		"pool_mode = statement":                         "statement pooling mode",
		"default_pool_size = 1\nquery_wait_timeout = 1": "raise its pool size",
	} {
		t.Run(reason, func(t *testing.T) {
			t.Parallel()
			d := pooled(t, settings)
			require.ErrorContains(t, errOf(d.open(t.Context(), d.address)), reason)
		})
	}
}

func TestPreparedStatementThatIsGoneIsAnOutageWithAdvice(t *testing.T) {
	t.Parallel()
	d := database{"pgx", pgtest.URL(t), sqlstore.OpenPostgres}
	db := database{d.driver, d.address + "&pool_max_conns=1", d.open}.store(t)
	// A session that forgets its statements is what a client meets behind a pooler that it did not expect.
	require.NoError(t, errOf(d.raw(t).ExecContext(t.Context(), `
		CREATE FUNCTION forget() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN DEALLOCATE ALL; RETURN NULL; END';
		CREATE TRIGGER forget AFTER INSERT ON tenants EXECUTE FUNCTION forget()`)))
	require.NoError(t, db.Ping(t.Context()))
	require.NoError(t, db.Directory().Tenants.Create(t.Context(), tenant.Tenant{ID: "acme"}))
	err := db.Ping(t.Context())
	require.True(t, fault.Is(err, fault.Unavailable), "%v", err)
	require.ErrorContains(t, errors.Unwrap(err), "restart Gatehouse")
}

func TestOwnSessionsRunWithoutJIT(t *testing.T) {
	t.Parallel()
	d := database{"pgx", pgtest.URL(t), sqlstore.OpenPostgres}
	db := d.store(t)
	require.NoError(t, errOf(d.raw(t).ExecContext(t.Context(), "ALTER TABLE tenants ADD COLUMN jit TEXT DEFAULT current_setting('jit')")))
	require.NoError(t, db.Directory().Tenants.Create(t.Context(), tenant.Tenant{ID: "acme"}))
	var jit string
	require.NoError(t, d.raw(t).QueryRowContext(t.Context(), "SELECT jit FROM tenants").Scan(&jit))
	require.Equal(t, "off", jit)
}
