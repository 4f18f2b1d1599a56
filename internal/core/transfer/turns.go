package transfer

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

const (
	maxInMemory = 2
	turnWait    = 10 * time.Second
)

// turns bounds the uploads that are in a node's memory at once.
type turns struct {
	slots chan struct{}
	// arriving holds, for each tenant whose upload is on its way in, a channel that closes when it has come.
	arriving sync.Map
}

// take waits for a slot, and runs prepare in it. Unless that fails, the caller keeps the slot until
// it calls release. A tenant prepares one upload at a time, so its slow senders cannot hold every slot.
func (t *turns) take(ctx context.Context, tenantID string, prepare func() error) error {
	ctx, cancel := context.WithTimeout(ctx, turnWait)
	defer cancel()
	busy := fault.Down("importing, which is busy with other files,", errors.New("no turn became free")).Coded(fault.CodeBusy)
	mine := make(chan struct{})
	for {
		other, taken := t.arriving.LoadOrStore(tenantID, mine)
		if !taken {
			break
		}
		select {
		case <-other.(chan struct{}):
		case <-ctx.Done():
			return busy
		}
	}
	defer func() { t.arriving.Delete(tenantID); close(mine) }()
	select {
	case t.slots <- struct{}{}:
	case <-ctx.Done():
		return busy
	}
	kept := false
	defer func() {
		if !kept {
			t.release()
		}
	}()
	err := prepare()
	kept = err == nil
	return err
}

func (t *turns) release() { <-t.slots }
