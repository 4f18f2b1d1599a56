package paging_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

func TestASliceIsPagedByCursorOrOffset(t *testing.T) {
	items := []int{1, 2, 3}
	first := paging.Slice(items, paging.Request{Size: 2})
	require.Equal(t, []int{1, 2}, first.Items)
	require.Equal(t, paging.Page[int]{Items: []int{3}, Total: 3}, paging.Slice(items, paging.Request{Size: 2, Cursor: first.Next}))
	require.Empty(t, paging.Slice(items, paging.Request{Size: 2, Offset: 9}).Items)
}
