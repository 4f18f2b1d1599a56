// Package limit counts events in the database, so that limits and lockouts add up across nodes.
package limit

import (
	"context"
	"time"
)

// Counter counts events of one kind until it expires.
type Counter struct {
	Count   int
	Expires time.Time
}

// Key names a counter. It is removed with the tenant and account that it names, if any.
type Key struct {
	TenantID string
	Subject  string // an account id, or a digest of anything else
	Kind     string
}

// Selection picks a tenant's counters of some kinds that have reached a count.
type Selection struct {
	TenantID string
	Kinds    []string
	AtLeast  int
	// Subject, if set, is the only one to look at. Otherwise they are those that sort after After.
	Subject, After string
}

// Repository stores counters. One that is missing, or has expired by now, reads as zero.
type Repository interface {
	Read(ctx context.Context, key Key, now time.Time) (Counter, error)
	// Subjects returns the first limit subjects that have a selected counter, sorted.
	Subjects(ctx context.Context, which Selection, now time.Time, limit int) ([]string, error)
	// Update changes a counter atomically. Inside a transaction it holds off other writers of the
	// key until that ends. A count of zero removes the counter.
	Update(ctx context.Context, key Key, now time.Time, change func(Counter) (Counter, error)) (Counter, error)
}
