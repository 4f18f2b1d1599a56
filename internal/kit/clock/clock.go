// Package clock supplies the time, so that tests can move it instead of sleeping.
package clock

import (
	"sync/atomic"
	"time"
)

// Clock tells the time in UTC, to the millisecond: the precision that every store keeps.
type Clock func() time.Time

// System is the machine's clock.
func System() time.Time { return time.Now().UTC().Truncate(time.Millisecond) }

// Manual is a clock that moves only when told to. Its Now method is a Clock.
type Manual struct{ millis atomic.Int64 }

// NewManual returns a clock that stands at start.
func NewManual(start time.Time) *Manual {
	m := &Manual{}
	m.millis.Store(start.UnixMilli())
	return m
}

// Now tells the time.
func (m *Manual) Now() time.Time { return time.UnixMilli(m.millis.Load()).UTC() }

// Advance moves the clock by d.
func (m *Manual) Advance(d time.Duration) { m.millis.Add(d.Milliseconds()) }
