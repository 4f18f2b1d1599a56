package txn_test

import (
	"context"
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

// runner ends each transaction with the given outcome of its commit.
type runner struct {
	txn.Runner
	commit error
}

func (r runner) InTx(ctx context.Context, fn func(context.Context) error) error {
	return fault.First(fn(ctx), r.commit)
}

func TestResultIsReturnedOnlyOnceCommitted(t *testing.T) {
	work := func(context.Context) (string, error) { return "made", nil }
	result, err := txn.Get(t.Context(), runner{}, work)
	require.NoError(t, err)
	assert.Equal(t, "made", result)

	diskFull := errors.New("disk full")
	result, err = txn.Get(t.Context(), runner{commit: diskFull}, work)
	require.ErrorIs(t, err, diskFull)
	assert.Empty(t, result)
}
