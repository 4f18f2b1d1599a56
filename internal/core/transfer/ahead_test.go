package transfer

import (
	"slices"
	"strings"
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
		for row := range ahead(endless) {
			require.Equal(t, consumed, row.row)
			if consumed++; consumed == 3*most {
				break
			}
		}
		assert.True(t, ended)
		assert.LessOrEqual(t, produced, consumed+most)
	}
}

func TestPanicWhileReadingAheadReachesTheCaller(t *testing.T) {
	assert.PanicsWithValue(t, "a defect", func() { _ = slices.Collect(ahead(func(func(parsed) bool) { panic("a defect") })) })
}
