package transfer

import (
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestReadingAheadKeepsOrderIsBoundedAndEndsWithItsLoop(t *testing.T) {
	for name, most := range map[string]int{"Ada": aheadRows, strings.Repeat("x", aheadBytes/4): 4} {
		produced, ended := 0, false
		endless := func(yield func(parsed) bool) {
			for yield(parsed{incoming: incoming{record: &record{row: produced, values: [fieldCount]string{fieldName: name}}}}) {
				produced++
			}
			ended = true
		}
		consumed := 0
		var finished atomic.Int64
		for row := range ahead(endless, func(group []parsed) { finished.Add(int64(len(group))) }) {
			require.Less(t, int64(consumed), finished.Load())
			require.Equal(t, consumed, row.row)
			if consumed++; consumed == 3*most {
				break
			}
		}
		assert.True(t, ended)
		assert.LessOrEqual(t, produced, consumed+2*most) // the rest of the loop's group, and the next
	}
}

func TestPanicWhileReadingAheadReachesTheCaller(t *testing.T) {
	assert.PanicsWithValue(t, "a defect", func() { _ = slices.Collect(ahead(func(func(parsed) bool) { panic("a defect") }, nil)) })
}
