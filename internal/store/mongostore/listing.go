package mongostore

import (
	"cmp"
	"context"
	"encoding/base64"
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

// listing is a list that is paged by a unique field: _id for the oldest first, or a name.
type listing struct {
	filter bson.D
	by     string
	// capped stops the count early.
	capped bool
}

// maxPatternLetters keeps a word's pattern within the size that MongoDB compiles.
const maxPatternLetters = 64

// searching narrows a filter to the documents that have each word of query in one of the fields. BulwarkAuth
// keeps no folded copy of them, so the patterns allow for accents.
func searching(filter bson.D, query string, fields ...string) bson.D {
	var all bson.A
	for _, word := range text.SearchWords(query) {
		var patterns []string
		if utf8.RuneCountInString(word.Plain) <= maxPatternLetters {
			patterns = append(patterns, text.AccentPattern(word.Plain))
		}
		if len(patterns) == 0 || word.Typed != word.Plain {
			patterns = append(patterns, regexp.QuoteMeta(word.Typed))
		}
		if encoded := punycodePattern(word.Typed); encoded != "" {
			patterns = append(patterns, encoded)
		}
		var either bson.A
		for _, field := range fields {
			either = append(either, where(field, bson.Regex{Pattern: strings.Join(patterns, "|"), Options: "i"}))
		}
		all = append(all, where("$or", either))
	}
	if len(all) == 0 {
		return filter
	}
	return append(filter, where("$and", all)...)
}

func pageOf[D document, T any](ctx context.Context, c collection[D], l listing, request paging.Request, model func(D) T) (page paging.Page[T], err error) {
	filter, opts := l.filter, options.Find().SetSort(where(l.by, 1)).SetLimit(int64(request.Size)+1)
	if request.Cursor != "" {
		after, err := l.decode(request.Cursor)
		if err != nil {
			return page, err
		}
		filter = slices.Concat(filter, where(l.by, where("$gt", after)))
	} else {
		opts.SetSkip(int64(request.Offset))
	}
	raws, err := c.fetch(ctx, filter, opts)
	if err != nil {
		return page, err
	}
	if len(raws) > request.Size {
		raws = raws[:request.Size]
		page.Next = l.encode(raws[len(raws)-1].Lookup(l.by))
	}
	page.Items = []T{}
	for _, s := range c.decodeValid(ctx, raws) {
		page.Items = append(page.Items, model(s.doc))
	}
	switch most := cmp.Or(request.CountTo, paging.MaxCount); {
	case !request.Count:
	case request.Cursor == "" && request.Offset == 0 && page.Next == "":
		page.Total = len(page.Items)
	case l.capped:
		page.Total, err = c.count(ctx, l.filter, options.Count().SetLimit(int64(most)+1))
		page.Total, page.Capped = min(page.Total, most), page.Total > most
	default:
		page.Total, err = c.count(ctx, l.filter, options.Count())
	}
	return page, err
}

// encode adds a prefix byte, so that even an empty name gives a non-empty cursor.
func (listing) encode(key bson.RawValue) string {
	name, _ := key.StringValueOK()
	if id, ok := key.ObjectIDOK(); ok {
		name = id.Hex()
	}
	return base64.RawURLEncoding.EncodeToString([]byte(">" + name))
}

func (l listing) decode(cursor string) (after any, err error) {
	raw, err := base64.RawURLEncoding.DecodeString(cursor)
	name, marked := strings.CutPrefix(string(raw), ">")
	if after = name; err == nil && l.by == "_id" {
		after, err = bson.ObjectIDFromHex(name)
	}
	if err != nil || !marked {
		return nil, paging.BadCursor()
	}
	return after, nil
}

// iterate walks all that a filter matches, a page at a time.
func iterate[D document](ctx context.Context, c collection[D], filter bson.D) iter.Seq2[D, error] {
	return paging.All(func(request paging.Request) (paging.Page[D], error) {
		return pageOf(ctx, c, listing{filter: filter, by: "_id"}, request, func(doc D) D { return doc })
	})
}
