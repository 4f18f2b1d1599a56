package text_test

import (
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/proptest"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

type check func(field string, value *string) error

func assertCleans(t *testing.T, clean check, cleaned map[string]string) {
	t.Helper()
	for given, want := range cleaned {
		require.NoError(t, clean("field", &given), "%q", given)
		assert.Equal(t, want, given)
	}
}

func assertRefuses(t *testing.T, clean check, values ...string) {
	t.Helper()
	for _, value := range values {
		err := clean("field", &value)
		assert.True(t, fault.Is(err, fault.Invalid), "%q gave %v", value, err)
		assert.Equal(t, "field", fault.From(err).Field, "%q", value)
	}
}

func TestFoldIgnoresCaseOuterSpaceAndComposition(t *testing.T) {
	assert.Equal(t, "ada@example.com", text.Fold(" Ada@Example.COM\t"))
	assert.Equal(t, "émile", text.Fold("ÉMILE"))
	assert.Equal(t, "émile", text.Fold("E\u0301mile"))
}

func TestFoldMatchesAGreekWordToItsCapitals(t *testing.T) {
	assert.Equal(t, text.Fold("Νίκος"), text.Fold("ΝΊΚΟΣ"), "Σ has two lower-case forms")
}

func TestFoldTurnsNoOtherLetterIntoASCII(t *testing.T) {
	for r := rune(utf8.RuneSelf); r <= 0xFFFF; r++ {
		if folded := text.Fold(string(r)); unicode.IsLetter(r) {
			assert.GreaterOrEqual(t, folded[0], byte(utf8.RuneSelf), "%U folds to %q", r, folded)
		}
	}
}

func TestFoldingTwiceChangesNothing(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		folded := text.Fold(rapid.String().Draw(t, "text"))
		assert.Equal(t, folded, text.Fold(folded))
	})
}

func TestClipKeepsWholeCharactersUpToTheLimit(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		s, limit := rapid.String().Draw(t, "text"), rapid.IntRange(0, 20).Draw(t, "limit")
		clipped := text.Clip(s, limit)
		assert.True(t, strings.HasPrefix(s, clipped))
		assert.True(t, utf8.ValidString(clipped))
		assert.Equal(t, min(limit, utf8.RuneCountInString(s)), utf8.RuneCountInString(clipped))
	})
}

func TestLineIsTrimmedAndMeasuredInCharacters(t *testing.T) {
	required := func(field string, value *string) error { return text.Required(field, value, 4) }
	assertCleans(t, required, map[string]string{" a b \n": "a b", "éééé": "éééé"})
	assertRefuses(t, required, "", " \t", "ééééé", "a\nb", "a\x00", "a\x7f", "\xff")

	optional := func(field string, value *string) error { return text.Optional(field, value, 4) }
	assertCleans(t, optional, map[string]string{"": "", "  ": ""})
}

func TestDescriptionMayHoldLinesButNoOtherControls(t *testing.T) {
	require.NoError(t, text.Description(new("one\r\n\ttwo"), true))
	require.NoError(t, text.Description(new(" "), false))
	for _, refused := range []string{" ", "a\x00b", "a\x1b[0m", strings.Repeat("x", text.MaxDescription+1)} {
		assert.True(t, fault.Is(text.Description(&refused, true), fault.Invalid), "%q", refused)
	}
}

func TestEmailIsOneBareAddress(t *testing.T) {
	longest := strings.Repeat("a", text.MaxEmail-len("@example.com")) + "@example.com"
	assertCleans(t, text.Email, map[string]string{
		" Ada@Example.com ":        "Ada@Example.com",
		"ada+billing@example.com":  "ada+billing@example.com",
		"o'brien@mail.example.com": "o'brien@mail.example.com",
		"e\u0301mile@example.com":  "émile@example.com",
		"admin@localhost":          "admin@localhost",
		longest:                    longest,
	})
	assertRefuses(t, text.Email, "", "ada", "ada@", "@example.com", "ada@example", "ada@@example.com", "a da@example.com",
		"Ada <ada@example.com>", "<ada@example.com>", `"a b"@example.com`, "a@example.com,b@example.com",
		"ada@example..com", "ada@example.com.", "ada@-example.com", "ada@[192.0.2.1]", "a\u200bda@example.com",
		"ada@example.com\r\nBcc: b@example.com", "a"+longest)
}

func TestHostIsABareLowerCaseName(t *testing.T) {
	assertCleans(t, text.Host, map[string]string{"": "", " App.Example.com ": "app.example.com", "intranet": "intranet"})
	assertRefuses(t, text.Host, "https://example.com", "example.com:443", "example.com/a", "a b.example", ".example.com",
		"a-.example", "*.example.com", "a\xff.example", strings.Repeat("a.", 127)+"com")
}

func TestOnlyAllowsAnyScriptAndTheGivenPunctuation(t *testing.T) {
	assert.True(t, text.Only("émile_山田-7", "_-"))
	assert.False(t, text.Only("a.b", "_-"))
	assert.False(t, text.Only("a b", "_-"))
}
