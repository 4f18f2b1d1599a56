package sqlstore

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/stretchr/testify/require"
)

// deadlines refuses every statement, and notes the minutes that it was given.
type deadlines struct{ minutes []float64 }

func (d *deadlines) Exec(ctx context.Context, _ string, _ ...any) (pgconn.CommandTag, error) {
	deadline, _ := ctx.Deadline()
	d.minutes = append(d.minutes, time.Until(deadline).Round(time.Minute).Minutes())
	return pgconn.CommandTag{}, errors.ErrUnsupported
}

func (d *deadlines) Query(ctx context.Context, query string, _ ...any) (pgx.Rows, error) {
	return nil, errOf(d.Exec(ctx, query))
}

func errOf[T any](_ T, err error) error { return err }

func TestOnlyTheFilesOfAnUploadMayTakeMinutes(t *testing.T) {
	t.Parallel()
	var given deadlines
	ctx, store := t.Context(), uploads{&DB{engine: &pgEngine{runner: pgRunner{on: &given}}}}
	require.Error(t, store.PutPart(ctx, "id", "files", nil))
	require.Error(t, errOf(store.ReadPart(ctx, "id", "files")))
	require.Error(t, store.Delete(ctx, "acme", "id"))
	require.Error(t, errOf(store.Read(ctx, "acme", "id")))
	require.Equal(t, []float64{10, 10, 0, 0}, given.minutes)
}
