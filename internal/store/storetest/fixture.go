package storetest

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/stretchr/testify/suite"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

// racers is how many calls a concurrency check makes at once.
const racers = 100

var errRefused = errors.New("refused by the caller")

// at returns a time near a fixed instant, to the millisecond that every store keeps.
func at(offset time.Duration) time.Time {
	return time.Date(2030, 1, 2, 3, 4, 5, 678_000_000, time.UTC).Add(offset)
}

func firstPage() paging.Request { return paging.Request{Size: paging.MaxSize, Count: true} }

// fixture is what all checks share.
type fixture struct {
	suite.Suite
	// home and other are the ids of two tenants that no other check uses.
	home, other string
}

func (f *fixture) SetupTest() { f.home, f.other = ident.New(), ident.New() }

func (f *fixture) ctx() context.Context { return f.T().Context() }

func (f *fixture) ok(err error) {
	f.T().Helper()
	f.Require().NoError(err)
}

// fails asserts that each error is a fault of that kind.
func (f *fixture) fails(kind fault.Kind, errs ...error) {
	f.T().Helper()
	for i, err := range errs {
		f.Truef(fault.Is(err, kind), "call %d gave %v, not a fault of kind %d", i+1, err, kind)
	}
}

// result holds what a repository returned, so that a call and its check fit one expression.
type result[T any] struct {
	value T
	err   error
}

func got[T any](value T, err error) result[T] { return result[T]{value, err} }

func (r result[T]) must(t *testing.T) T {
	t.Helper()
	require.NoError(t, r.err)
	return r.value
}

// to is a change that replaces a model.
func to[T any](value T) func(T) (T, error) { return func(T) (T, error) { return value, nil } }

// refusing is a change that offers a model but fails.
func refusing[T any](value T) func(T) (T, error) {
	return func(T) (T, error) { return value, errRefused }
}

// race makes all calls at once, and returns their errors.
func race(call func(i int) error) []error {
	errs, start := make([]error, racers), make(chan struct{})
	var group sync.WaitGroup
	for i := range errs {
		group.Go(func() {
			<-start
			errs[i] = call(i)
		})
	}
	close(start)
	group.Wait()
	return errs
}

// allSucceed asserts that no call of a race fails.
func (f *fixture) allSucceed(call func(i int) error) {
	f.T().Helper()
	f.ok(errors.Join(race(call)...))
}

// oneWins asserts that one call of a race succeeds, and that the others fail with that kind.
func (f *fixture) oneWins(kind fault.Kind, call func(i int) error) {
	f.T().Helper()
	losers := slices.DeleteFunc(race(call), func(err error) bool { return err == nil })
	f.Len(losers, racers-1)
	f.fails(kind, losers...)
}

// oneIsTold asserts that all calls of a race succeed, and that one of them answers true.
func (f *fixture) oneIsTold(call func() (bool, error)) {
	f.T().Helper()
	var told atomic.Int32
	f.allSucceed(func(int) error {
		yes, err := call()
		if yes {
			told.Add(1)
		}
		return err
	})
	f.EqualValues(1, told.Load())
}
