package paging_test

import (
	"errors"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

// numbers lists 0 to count-1.
func numbers(count int) func(paging.Request) (paging.Page[int], error) {
	return func(request paging.Request) (page paging.Page[int], err error) {
		from, _ := strconv.Atoi(request.Cursor)
		to := min(count, from+request.Size)
		for n := from; n < to; n++ {
			page.Items = append(page.Items, n)
		}
		if to < count {
			page.Next = strconv.Itoa(to)
		}
		return page, nil
	}
}

func TestAllYieldsEachItemOnceInOrder(t *testing.T) {
	for _, count := range []int{0, 1, 499, 500, 501, 1000, 1234} {
		seen := 0
		for n, err := range paging.All(numbers(count)) {
			require.NoError(t, err)
			require.Equal(t, seen, n)
			seen++
		}
		assert.Equal(t, count, seen)
	}
}

func TestAllFetchesNothingAfterABreak(t *testing.T) {
	fetches := 0
	all := paging.All(func(request paging.Request) (paging.Page[int], error) {
		fetches++
		return numbers(2000)(request)
	})
	for _, err := range all {
		require.NoError(t, err)
		break
	}
	assert.Equal(t, 1, fetches)
}

func TestAllEndsWithTheErrorOfAFailedFetch(t *testing.T) {
	down := errors.New("down")
	var errs []error
	for _, err := range paging.All(func(request paging.Request) (paging.Page[int], error) {
		if request.Cursor != "" {
			return paging.Page[int]{}, down
		}
		return paging.Page[int]{Items: []int{1}, Next: "more"}, nil
	}) {
		errs = append(errs, err)
	}
	assert.Equal(t, []error{nil, down}, errs)
}

func TestMapKeepsThePlaceInTheList(t *testing.T) {
	page := paging.Page[int]{Items: []int{1, 2}, Next: "more", Total: 9, Capped: true}
	want := paging.Page[string]{Items: []string{"1", "2"}, Next: "more", Total: 9, Capped: true}
	assert.Equal(t, want, paging.Map(page, strconv.Itoa))
	assert.NotNil(t, paging.Map(paging.Page[int]{}, strconv.Itoa).Items, "an empty list must not become JSON null")
}
