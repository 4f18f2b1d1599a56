package text_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/gatehouse-id/gatehouse/internal/kit/proptest"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

func TestSpellingsOfAnAddressAreOneAndNoOthers(t *testing.T) {
	seen := map[string]string{}
	for _, spellings := range [][]string{
		{"max@müller.example", "max@xn--mller-kva.example", " MAX@XN--MLLER-KVA.example ", "Max@MÜLLER.example", "max@mu\u0308ller.example"},
		{"max@müller.рф", "max@xn--mller-kva.рф", "max@müller.xn--p1ai", "max@xn--mller-kva.xn--p1ai"},
		{"zoë@example.com", "zoe\u0308@example.com"},
		{"max@straße.example", "max@xn--strae-oqa.example"},
		{"max@σοφός.example", "max@xn--0xagbn4a.example"},
		{"max@σοφόσ.example", "max@ΣΟΦΌΣ.example"},
		// Each of these looks like another, or is what IDNA would map to another.
		{"max@muller.example"}, {"zoe@example.com"}, {"max@strasse.example"}, {"xn--zo-ija@example.com"},
		{"max@ｍüller.example"}, {"max@mül\u00adler.example"}, {"max@müller。example"},
		{"max@kmail.com"}, {"max@ｋmail.org"}, {"max@kmail.org"}, {"max@\u212Amail.com"}, {"max@xn--kmail-.com"},
		{"max@kmaİl.com"}, {"max@kmаil.com"}, {"max@kmai\u200dl.com"}, {"max@xn--.com"},
		{"müller.example"}, {"xn--mller-kva.example"},
	} {
		address := text.FoldAddress(spellings[0])
		assert.NotContains(t, seen, address, "%q is taken for %q", spellings[0], seen[address])
		seen[address] = spellings[0]
		for _, typed := range spellings {
			assert.Equal(t, address, text.FoldAddress(typed), "%q", typed)
			for _, stored := range spellings {
				assert.Contains(t, text.AddressSpellings(typed), text.Fold(stored), "%q", typed)
			}
		}
	}
}

func TestAnAddressIsFoundByItsOwnSpellingAndByItsPunycode(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		address := "a@" + rapid.StringMatching(`([a-cüÜßςΣİя山\x{0308}\x{212A}ｍ-]{1,4}\.){1,4}`).Draw(t, "domain") + "example"
		assert.Contains(t, text.AddressSpellings(address), text.Fold(address))
		assert.Contains(t, text.AddressSpellings(text.FoldAddress(address)), text.Fold(address))
		assert.Equal(t, text.FoldAddress(address), text.FoldAddress(text.UnicodeAddress(address)))
	})
}

func TestAnAddressHasFewSpellingsHoweverManyItsLabels(t *testing.T) {
	assert.LessOrEqual(t, len(text.AddressSpellings("a@"+strings.Repeat("ü.", 100)+"example")), 20)
	assert.Len(t, text.AddressSpellings("Ada@example.com"), 1)
}
