package sqlstore

import (
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

// dialect holds the few things that the two databases spell differently.
type dialect struct {
	postgres bool
	// forUpdate ends a SELECT that holds its row against other writers.
	forUpdate string
}

var likeEscaper = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`)

// contains is the condition, with its argument, that column holds part literally.
func (d dialect) contains(column, part string) (condition, argument string) {
	if d.postgres {
		return column + " LIKE ?", "%" + likeEscaper.Replace(part) + "%"
	}
	return "instr(" + column + ", ?) > 0", part
}

// containsWords is the condition, with its arguments, that column holds a form of each word.
func (d dialect) containsWords(column string, words []text.SearchWord) (condition string, args []any) {
	condition = eachWord(words, func(form string) string {
		term, argument := d.contains(column, form)
		args = append(args, argument)
		return term
	})
	return condition, args
}

// eachWord joins the terms for the words' forms, in the syntax that SQL and FTS5 share.
func eachWord(words []text.SearchWord, term func(form string) string) string {
	all := make([]string, len(words))
	for i, word := range words {
		var either []string
		for _, form := range word.Forms() {
			either = append(either, term(form))
		}
		all[i] = "(" + strings.Join(either, " OR ") + ")"
	}
	return strings.Join(all, " AND ")
}

// international is the condition that a folded column holds more than ASCII, or punycode.
func (d dialect) international(column string) string {
	if d.postgres {
		return column + ` ~ '[^\x01-\x7f]|xn--'`
	}
	return "(octet_length(" + column + ") > length(" + column + ") OR instr(" + column + ", 'xn--') > 0)"
}

// unindexed keeps SQLite, which has no statistics to go by, from choosing an index by this column
// when another condition is narrower.
func (d dialect) unindexed(column string, narrower bool) string {
	if narrower && !d.postgres {
		return "+" + column
	}
	return column
}
