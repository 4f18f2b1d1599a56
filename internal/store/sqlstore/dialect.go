package sqlstore

import "strings"

// dialect holds the few things that the two databases spell differently.
type dialect struct {
	postgres bool
	// forUpdate ends a SELECT that holds its row against other writers.
	forUpdate string
}

var likeEscaper = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`)

// contains is the condition, with its argument, that column holds text literally.
func (d dialect) contains(column, text string) (condition, argument string) {
	if d.postgres {
		return column + " LIKE ?", "%" + likeEscaper.Replace(text) + "%"
	}
	return "instr(" + column + ", ?) > 0", text
}

// unindexed keeps SQLite, which has no statistics to go by, from choosing an index by this column
// when another condition is narrower.
func (d dialect) unindexed(column string, narrower bool) string {
	if narrower && !d.postgres {
		return "+" + column
	}
	return column
}
