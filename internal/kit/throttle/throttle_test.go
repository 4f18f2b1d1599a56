package throttle_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/kit/clock"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/throttle"
)

const client = "192.0.2.1"

func newThrottle(perSecond *int) (*throttle.Throttle, *clock.Manual) {
	manual := clock.NewManual(clock.System())
	return throttle.New(func() int { return *perSecond }, manual.Now), manual
}

// drain returns how many requests pass before the first refusal.
func drain(limiter *throttle.Throttle, ip string) int {
	passed := 0
	for passed < 1000 && limiter.Take(ip) == nil {
		passed++
	}
	return passed
}

func TestBucketRefillsEvenlyUpToOneSecondsWorth(t *testing.T) {
	limiter, manual := newThrottle(new(10))
	assert.Equal(t, 10, drain(limiter, client))
	refusal := fault.From(limiter.Take(client))
	assert.Equal(t, fault.RateLimited, refusal.Kind)
	assert.Equal(t, time.Second, refusal.RetryAfter)

	manual.Advance(500 * time.Millisecond)
	assert.Equal(t, 5, drain(limiter, client))
	manual.Advance(time.Hour)
	assert.Equal(t, 10, drain(limiter, client))
}

func TestPeekSpendsNothing(t *testing.T) {
	limiter, _ := newThrottle(new(1))
	require.NoError(t, limiter.Peek(client))
	require.NoError(t, limiter.Take(client))
	assert.True(t, fault.Is(limiter.Peek(client), fault.RateLimited))
}

func TestChangedLimitAppliesAtOnce(t *testing.T) {
	perSecond := 2
	limiter, _ := newThrottle(&perSecond)
	assert.Equal(t, 2, drain(limiter, client))
	perSecond = 7
	assert.Equal(t, 7, drain(limiter, client))
}

func TestClientIsAnIPv4AddressOrAnIPv6Network(t *testing.T) {
	limiter, _ := newThrottle(new(3))
	for _, ip := range []string{client, "192.0.2.2", "::ffff:192.0.2.3", "::ffff:192.0.2.4", "2001:db8:0:1::1", "2001:db8:0:2::1", ""} {
		assert.Equal(t, 3, drain(limiter, ip), "%q has its own bucket", ip)
	}
	assert.Zero(t, drain(limiter, "2001:db8:0:1:ffff::2"))
}
