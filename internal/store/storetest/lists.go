package storetest

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

// list is a repository's List with all but the page filled in.
type list[T any] func(paging.Request) (paging.Page[T], error)

// holds asserts that the list is exactly want, in order, and counts itself right.
func (l list[T]) holds(t *testing.T, want ...T) {
	t.Helper()
	l.pagesThrough(t, max(1, len(want)-1), want...)
}

// pagesThrough asserts that walking the list by cursor and by offset both give exactly want.
func (l list[T]) pagesThrough(t *testing.T, size int, want ...T) {
	t.Helper()
	cursor := ""
	for from := 0; from == 0 || from < len(want); from += size {
		end := min(from+size, len(want))
		byOffset := got(l(paging.Request{Size: size, Offset: from, Count: true})).must(t)
		byCursor := got(l(paging.Request{Size: size, Offset: min(from, 1), Cursor: cursor, Count: true})).must(t)
		for _, page := range []paging.Page[T]{byOffset, byCursor} {
			require.Equal(t, append([]T{}, want[from:end]...), append([]T{}, page.Items...), "items from %d", from)
			require.Equal(t, len(want), page.Total, "total at %d", from)
			require.False(t, page.Capped)
			require.Equal(t, end == len(want), page.Next == "", "only the last page lacks a cursor")
		}
		cursor = byCursor.Next
	}
	beyond := got(l(paging.Request{Size: size, Offset: len(want) + 1, Count: true})).must(t)
	assert.Empty(t, beyond.Items)
	assert.Empty(t, beyond.Next)
	assert.Equal(t, len(want), beyond.Total, "total past the end")
}

func (l list[T]) refusesBadCursors(t *testing.T) {
	t.Helper()
	for _, cursor := range []string{"not a cursor!", "%", "\x00"} {
		_, err := l(paging.Request{Size: 1, Cursor: cursor})
		assert.True(t, fault.Is(err, fault.Invalid), "cursor %q gave %v", cursor, err)
	}
}

// searchesLiterally asserts that search takes each character for itself, in any letter case. add
// stores a thing with that text in a searched field.
func searchesLiterally[T any](t *testing.T, add func(text string) T, search func(query string) list[T]) {
	t.Helper()
	const underscore, dot, percent, quote, slash, accent, han = "test_user", "Test.User", "100% sure", `say "why"`, `x\y'z [q]*`, "Émile Žižek", "山田太郎"
	things := map[string]T{}
	for _, text := range []string{underscore, dot, percent, quote, slash, accent, han} {
		things[text] = add(text)
	}
	for query, texts := range map[string][]string{
		"test_user": {underscore}, "TEST.USER": {dot}, "uSeR": {underscore, dot}, "t_": {underscore}, "_": {underscore},
		"%": {percent}, "0% S": {percent}, "test%user": nil, "%%%": nil, "___": nil,
		`"`: {quote}, `"WHY"`: {quote}, `y "w`: {quote}, `"""`: nil, "test OR sure": nil, "sure 100": {percent},
		`\`: {slash}, `x\y`: {slash}, "'": {slash}, "[q]*": {slash}, "*": {slash}, ".*": nil, "?": nil, "(": nil,
		"že": {accent}, "ŽI": {accent}, "éMILE žIŽ": {accent}, "e\u0301mile": {accent}, "田": {han}, "太郎": {han}, "山田太": {han},
		"\x00": nil, "user\x00": nil, "user\xff": nil,
	} {
		var want []T
		for _, text := range texts {
			want = append(want, things[text])
		}
		page, err := search(query)(firstPage())
		require.NoError(t, err, "search for %q", query)
		assert.ElementsMatch(t, want, page.Items, "search for %q", query)
		assert.Equal(t, len(want), page.Total, "search for %q", query)
	}
}
