package sqlstore

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"reflect"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

const keptStatements = 128

// sqliteConn is a connection with its prepared statements. It calls the driver itself, and without the
// caller's cancellation: database/sql, and watching a context, each cost more than a point read does.
type sqliteConn struct {
	raw      driver.Conn // nil until the first use
	prepared *simplelru.LRU[string, sqliteStmt]
}

type sqliteStmt interface {
	io.Closer
	driver.StmtExecContext
	driver.StmtQueryContext
}

func (c *sqliteConn) open(ctx context.Context, from driver.Driver, address, setup string) (err error) {
	if c.raw, err = from.Open(address); err != nil {
		c.raw = nil
		return err
	}
	// A size above zero is all that NewLRU asks for.
	c.prepared, _ = simplelru.NewLRU(keptStatements, func(_ string, stmt sqliteStmt) { _ = stmt.Close() })
	if _, err = c.exec(ctx, statement{text: setup}); err != nil {
		c.close()
	}
	return err
}

func (c *sqliteConn) close() {
	if c.raw != nil {
		c.prepared.Purge()
		_ = c.raw.Close()
		c.raw = nil
	}
}

func (c *sqliteConn) prepare(s statement) (sqliteStmt, []driver.NamedValue, error) {
	args := make([]driver.NamedValue, len(s.args))
	for i, arg := range s.args {
		value, err := driver.DefaultParameterConverter.ConvertValue(arg)
		if err != nil {
			return nil, nil, err
		}
		args[i] = driver.NamedValue{Ordinal: i + 1, Value: value}
	}
	if stmt, ok := c.prepared.Get(s.text); ok {
		return stmt, args, nil
	}
	prepared, err := c.raw.Prepare(s.text)
	stmt, ok := prepared.(sqliteStmt)
	if err != nil || !ok {
		return nil, nil, cmp.Or(sqliteError(err), errors.New("the driver's statement takes no context"))
	}
	c.prepared.Add(s.text, stmt)
	return stmt, args, nil
}

func (c *sqliteConn) exec(ctx context.Context, s statement) (int, error) {
	stmt, args, err := c.prepare(s)
	if err != nil {
		return 0, err
	}
	result, err := stmt.ExecContext(context.WithoutCancel(ctx), args)
	if err != nil {
		return 0, sqliteError(err)
	}
	affected, err := result.RowsAffected()
	return int(affected), err
}

// do runs a statement that has no arguments and no result.
func (c *sqliteConn) do(ctx context.Context, text string) error {
	_, err := c.exec(ctx, statement{text: text})
	return err
}

func (c *sqliteConn) query(ctx context.Context, s statement, each func(scanner) error) (err error) {
	stmt, args, err := c.prepare(s)
	if err != nil {
		return err
	}
	rows, err := stmt.QueryContext(context.WithoutCancel(ctx), args)
	if err != nil {
		return sqliteError(err)
	}
	defer func() { err = cmp.Or(err, sqliteError(rows.Close())) }()
	row := make(sqliteRow, len(rows.Columns()))
	for {
		if err := rows.Next(row); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return sqliteError(err)
		}
		if err := each(&row); err != nil {
			return err
		}
	}
}

type sqliteRow []driver.Value

func (r *sqliteRow) Scan(dest ...any) error {
	if len(dest) != len(*r) {
		return fmt.Errorf("a row of %d columns is read into %d", len(*r), len(dest))
	}
	for i, value := range *r {
		if err := assignColumn(dest[i], value); err != nil {
			return fmt.Errorf("column %d: %w", i, err)
		}
	}
	return nil
}

// assignColumn takes the short way when the value has the destination's type, as it nearly always has.
func assignColumn(dest any, value driver.Value) error {
	switch dest := dest.(type) {
	case *string:
		return assignAs(dest, value)
	case *int64:
		return assignAs(dest, value)
	case *int:
		return assignAs(dest, value)
	case *[]byte:
		return assignAs(dest, value)
	case **int64:
		return assignAs(dest, value)
	case *bool:
		if number, ok := value.(int64); ok {
			*dest = number != 0
			return nil
		}
		return assignAs(dest, value)
	case *any:
		*dest = value
		return nil
	case sql.Scanner:
		return dest.Scan(value)
	}
	if target := reflect.ValueOf(dest).Elem(); target.Kind() == reflect.String {
		var text string
		err := assignAs(&text, value)
		target.SetString(text)
		return err
	}
	return fmt.Errorf("cannot be read into %T", dest)
}

func assignAs[T any](dest *T, value driver.Value) error {
	if same, ok := value.(T); ok {
		*dest = same
		return nil
	}
	var converted sql.Null[T]
	err := converted.Scan(value)
	*dest = converted.V
	return err
}
