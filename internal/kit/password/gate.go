package password

import (
	"context"
	"errors"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

const maxWait = 10 * time.Second

// Gate bounds how many slow hashes run at once, and with that the memory that a flood of sign-ins
// can take.
type Gate struct{ slots chan struct{} }

// NewGate returns a gate that lets width hashes run together.
func NewGate(width int) *Gate { return &Gate{slots: make(chan struct{}, width)} }

// Do runs hash when its turn comes, or gives up with an Unavailable fault.
func (g *Gate) Do(ctx context.Context, hash func()) error {
	select {
	case g.slots <- struct{}{}:
		defer func() { <-g.slots }()
		hash()
		return nil
	case <-time.After(maxWait):
		return fault.Down("password checking", errors.New("too many hashes are waiting"))
	case <-ctx.Done():
		return fault.Down("password checking", ctx.Err())
	}
}
