package sqlstore

import (
	"context"
	"iter"
	"slices"
	"strconv"
	"strings"
)

// chunks splits rows into the groups that one statement takes. PostgreSQL's are larger, since it pays for
// each round trip. The sizes repeat, so that prepared statements are used again.
func chunks[T any](db *DB, rows []T) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		size := 64
		if db.postgres {
			size = 512
		}
		for len(rows) > 0 {
			for size > len(rows) {
				size /= 8
			}
			if !yield(rows[:size]) {
				return
			}
			rows = rows[size:]
		}
	}
}

// insertMany inserts rows, in a transaction.
func (db *DB) insertMany(ctx context.Context, table, columns string, rows [][]any, tail string) error {
	for some := range chunks(db, rows) {
		values := strings.Repeat(", ("+placeholders(len(some[0]))+")", len(some))[2:]
		s := statement{text: "INSERT INTO " + table + " (" + columns + ") VALUES " + values + tail, args: bind(slices.Concat(some...))}
		if _, err := db.runner(ctx).exec(ctx, s); err != nil {
			return err
		}
	}
	return nil
}

// insertAtOnce is insertMany in one statement, for rows of text, bools, int64s and times. Each statement
// costs SQLite a journal and a segment of the search index. A tail that ends in RETURNING gives its rows to each.
func (db *DB) insertAtOnce(ctx context.Context, table, columns string, rows [][]any, tail string, each func(scanner) error) error {
	if len(rows) == 0 {
		return nil
	}
	bound, source := make([][]any, len(rows)), rowsFromJSON
	for i, row := range rows {
		bound[i] = bind(row)
	}
	if db.postgres {
		source = rowsFromArrays
	}
	s := source(bound)
	s.text = "INSERT INTO " + table + " (" + columns + ") " + s.text + tail
	return db.runner(ctx).query(ctx, s, each)
}

func rowsFromJSON(rows [][]any) statement {
	picks := make([]string, len(rows[0]))
	for i := range picks {
		picks[i] = "value ->> '$[" + strconv.Itoa(i) + "]'"
	}
	// Without a WHERE, the ON of an ON CONFLICT would be read as a join's.
	return statement{text: "SELECT " + strings.Join(picks, ", ") + " FROM jsonb_each(?) WHERE true", args: []any{toJSON(rows)}}
}

// rowsFromArrays gives each column as one array. One that is NULL throughout has no type, and needs none.
func rowsFromArrays(rows [][]any) (s statement) {
	picks := make([]string, len(rows[0]))
	for column := range picks {
		typed := rows[max(0, slices.IndexFunc(rows, func(row []any) bool { return row[column] != nil }))]
		switch typed[column].(type) {
		case nil:
			picks[column] = "NULL"
		case bool:
			picks[column], s.args = "unnest(CAST(? AS BOOLEAN[]))", append(s.args, columnOf[bool](rows, column))
		case int64:
			picks[column], s.args = "unnest(CAST(? AS BIGINT[]))", append(s.args, columnOf[int64](rows, column))
		default:
			picks[column], s.args = "unnest(CAST(? AS TEXT[]))", append(s.args, columnOf[string](rows, column))
		}
	}
	s.text = "SELECT " + strings.Join(picks, ", ")
	return s
}

func columnOf[T any](rows [][]any, column int) []*T {
	values := make([]*T, len(rows))
	for i, row := range rows {
		if row[column] != nil {
			values[i] = new(row[column].(T))
		}
	}
	return values
}
