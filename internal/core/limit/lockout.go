package limit

import (
	"context"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/clock"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

// CodeLocked marks the refusal of a locked account or name.
const CodeLocked = "locked"

// Lockouts counts wrong secrets for each account, or unknown name, and locks it after too many.
type Lockouts struct {
	counters Repository
	settings func() settings.Values
	now      clock.Clock
}

// NewLockouts returns a Lockouts.
func NewLockouts(counters Repository, settings func() settings.Values, now clock.Clock) *Lockouts {
	return &Lockouts{counters: counters, settings: settings, now: now}
}

// Check refuses a subject that is locked.
func (l *Lockouts) Check(ctx context.Context, tenantID, subject string) error {
	counter, err := l.counters.Read(ctx, lockoutKey(tenantID, subject), l.now())
	if err != nil {
		return err
	}
	return l.refuse(counter)
}

// Fail counts a wrong secret, and reports whether that locked the subject. If it was locked
// already, Fail refuses instead, so that guesses sent together get no more verdicts than guesses
// sent in turn.
func (l *Lockouts) Fail(ctx context.Context, tenantID, subject string) (locked bool, err error) {
	counter, err := l.update(ctx, tenantID, subject, func(c Counter) Counter {
		return Counter{Count: c.Count + 1, Expires: l.now().Add(l.settings().LockoutDuration)}
	})
	return err == nil && l.refuse(counter) != nil, err
}

// Clear forgets the subject's failures, locked or not, and reports whether there were any.
func (l *Lockouts) Clear(ctx context.Context, tenantID, subject string) (had bool, err error) {
	_, err = l.counters.Update(ctx, lockoutKey(tenantID, subject), l.now(), func(c Counter) (Counter, error) {
		had = c.Count > 0
		return Counter{}, nil
	})
	return had, err
}

func (l *Lockouts) update(ctx context.Context, tenantID, subject string, change func(Counter) Counter) (Counter, error) {
	return l.counters.Update(ctx, lockoutKey(tenantID, subject), l.now(), func(c Counter) (Counter, error) {
		return change(c), l.refuse(c)
	})
}

func (l *Lockouts) refuse(counter Counter) error {
	if counter.Count < l.settings().AuthenticationAttempts {
		return nil
	}
	wait := counter.Expires.Sub(l.now())
	err := fault.New(fault.Unauthenticated, "this account is locked after too many failed sign-ins; try again in %d min",
		(wait+time.Minute-1)/time.Minute).Coded(CodeLocked)
	err.RetryAfter = wait
	return err
}

func lockoutKey(tenantID, subject string) Key {
	return Key{TenantID: tenantID, Subject: subject, Kind: "lockout"}
}
