package ident_test

import (
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
)

func TestIDsAreUUIDsThatSortInTheOrderMade(t *testing.T) {
	previous := ""
	for range 5000 {
		id := ident.New()
		require.NoError(t, uuid.Validate(id))
		require.Greater(t, id, previous)
		previous = id
	}
}
