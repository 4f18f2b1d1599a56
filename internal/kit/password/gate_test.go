package password_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/password"
)

func TestGateQueuesAFixedNumberAndRefusesTheRestWithoutWaiting(t *testing.T) {
	const width, extra = 2, 5
	const admitted = width * (1 + password.QueuePerSlot)
	gate := password.NewGate(width)
	running, finish, results := make(chan struct{}, admitted+extra), make(chan struct{}), make(chan error)
	for range admitted + extra {
		go func() { results <- gate.Do(t.Context(), func() { running <- struct{}{}; <-finish }) }()
	}
	for range extra {
		err := <-results
		require.ErrorContains(t, err, "is full")
		assert.True(t, fault.Is(err, fault.Unavailable))
		assert.Positive(t, fault.From(err).RetryAfter)
	}
	assert.LessOrEqual(t, len(running), width)

	close(finish)
	for range admitted {
		require.NoError(t, <-results)
	}
	assert.NoError(t, gate.Do(t.Context(), func() {}))
}
