package text_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/gatehouse-id/gatehouse/internal/kit/proptest"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

func TestSearchTextLosesAccentsButNotOtherScriptsMarks(t *testing.T) {
	for given, want := range map[string]string{
		"Zoë Zoe\u0308": "zoe zoe", "Søren Łukasz Strauß": "soren lukasz strauss", "İpek Işık": "ipek isik", "Nguyễn": "nguyen",
		"Νίκος": "νικοσ", "がぎ 한글 कुमार": "がぎ 한글 कुमार",
		"max@xn--mller-kva.example": "max@xn--mller-kva.example\nmax@muller.example",
	} {
		assert.Equal(t, want, text.Searchable(given))
		assert.Equal(t, want, text.Searchable(want), "an upgrade may rewrite a row that is already done")
		assert.Equal(t, want, text.Searchable(text.Fold(given)), "an upgrade starts from folded text")
	}
}

func TestAccentPatternFindsEveryPartOfTheSearchText(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		stored := rapid.StringMatching(`(a|E|e\x{0308}|Ë|ễ|Ø|İ|ı|aßa|Æ|œ|þ|ς|Ά|й|が|か\x{3099}|한|[.*(\]\\-]){1,8}`).Draw(t, "stored")
		plain := []rune(text.Searchable(stored))
		from := rapid.IntRange(0, len(plain)-1).Draw(t, "from")
		word := string(plain[from:rapid.IntRange(from+1, len(plain)).Draw(t, "to")])
		assert.Regexp(t, regexp.MustCompile("(?i)"+text.AccentPattern(word)), stored)
	})
	assert.NotRegexp(t, "(?i)"+text.AccentPattern("zoe"), "Zoä zo.e")
}

func TestAQueryHasFewWords(t *testing.T) {
	assert.Len(t, text.SearchWords("a A  a\tb"), 2)
	assert.Len(t, text.SearchWords(strings.Join(strings.Split("abcdefghijklmnopqrstuvwxyz", ""), " ")), 16)
}
