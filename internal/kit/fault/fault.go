// Package fault holds the kinds of error that the product explains to its callers. Each entry point maps
// a kind to its own form once; any other error is logged and masked.
package fault

import (
	"errors"
	"fmt"
	"strings"
	"time"
)

// Kind says what went wrong, independently of any entry point.
type Kind int

// The kinds. Internal stands for any unexpected error.
const (
	Internal Kind = iota
	Invalid
	Unauthenticated
	Forbidden
	NotFound
	Conflict
	TooLarge
	RateLimited
	Unavailable
)

// Error is a fault. Its Message is safe to show to the caller; its cause is only for the log.
type Error struct {
	Kind       Kind
	Message    string
	Field      string        // the input at fault, if there is one
	Code       string        // a stable name for faults that programs tell apart
	RetryAfter time.Duration // when trying again can help
	cause      error
}

func (e *Error) Error() string {
	if e.cause != nil {
		return e.Message + ": " + e.cause.Error()
	}
	return e.Message
}

func (e *Error) Unwrap() error { return e.cause }

// CodeBusy marks work that was turned away because too much is waiting already.
const CodeBusy = "busy"

// New returns a fault of the given kind.
func New(kind Kind, format string, args ...any) *Error {
	return &Error{Kind: kind, Message: fmt.Sprintf(format, args...)}
}

// Field returns an Invalid fault whose message opens with the field's name.
func Field(field, format string, args ...any) *Error {
	return New(Invalid, "%s %s", field, fmt.Sprintf(format, args...)).On(field)
}

// Missing returns a NotFound fault for a thing such as "account".
func Missing(thing string) *Error { return New(NotFound, "%s not found", thing) }

// Down returns an Unavailable fault for a part that did not answer.
func Down(part string, cause error) *Error {
	return &Error{Kind: Unavailable, Message: part + " is unavailable; try again shortly", RetryAfter: time.Second, cause: cause}
}

// Throttled returns a RateLimited fault that tells how long to wait.
func Throttled(wait time.Duration) *Error {
	return New(RateLimited, "too many attempts").RetryIn(max((wait + time.Second - 1).Truncate(time.Second), time.Second))
}

// RetryIn says how long to wait, to programs and in the message. It rounds up, so whoever waits that long gets through.
func (e *Error) RetryIn(wait time.Duration) *Error {
	unit, name := time.Second, "second"
	switch {
	case wait > 48*time.Hour:
		unit, name = 24*time.Hour, "day"
	case wait > 2*time.Hour:
		unit, name = time.Hour, "hour"
	case wait >= time.Minute:
		unit, name = time.Minute, "minute"
	}
	count := int64((wait + unit - 1) / unit)
	if count != 1 {
		name += "s"
	}
	e.Message, e.RetryAfter = fmt.Sprintf("%s; try again in %d %s", e.Message, count, name), wait
	return e
}

// On names the input at fault.
func (e *Error) On(field string) *Error {
	e.Field = field
	return e
}

// Coded gives the fault its stable name.
func (e *Error) Coded(code string) *Error {
	e.Code = code
	return e
}

// From returns the fault inside err, or a masked Internal one.
func From(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	return &Error{Kind: Internal, Message: "something went wrong on the server", cause: err}
}

// Is reports whether err is a fault of the given kind.
func Is(err error, kind Kind) bool { return err != nil && From(err).Kind == kind }

// HasCode reports whether err is a fault with the given stable name.
func HasCode(err error, code string) bool { return err != nil && From(err).Code == code }

// Rename changes the field that a fault names, for an entry point whose name for an input differs from the service's.
func Rename(err error, from, to string) error {
	if err == nil || From(err).Field != from {
		return err
	}
	renamed := *From(err)
	if rest, named := strings.CutPrefix(renamed.Message, from+" "); named {
		renamed.Message = to + " " + rest
	}
	return renamed.On(to)
}

// First returns the first error that is not nil. Use it only for a list of pure input checks: Go
// evaluates every argument before the call, so an earlier one never guards a later one. Write an
// authorisation check, a rate limit, a query or a write as its own step, with an early return.
func First(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}
