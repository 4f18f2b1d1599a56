package text

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

const (
	// maxSearchWords is how many words of a query count.
	maxSearchWords = 16
	// The block of the accents of Latin, Greek and Cyrillic. Other scripts' marks are vowels or make other letters.
	firstAccent, lastAccent = '\u0300', '\u036F'
)

// plainLetters spells the letters that Unicode does not decompose as people type them without their keys.
var plainLetters = map[rune]string{
	'ß': "ss", 'æ': "ae", 'œ': "oe", 'þ': "th", 'ø': "o", 'ł': "l", 'đ': "d", 'ð': "d", 'ħ': "h", 'ı': "i",
}

// foldAccents is Fold that also drops accents. It serves searches, and must never decide who someone is.
func foldAccents(s string) string {
	if isASCII(s) {
		return Fold(s)
	}
	var plain strings.Builder
	for _, r := range norm.NFD.String(Fold(s)) {
		if letters, ok := plainLetters[r]; ok {
			plain.WriteString(letters)
		} else if r < firstAccent || r > lastAccent {
			plain.WriteRune(unicode.ToLower(r)) // Fold keeps the capital in İ
		}
	}
	return norm.NFC.String(plain.String())
}

// decodeDomain decodes the punycode in a word that is an address or a domain.
func decodeDomain(word string) string {
	at := strings.LastIndexByte(word, '@')
	return word[:at+1] + mapLabels(word[at+1:], decodeLabel)
}

// Searchable returns text as it is stored for searches: without case or accents, and with each domain
// that is in punycode also in Unicode.
func Searchable(s string) string {
	folded := foldAccents(s)
	if !strings.Contains(folded, punycodePrefix) {
		return folded
	}
	for word := range strings.FieldsSeq(Fold(s)) {
		if decoded := foldAccents(decodeDomain(word)); !strings.Contains(folded, decoded) {
			folded += "\n" + decoded
		}
	}
	return folded
}

// SearchWord is one word of a query. A text matches if it contains either form.
type SearchWord struct {
	// Plain is the form that Searchable gives.
	Plain string
	// Typed is only folded. It finds part of a punycode label, and text that was stored with its accents.
	Typed string
}

// Forms returns the word's distinct forms.
func (w SearchWord) Forms() []string { return slices.Compact([]string{w.Plain, w.Typed}) }

// SearchWords splits a query into the words that a match must all have, in any order.
func SearchWords(query string) (words []SearchWord) {
	for typed := range strings.FieldsSeq(Fold(Storable(query))) {
		word := SearchWord{Plain: foldAccents(decodeDomain(typed)), Typed: typed}
		if word.Plain == "" {
			word.Plain = typed
		}
		if !slices.Contains(words, word) {
			words = append(words, word)
		}
		if len(words) == maxSearchWords {
			break
		}
	}
	return words
}

// accented lists the letters that foldAccents turns into each plain letter or pair of letters.
var accented = sync.OnceValue(func() map[string]string {
	letters := map[string]string{}
	for _, block := range [][2]rune{{0x00C0, 0x052F}, {0x1E00, 0x1FFF}} {
		for r := block[0]; r <= block[1]; r++ {
			// A pattern that ignores case finds the other capitals by itself.
			if plain := foldAccents(string(r)); unicode.IsLetter(r) && plain != Fold(string(r)) && (!unicode.IsUpper(r) || r == 'İ') {
				letters[plain] += string(r)
			}
		}
	}
	return letters
})

// AccentPattern returns a regular expression, to be used without regard to case, that finds the plain form
// of a word in text that is stored as it was typed. It suits both Go and PCRE.
func AccentPattern(plain string) string {
	var pattern strings.Builder
	runes := []rune(plain)
	for i := 0; i < len(runes); i++ {
		if pair := string(runes[i:min(i+2, len(runes))]); i+1 < len(runes) && accented()[pair] != "" {
			pattern.WriteString("(?:" + letterPattern(runes, i) + letterPattern(runes, i+1) + "|" + anyOf(accented()[pair]) + ")")
			i++
		} else {
			pattern.WriteString(letterPattern(runes, i))
		}
	}
	return pattern.String()
}

func letterPattern(word []rune, i int) string {
	letter := string(word[i])
	if decomposed := norm.NFD.String(letter); decomposed != letter {
		return "(?:" + letter + "|" + decomposed + ")"
	}
	if !unicode.IsLetter(word[i]) {
		return regexp.QuoteMeta(letter)
	}
	letters := letter + accented()[letter]
	// A word may begin or end in the middle of a letter such as æ.
	for _, pair := range []string{"ss", "ae", "oe", "th"} {
		if (i == 0 && letter == pair[1:]) || (i == len(word)-1 && letter == pair[:1]) {
			letters += accented()[pair]
		}
	}
	return anyOf(letters)
}

// anyOf matches one of the letters, with any accents after it.
func anyOf(letters string) string {
	return "[" + letters + "][" + string(firstAccent) + "-" + string(lastAccent) + "]*"
}
