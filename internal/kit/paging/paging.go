// Package paging describes one page of a list, and walks whole lists in constant memory.
package paging

import (
	"iter"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

const (
	// MaxSize is the largest page.
	MaxSize = 1000
	// MaxCount is where the counting of a filtered list stops, so that no page costs a full scan.
	MaxCount = 10_000
)

// Request asks for a page.
type Request struct {
	Size   int
	Offset int    // items to skip; ignored when there is a cursor
	Cursor string // the Next of the page before
	Count  bool   // whether to fill in Total
	// CountTo stops a count sooner than MaxCount does.
	CountTo int
}

// Page is a part of a list.
type Page[T any] struct {
	Items  []T
	Next   string // opaque; empty on the last page
	Total  int
	Capped bool // there are more than Total
}

// All yields every item of a list, fetching a page at a time. It stops after yielding an error.
func All[T any](fetch func(Request) (Page[T], error)) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		request := Request{Size: 500}
		for {
			page, err := fetch(request)
			if err != nil {
				var zero T
				yield(zero, err)
				return
			}
			for _, item := range page.Items {
				if !yield(item, nil) {
					return
				}
			}
			if page.Next == "" {
				return
			}
			request.Cursor = page.Next
		}
	}
}

// Map converts the items of a page.
func Map[T, U any](page Page[T], convert func(T) U) Page[U] {
	items := make([]U, len(page.Items))
	for i, item := range page.Items {
		items[i] = convert(item)
	}
	return Page[U]{Items: items, Next: page.Next, Total: page.Total, Capped: page.Capped}
}

// BadCursor refuses a cursor that does not decode.
func BadCursor() error { return fault.Field("cursor", "is not one that this list gave out") }
