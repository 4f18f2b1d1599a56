package sqlstore

import (
	"cmp"
	"context"
	"encoding/base64"
	"slices"
	"strconv"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

// listing is a list that is paged by its keys, so that a page costs the same wherever it lies.
type listing[T any] struct {
	db            *DB
	columns, from string
	read          rowReader[T]
	// keys are integer columns that order the list and are unique together; with byText, the one
	// key is a text column.
	keys       []string
	byText     bool
	descending bool
	// small marks a list that may be counted to its end; total, if set, knows the count already.
	small bool
	total func() (int, error)
	// pointRead marks a list whose page is one short walk along an index.
	pointRead bool
	// lead is a column, with its comma, that has one value in the list and is ordered by first.
	lead string

	conditions []string
	args       []any
	replan     bool
}

func (l *listing[T]) where(condition string, args ...any) {
	l.conditions, l.args = append(l.conditions, condition), append(l.args, args...)
}

// scope keeps the list to a tenant. With narrower, another condition has the better index.
func (l *listing[T]) scope(tenantID string, narrower bool) {
	l.where(l.db.unindexed("tenant_id", narrower)+" = ?", tenantID)
	l.replan = true // a plan made for the largest tenant reads all its rows to find a small one's
}

// filter narrows the list unless value is empty.
func (l *listing[T]) filter(condition, value string) {
	if value != "" {
		l.where(condition, value)
		l.replan = true
	}
}

// search narrows the list to the rows whose folded column contains each word of query.
func (l *listing[T]) search(column, query string) { l.searchWords(column, text.SearchWords(query)) }

func (l *listing[T]) searchWords(column string, words []text.SearchWord) {
	if len(words) > 0 {
		condition, args := l.db.containsWords(column, words)
		l.where(condition, args...)
		l.replan = true
	}
}

func (l *listing[T]) page(ctx context.Context, request paging.Request) (page paging.Page[T], err error) {
	after, found, err := l.start(ctx, request)
	if err != nil {
		return page, err
	}
	if page.Items = []T{}; found {
		if page.Items, page.Next, err = l.fetch(ctx, after, request.Size); err != nil {
			return page, err
		}
	}
	switch {
	case !request.Count:
	case request.Cursor == "" && page.Next == "" && (len(page.Items) > 0 || request.Offset == 0):
		page.Total = request.Offset + len(page.Items)
	default:
		page.Total, page.Capped, err = l.count(ctx, cmp.Or(request.CountTo, paging.MaxCount))
	}
	return page, err
}

// start returns the keys after which the page begins; found is false past the end of the list.
func (l *listing[T]) start(ctx context.Context, request paging.Request) (after []any, found bool, err error) {
	if request.Cursor != "" {
		after, err = decodeCursor(request.Cursor, len(l.keys), l.byText)
		return after, true, err
	}
	if request.Offset == 0 {
		return nil, true, nil
	}
	// Skipping over the keys alone is far cheaper than over whole rows.
	s := l.statement(strings.Join(l.keys, ", "), nil, l.order()+" LIMIT 1 OFFSET ?")
	s.args, s.replan = append(s.args, request.Offset-1), true
	rows, err := collect(ctx, l.db, func(row scanner) ([]any, error) {
		keyed := l.keyed(row)
		return keyed.keys, keyed.Scan()
	}, s)
	if err != nil || len(rows) == 0 {
		return nil, false, err
	}
	return rows[0], true, nil
}

func (l *listing[T]) fetch(ctx context.Context, after []any, size int) (items []T, next string, err error) {
	s := l.statement(l.columns+", "+strings.Join(l.keys, ", "), after, l.order()+" LIMIT "+strconv.Itoa(size+1))
	s.pointRead = l.pointRead && size <= 50
	var seen int
	var last []any
	items, err = collect(ctx, l.db, func(row scanner) (T, error) {
		keyed := l.keyed(row)
		if seen++; seen == size {
			last = keyed.keys
		}
		return l.read(keyed)
	}, s)
	if err != nil || len(items) <= size {
		return append([]T{}, items...), "", err
	}
	return items[:size], encodeCursor(last), nil
}

func (l *listing[T]) count(ctx context.Context, most int) (total int, capped bool, err error) {
	if l.total != nil {
		total, err = l.total()
		return total, false, err
	}
	limit := ""
	if !l.small {
		limit = " LIMIT " + strconv.Itoa(most+1)
	}
	s := l.statement("1", nil, limit)
	s.text = "SELECT count(*) FROM (" + s.text + ") counted"
	counts, err := collect(ctx, l.db, scanValue[int], s)
	if err != nil {
		return 0, false, err
	}
	if !l.small && counts[0] > most {
		return most, true, nil
	}
	return counts[0], false, nil
}

func (l *listing[T]) statement(columns string, after []any, tail string) statement {
	conditions := slices.Clone(l.conditions)
	if after != nil {
		beyond := ") > ("
		if l.descending {
			beyond = ") < ("
		}
		conditions = append(conditions, "("+strings.Join(l.keys, ", ")+beyond+placeholders(len(after))+")")
	}
	query := "SELECT " + columns + " FROM " + l.from
	if len(conditions) > 0 {
		query += " WHERE " + strings.Join(conditions, " AND ")
	}
	return statement{text: query + tail, args: slices.Concat(l.args, after), replan: l.replan}
}

func (l *listing[T]) order() string {
	if l.descending {
		return " ORDER BY " + strings.Join(l.keys, " DESC, ") + " DESC"
	}
	return " ORDER BY " + l.lead + strings.Join(l.keys, ", ")
}

// keyedRow also takes the keys from the end of a row.
type keyedRow struct {
	row  scanner
	keys []any
}

func (l *listing[T]) keyed(row scanner) keyedRow { return keyedRow{row, make([]any, len(l.keys))} }

func (k keyedRow) Scan(dest ...any) error {
	for i := range k.keys {
		dest = append(dest, &k.keys[i])
	}
	return k.row.Scan(dest...)
}

func encodeCursor(keys []any) string {
	parts := make([]string, len(keys))
	for i, key := range keys {
		if number, ok := key.(int64); ok {
			parts[i] = strconv.FormatInt(number, 10)
		} else {
			parts[i], _ = key.(string)
		}
	}
	return base64.RawURLEncoding.EncodeToString([]byte(strings.Join(parts, ".")))
}

func decodeCursor(cursor string, width int, byText bool) ([]any, error) {
	invalid := paging.BadCursor()
	raw, err := base64.RawURLEncoding.DecodeString(cursor)
	if err != nil {
		return nil, invalid
	}
	if byText {
		return []any{string(raw)}, nil
	}
	var keys []any
	for part := range strings.SplitSeq(string(raw), ".") {
		number, err := strconv.ParseInt(part, 10, 64)
		if err != nil {
			return nil, invalid
		}
		keys = append(keys, number)
	}
	if len(keys) != width {
		return nil, invalid
	}
	return keys, nil
}
