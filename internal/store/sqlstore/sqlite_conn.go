package sqlstore

import (
	"context"
	"database/sql"
	"fmt"
	"reflect"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/gatehouse-id/gatehouse/internal/store/sqlite"
)

const keptStatements = 128

// sqliteConn is a connection with its prepared statements. A statement runs to its end, whatever
// becomes of its caller's context.
type sqliteConn struct {
	raw      *sqlite.Conn // nil until the first use
	prepared *simplelru.LRU[string, *sqlite.Stmt]
}

func (c *sqliteConn) open(address, setup string) (err error) {
	if c.raw, err = sqlite.Open(address); err != nil {
		return err
	}
	// A size above zero is all that NewLRU asks for.
	c.prepared, _ = simplelru.NewLRU(keptStatements, func(_ string, stmt *sqlite.Stmt) { stmt.Close() })
	if err = c.raw.Script(setup); err != nil {
		c.close()
	}
	return err
}

func (c *sqliteConn) close() {
	if c.raw != nil {
		c.prepared.Purge()
		c.raw.Close()
		c.raw = nil
	}
}

func (c *sqliteConn) run(s statement, each func(sqlite.Row) error) (err error) {
	stmt, ok := c.prepared.Get(s.text)
	if !ok {
		if stmt, err = c.raw.Prepare(s.text); err != nil {
			return sqliteError(err)
		}
		c.prepared.Add(s.text, stmt)
	}
	return sqliteError(stmt.Run(s.args, each))
}

func (c *sqliteConn) exec(_ context.Context, s statement) (int, error) {
	if err := c.run(s, nil); err != nil {
		return 0, err
	}
	return c.raw.Changes(), nil
}

// do runs a statement that has no arguments and no result.
func (c *sqliteConn) do(text string) error { return c.run(statement{text: text}, nil) }

// endRead ends a transaction that has written nothing. A connection that could not would go on
// seeing the past, so it is closed, to be opened anew on its next use.
func (c *sqliteConn) endRead() {
	if c.do("ROLLBACK") != nil {
		c.close()
	}
}

func (c *sqliteConn) query(_ context.Context, s statement, each func(scanner) error) error {
	return c.run(s, func(row sqlite.Row) error { return each(sqliteRow{row}) })
}

type sqliteRow struct{ sqlite.Row }

func (r sqliteRow) Scan(dest ...any) error {
	if len(dest) != r.Width() {
		return fmt.Errorf("a row of %d columns is read into %d", r.Width(), len(dest))
	}
	for i, into := range dest {
		if err := assignColumn(into, r.Column(i)); err != nil {
			return fmt.Errorf("column %d: %w", i, err)
		}
	}
	return nil
}

// assignColumn reads NULL as the zero value, except into a Scanner.
func assignColumn(dest any, column sqlite.Column) (err error) {
	if _, scans := dest.(sql.Scanner); column.Null() && !scans {
		reflect.ValueOf(dest).Elem().SetZero()
		return nil
	}
	var number int64
	switch dest := dest.(type) {
	case *string:
		*dest, err = column.Text()
	case *int64:
		*dest, err = column.Int()
	case *int:
		number, err = column.Int()
		*dest = int(number)
	case *bool:
		number, err = column.Int()
		*dest = number != 0
	case **int64:
		*dest = new(int64)
		**dest, err = column.Int()
	case *[]byte:
		*dest, err = column.Bytes()
	case *any:
		*dest, err = column.Any()
	case instant:
		number, err = column.Int()
		*dest.into = fromMillis(number)
	case sql.Scanner:
		value, err := column.Any()
		if err != nil {
			return err
		}
		return dest.Scan(value)
	default:
		target := reflect.ValueOf(dest).Elem()
		if target.Kind() != reflect.String {
			return fmt.Errorf("cannot be read into %T", dest)
		}
		text, err := column.Text()
		target.SetString(text)
		return err
	}
	return err
}
