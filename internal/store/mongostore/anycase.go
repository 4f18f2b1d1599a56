package mongostore

import (
	"context"
	"regexp"
	"slices"
	"unicode"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

// maxPrefixes is the most case variants of a value's prefix that one look-up asks the index for.
const maxPrefixes = 32

// findIgnoringCase finds the documents in scope whose field is value in any letter case.
func (c collection[D]) findIgnoringCase(ctx context.Context, scope bson.D, field, value string) ([]stored[D], error) {
	folded := text.Fold(text.Storable(value))
	found, err := c.matchIgnoringCase(ctx, scope, field, folded)
	return slices.DeleteFunc(found, func(s stored[D]) bool {
		spelt, _ := s.raw.Lookup(field).StringValueOK()
		return text.Fold(spelt) != folded
	}), err
}

// matchIgnoringCase goes by MongoDB's idea of case, which is wider than text.Fold's. BulwarkAuth keeps
// no folded copy, and a pattern alone would read the tenant's whole index. So the look-up names each
// spelling of the first few letters as a prefix, which the index serves, and the pattern does the rest.
func (c collection[D]) matchIgnoringCase(ctx context.Context, scope bson.D, field, folded string) ([]stored[D], error) {
	if folded == "" {
		return nil, nil
	}
	var starts bson.A
	for _, start := range casePrefixes(folded) {
		starts = append(starts, bson.Regex{Pattern: "^" + regexp.QuoteMeta(start)})
	}
	pattern := bson.Regex{Pattern: "^" + regexp.QuoteMeta(folded) + "$", Options: "i"}
	return c.all(ctx, slices.Concat(scope, where("$and", bson.A{where(field, where("$in", starts)), where(field, pattern)})))
}

func casePrefixes(folded string) []string {
	starts := []string{""}
	for _, r := range folded {
		cases := []rune{r}
		for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
			if text.Fold(string(other)) == string(r) {
				cases = append(cases, other)
			}
		}
		if len(starts)*len(cases) > maxPrefixes {
			break
		}
		var longer []string
		for _, start := range starts {
			for _, letter := range cases {
				longer = append(longer, start+string(letter))
			}
		}
		starts = longer
	}
	return starts
}

// freeInAnyCase returns clash if a document with another id has the value in any letter case.
func (c collection[D]) freeInAnyCase(ctx context.Context, scope bson.D, field, value, id string, clash error) error {
	found, err := c.findIgnoringCase(ctx, scope, field, value)
	for _, s := range found {
		if _, target := s.doc.describe(); target.ID != id {
			return clash
		}
	}
	return err
}
