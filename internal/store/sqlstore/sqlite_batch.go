package sqlstore

import (
	"context"
	"runtime"
	"sync"
)

// batchSize keeps the wait of a batch's last read short, and leaves work for the other cores.
const batchSize = 16

// readBatches runs the brief reads that are waiting at one moment one after another, in one read
// transaction. They share its file locks, and find SQLite's code in the processor's cache. It begins
// after the last of them was asked for, so each sees all that was committed by then.
type readBatches struct {
	readers *sqlitePool

	mu   sync.Mutex
	open *[]*briefRead // the batch that takes more reads, if any
}

func (b *readBatches) query(ctx context.Context, s statement, each func(scanner) error) error {
	read := newBriefRead(s, each)
	if batch := b.join(read); batch != nil {
		b.run(context.WithoutCancel(ctx), batch)
	}
	return <-read.done
}

// join returns the batch if the read is its first, whose caller must run it.
func (b *readBatches) join(read *briefRead) (started *[]*briefRead) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.open == nil || len(*b.open) == batchSize {
		started = new(make([]*briefRead, 0, batchSize))
		b.open = started
	}
	*b.open = append(*b.open, read)
	return started
}

func (b *readBatches) seal(batch *[]*briefRead) []*briefRead {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.open == batch {
		b.open = nil
	}
	return *batch
}

func (b *readBatches) run(ctx context.Context, batch *[]*briefRead) {
	runtime.Gosched() // for the requests that are ready to run; with none, this returns at once
	conn, err := b.readers.take(ctx)
	reads := b.seal(batch)
	if err == nil {
		defer b.readers.give(conn)
		if len(reads) > 1 {
			err = conn.do("BEGIN")
			defer conn.endRead()
		}
	}
	for _, read := range reads {
		if err != nil {
			read.done <- err
		} else {
			read.done <- conn.query(ctx, read.statement, read.feed)
		}
	}
}
