package password

import (
	"context"
	"errors"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

const (
	maxWait = 10 * time.Second
	// QueuePerSlot is how many hashes may wait for each that runs: a few seconds' work.
	QueuePerSlot = 64
)

// Gate bounds how many slow hashes run at once and how many wait, and with that the memory that a
// flood of sign-ins can take.
type Gate struct{ slots, places chan struct{} }

// NewGate returns a gate that lets width hashes run together.
func NewGate(width int) *Gate {
	return &Gate{slots: make(chan struct{}, width), places: make(chan struct{}, width*(1+QueuePerSlot))}
}

// Do runs hash when its turn comes, or gives up with an Unavailable fault: at once, if the queue is full.
func (g *Gate) Do(ctx context.Context, hash func()) error {
	select {
	case g.places <- struct{}{}:
		defer func() { <-g.places }()
	default:
		return busy(errors.New("the queue of hashes is full"))
	}
	select {
	case g.slots <- struct{}{}:
		defer func() { <-g.slots }()
		hash()
		return nil
	case <-time.After(maxWait):
		return busy(errors.New("the queue of hashes is too slow"))
	case <-ctx.Done():
		return busy(ctx.Err())
	}
}

func busy(cause error) error { return fault.Down("password checking", cause).Coded(fault.CodeBusy) }
