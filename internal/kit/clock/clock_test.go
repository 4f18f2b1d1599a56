package clock_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/internal/kit/clock"
)

func TestClocksTellUTCToTheMillisecond(t *testing.T) {
	manual := clock.NewManual(time.Date(2030, 1, 2, 3, 4, 5, 6_789_000, time.FixedZone("east", 3600)))
	assert.Equal(t, time.Date(2030, 1, 2, 2, 4, 5, 6_000_000, time.UTC), manual.Now())

	now := clock.System()
	assert.Equal(t, time.UnixMilli(now.UnixMilli()).UTC(), now)
}

func TestManualClockMovesByWhatItIsTold(t *testing.T) {
	manual := clock.NewManual(clock.System())
	start := manual.Now()
	manual.Advance(time.Hour)
	manual.Advance(time.Millisecond)
	assert.Equal(t, time.Hour+time.Millisecond, manual.Now().Sub(start))
}
