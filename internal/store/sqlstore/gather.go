package sqlstore

import (
	"errors"
	"strconv"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
)

// gather is a subquery that packs the values of the chosen rows into one text, or NULL: a text as its
// length, a colon and itself, and a number as itself and a semicolon. JSON would be the plain choice,
// but writing and parsing it took a third of the time of a page of accounts.
func gather(from string, texts []string, numbers ...string) string {
	var parts []string
	for _, column := range texts {
		parts = append(parts, "octet_length("+column+"), ':', "+column)
	}
	for _, column := range numbers {
		parts = append(parts, column+", ';'")
	}
	return "(SELECT string_agg(concat(" + strings.Join(parts, ", ") + "), '') FROM " + from + ")"
}

// gathered scans what gather packed, into one list of values. A NULL among them becomes empty.
type gathered struct{ into *[]string }

func (g gathered) Scan(source any) error {
	for rest, _ := source.(string); rest != ""; {
		end := strings.IndexAny(rest, ":;")
		if end < 0 {
			return errors.New("a gathered value has no end")
		}
		value, isText := rest[:end], rest[end] == ':'
		if rest = rest[end+1:]; isText && value != "" {
			length, err := strconv.Atoi(value)
			if err != nil || length < 0 || length > len(rest) {
				return errors.New("a gathered text has a bad length; is the database's encoding UTF-8?")
			}
			value, rest = rest[:length], rest[length:]
		}
		*g.into = append(*g.into, value)
	}
	return nil
}

// accountGrants gathers the grants of account a, for gatheredGrants.
var accountGrants = gather("grants g WHERE g.account_seq = a.seq", []string{"g.role", "g.permission", "g.granted_by"}, "g.granted_at", "g.expires")

type gatheredGrants struct{ into *authz.Grants }

func (g gatheredGrants) Scan(source any) error {
	const width = 5
	values := make([]string, 0, width)
	err := gathered{&values}.Scan(source)
	for ; err == nil && len(values) >= width; values = values[width:] {
		row := grantRow{role: values[0], permission: values[1], grantedBy: values[2]}
		if row.grantedAt, err = strconv.ParseInt(values[3], 10, 64); err == nil && values[4] != "" {
			row.expires = new(int64)
			*row.expires, err = strconv.ParseInt(values[4], 10, 64)
		}
		*g.into = append(*g.into, row.model())
	}
	sortGrants(*g.into)
	return err
}
