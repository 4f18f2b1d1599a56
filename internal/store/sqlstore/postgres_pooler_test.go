package sqlstore_test

import (
	"testing"

	"github.com/stretchr/testify/require"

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
