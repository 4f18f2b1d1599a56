package throttle

import (
	"net/netip"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/kit/clock"
)

func TestEndlessAddressesTakeBoundedRoomAndFreeNoClientThatKeepsAsking(t *testing.T) {
	const insistent = "192.0.2.1"
	limiter := New(func() int { return 1 }, clock.NewManual(clock.System()).Now)
	require.NoError(t, limiter.Take(insistent))
	addr := netip.MustParseAddr("10.0.0.0")
	for i := range 2 * maxClients {
		addr = addr.Next()
		require.NoError(t, limiter.Take(addr.String()))
		if i%1000 == 0 {
			require.Error(t, limiter.Take(insistent))
		}
	}
	assert.Equal(t, maxClients, limiter.buckets.Len())
}
