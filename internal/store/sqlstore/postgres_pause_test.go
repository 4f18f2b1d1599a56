package sqlstore_test

import (
	"bytes"
	"context"
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/core/tenant"
	"github.com/gatehouse-id/gatehouse/internal/kit/archive"
)

func TestOnlyTheTransactionHasAPauseLimitAndItCanBeLifted(t *testing.T) {
	t.Parallel()
	d := pooled(t, "default_pool_size = 2")
	db, raw := d.store(t), database{d.driver, d.address + "&default_query_exec_mode=exec", d.open}.raw(t)
	require.NoError(t, errOf(raw.ExecContext(t.Context(),
		"ALTER TABLE tenants ADD COLUMN pause TEXT DEFAULT current_setting('idle_in_transaction_session_timeout')")))
	limitOf := func(id string) (limit string) {
		require.NoError(t, db.InTx(t.Context(), func(ctx context.Context) error {
			return db.Directory().Tenants.Create(ctx, tenant.Tenant{ID: id, Name: id})
		}))
		require.NoError(t, raw.QueryRowContext(t.Context(), "SELECT pause FROM tenants WHERE id = $1", id).Scan(&limit))
		return limit
	}
	require.Equal(t, "10s", limitOf("limited"))
	db.AllowPauses()
	for _, id := range []string{"one", "two", "three"} { // in each of the pooler's sessions
		require.Equal(t, "0", limitOf(id))
	}
}

func TestUploadAndRestoreMayPauseLonger(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	demanding := func(table, limit string) database {
		d := pooled(t, "")
		d.store(t)
		raw := database{d.driver, d.address + "&default_query_exec_mode=exec", d.open}.raw(t)
		require.NoError(t, errOf(raw.ExecContext(ctx,
			"ALTER TABLE "+table+" ADD CHECK (current_setting('idle_in_transaction_session_timeout') = '"+limit+"')")))
		return d
	}
	db := demanding("import_parts", "10min").store(t)
	require.NoError(t, db.InTx(ctx, func(ctx context.Context) error { return fillTenant(ctx, db, "acme") })) // with an upload

	var saved bytes.Buffer
	out, err := archive.NewWriter(&saved, archive.Header{Schema: db.Schema()})
	require.NoError(t, err)
	require.NoError(t, errors.Join(db.Dump(ctx, out), out.Close()))
	in, err := archive.NewReader(&saved)
	require.NoError(t, err)
	restored := demanding("tenants", "10min").store(t)
	require.NoError(t, restored.Load(ctx, in))
	require.NoError(t, errOf(restored.Directory().Tenants.Read(ctx, "acme")))

	unlimited := demanding("import_parts", "0").store(t)
	unlimited.AllowPauses()
	require.NoError(t, unlimited.InTx(ctx, func(ctx context.Context) error { return fillTenant(ctx, unlimited, "acme") }))
}
