package limit

import (
	"context"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/kit/clock"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
)

// Rule allows Max tries in a Window. With LockAfter, that many tries, refused ones too, shut the
// subject out for LockFor.
type Rule struct {
	Name      string
	Max       int
	Window    time.Duration
	LockAfter int
	LockFor   time.Duration
}

// Windows applies rules to subjects such as a client or an address, which are stored as digests.
type Windows struct {
	counters Repository
	box      *secret.Box
	now      clock.Clock
}

// NewWindows returns a Windows.
func NewWindows(counters Repository, box *secret.Box, now clock.Clock) *Windows {
	return &Windows{counters: counters, box: box, now: now}
}

// Take counts a try, or returns a RateLimited fault.
func (w *Windows) Take(ctx context.Context, rule Rule, subject string) (err error) {
	var tries Counter
	if rule.LockAfter > 0 {
		if tries, err = w.take(ctx, w.key(rule.Name+" lock", subject), rule.LockAfter, rule.LockFor, true); err != nil {
			return err
		}
	}
	_, err = w.take(ctx, w.key(rule.Name, subject), rule.Max, rule.Window, false)
	if fault.Is(err, fault.RateLimited) && rule.LockAfter > 0 && tries.Count == rule.LockAfter {
		return fault.Throttled(rule.LockFor) // this very try shut the subject out
	}
	return err
}

func (w *Windows) take(ctx context.Context, key Key, most int, window time.Duration, restartWhenFull bool) (Counter, error) {
	now := w.now()
	refuse := func(c Counter) error {
		if c.Count >= most {
			return fault.Throttled(c.Expires.Sub(now))
		}
		return nil
	}
	// A flood is turned away by a read, and never queues for the writer.
	counter, err := w.counters.Read(ctx, key, now)
	if err != nil {
		return counter, err
	}
	if err := refuse(counter); err != nil {
		return counter, err
	}
	return w.counters.Update(ctx, key, now, func(c Counter) (Counter, error) {
		err := refuse(c)
		if c.Count++; c.Count == 1 || (restartWhenFull && c.Count == most) {
			c.Expires = now.Add(window)
		}
		return c, err
	})
}

// Refund takes back one try that turned out right. The other tries stay counted, so that an
// account of one's own buys no further guesses.
func (w *Windows) Refund(ctx context.Context, rule Rule, subject string) error {
	for _, kind := range []string{rule.Name + " lock", rule.Name} {
		_, err := w.counters.Update(ctx, w.key(kind, subject), w.now(), func(c Counter) (Counter, error) {
			c.Count = max(0, c.Count-1)
			return c, nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *Windows) key(kind, subject string) Key {
	return Key{Subject: w.box.Digest("limit", subject), Kind: kind}
}
