package paging

import "strconv"

// Slice returns a page of a list that is short enough to be read whole. Its cursors are positions.
func Slice[T any](items []T, request Request) Page[T] {
	start := request.Offset
	if position, err := strconv.Atoi(request.Cursor); err == nil {
		start = position
	}
	start = min(max(start, 0), len(items))
	end := min(start+request.Size, len(items))
	page := Page[T]{Items: items[start:end], Total: len(items)}
	if end < len(items) {
		page.Next = strconv.Itoa(end)
	}
	return page
}
