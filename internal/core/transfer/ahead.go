package transfer

import (
	"iter"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

// The most that is read ahead of the store, in rows and in bytes of their values.
const (
	aheadRows  = largestBatch
	aheadBytes = 4 << 20
)

// parsed is a row, and what can be told of it without the store.
type parsed struct {
	incoming
	// err is the row's own if isOfRow says so, and otherwise stops the import.
	err error
	// share is how much of the file had been read.
	share float64
}

// parseAll ends with a failed row if the file breaks off.
func (r *run) parseAll(from *source) iter.Seq[parsed] {
	return func(yield func(parsed) bool) {
		last := 0
		for rec, err := range from.records {
			row := parsed{incoming: incoming{record: rec}, share: from.share()}
			if rec.file = from.Name; err != nil {
				if rec.row, row.err = max(rec.row, last+1), inFile(from.Name, err); isOfRow(err) {
					row.err = fault.New(fault.Invalid, "%v; the rest of the file cannot be read", err)
				}
				yield(row)
				return
			}
			if last = rec.row; from.Format == formatAuth0Hashes && r.hashes.taken(rec) {
				continue
			}
			if from.Format != formatAuth0Hashes && strings.HasPrefix(rec.values[fieldID], "auth0|") {
				row.err = r.hashes.complete(rec)
			}
			if row.err == nil {
				row.account, row.err = rec.parse(r.actor, r.tenantID, r.Now())
			}
			if !yield(row) {
				return
			}
		}
	}
}

// ahead produces the rows on another goroutine, so that parsing goes on while a batch is written.
// That goroutine has ended when the loop over the result does, and its panic is the loop's.
func ahead(rows iter.Seq[parsed]) iter.Seq[parsed] {
	return func(yield func(parsed) bool) {
		ready, stop := make(chan []parsed), make(chan struct{})
		var panicked any
		go func() {
			defer close(ready)
			defer func() { panicked = recover() }()
			sendGroups(rows, ready, stop)
		}()
		defer func() {
			close(stop)
			for range ready { // waits for the goroutine
			}
			if panicked != nil {
				panic(panicked)
			}
		}()
		for group := range ready {
			for _, row := range group {
				if !yield(row) {
					return
				}
			}
		}
	}
}

func sendGroups(rows iter.Seq[parsed], ready chan<- []parsed, stop <-chan struct{}) {
	var group []parsed
	size := 0
	for row := range rows {
		select {
		case <-stop:
			return
		default:
		}
		for _, value := range row.values {
			size += len(value)
		}
		if group = append(group, row); len(group) == aheadRows || size >= aheadBytes {
			ready <- group
			group, size = make([]parsed, 0, len(group)), 0
		}
	}
	ready <- group
}
