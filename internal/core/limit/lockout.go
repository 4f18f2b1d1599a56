package limit

import (
	"context"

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

// Login is whose secret is being tried, and from where.
type Login struct {
	TenantID string
	// Subject is an account id, or a digest of an unknown name.
	Subject string
	Device  Device
}

// Device says what is known of the browser that tries. Each class has a count of its own, so that guesses
// from one never lock out a class that is better known.
type Device string

// The classes of device.
const (
	UnknownDevice Device = ""
	// FormerDevice has signed in to the account, but not since its password was last changed.
	FormerDevice Device = "former device "
	KnownDevice  Device = "known device "
)

var devices = []Device{KnownDevice, FormerDevice, UnknownDevice}

func (login Login) key() Key {
	return Key{TenantID: login.TenantID, Subject: login.Subject, Kind: string(login.Device) + "lockout"}
}

func (login Login) fromAnywhere() Login {
	return Login{TenantID: login.TenantID, Subject: login.Subject}
}

// Check refuses a login that is locked.
func (l *Lockouts) Check(ctx context.Context, login Login) error {
	counter, err := l.counters.Read(ctx, login.key(), l.now())
	if err != nil {
		return err
	}
	return l.refuse(counter)
}

// Prolong returns a rate limit's refusal with the wait of the login's lockout, if that is longer.
func (l *Lockouts) Prolong(ctx context.Context, login Login, refusal error) error {
	if !fault.Is(refusal, fault.RateLimited) {
		return refusal
	}
	if err := l.Check(ctx, login); fault.HasCode(err, CodeLocked) && fault.From(err).RetryAfter > fault.From(refusal).RetryAfter {
		return fault.Throttled(fault.From(err).RetryAfter)
	}
	return refusal
}

// Fail counts a wrong secret, and reports whether that locked the login. If it was locked
// already, Fail refuses instead, so that guesses sent together get no more verdicts than guesses
// sent in turn.
func (l *Lockouts) Fail(ctx context.Context, login Login) (locked bool, err error) {
	counter, err := l.counters.Update(ctx, login.key(), l.now(), func(c Counter) (Counter, error) {
		return Counter{Count: c.Count + 1, Expires: l.now().Add(l.settings().LockoutDuration)}, l.refuse(c)
	})
	if err != nil {
		return false, err
	}
	// It goes on the general count too, so that dropping the cookie buys no further guesses.
	if login.Device != UnknownDevice {
		if _, err := l.Fail(ctx, login.fromAnywhere()); err != nil && !fault.HasCode(err, CodeLocked) {
			return false, err
		}
	}
	return l.locks(counter), nil
}

// Succeed forgets the failures before a sign-in. One from a known device leaves a general lockout in force.
func (l *Lockouts) Succeed(ctx context.Context, login Login) error {
	if _, err := l.clear(ctx, login); err != nil || login.Device == UnknownDevice {
		return err
	}
	_, err := l.counters.Update(ctx, login.fromAnywhere().key(), l.now(), func(c Counter) (Counter, error) {
		if l.locks(c) {
			return c, nil
		}
		return Counter{}, nil
	})
	return err
}

// IsLocked reports whether an account is locked, for any class of device.
func (l *Lockouts) IsLocked(ctx context.Context, tenantID, accountID string) (bool, error) {
	which := l.locked(tenantID)
	which.Subject = accountID
	found, err := l.counters.Subjects(ctx, which, l.now(), 1)
	return len(found) > 0, err
}

// Locked returns, in order, up to limit of a tenant's locked subjects that sort after the given one.
// Digests of unknown names are among them.
func (l *Lockouts) Locked(ctx context.Context, tenantID, after string, limit int) ([]string, error) {
	which := l.locked(tenantID)
	which.After = after
	return l.counters.Subjects(ctx, which, l.now(), limit)
}

func (l *Lockouts) locked(tenantID string) Selection {
	which := Selection{TenantID: tenantID, AtLeast: l.settings().AuthenticationAttempts}
	for _, device := range devices {
		which.Kinds = append(which.Kinds, Login{Device: device}.key().Kind)
	}
	return which
}

// Clear forgets all of an account's failures, locked or not, and reports whether there were any.
func (l *Lockouts) Clear(ctx context.Context, tenantID, accountID string) (had bool, err error) {
	for _, device := range devices {
		cleared, err := l.clear(ctx, Login{TenantID: tenantID, Subject: accountID, Device: device})
		if err != nil {
			return false, err
		}
		had = had || cleared
	}
	return had, nil
}

func (l *Lockouts) clear(ctx context.Context, login Login) (had bool, err error) {
	_, err = l.counters.Update(ctx, login.key(), l.now(), func(c Counter) (Counter, error) {
		had = c.Count > 0
		return Counter{}, nil
	})
	return had, err
}

func (l *Lockouts) locks(counter Counter) bool {
	return counter.Count >= l.settings().AuthenticationAttempts
}

func (l *Lockouts) refuse(counter Counter) error {
	if !l.locks(counter) {
		return nil
	}
	return fault.New(fault.Unauthenticated, "this account is locked after too many failed sign-ins").
		Coded(CodeLocked).RetryIn(counter.Expires.Sub(l.now()))
}
