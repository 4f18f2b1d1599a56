package sqlite

import (
	"fmt"

	"modernc.org/libc"
	lib "modernc.org/sqlite/lib"
)

// Row is the row on which a running statement stands. What it returns is the caller's to keep.
type Row struct{ stmt *Stmt }

// Width is the number of columns.
func (r Row) Width() int { return int(lib.Xsqlite3_data_count(r.stmt.conn.tls, r.stmt.handle)) }

// Column is one value of a row, until the row is left.
type Column struct {
	tls   *libc.TLS
	value uintptr
	kind  int32
}

// Column returns a column by its place, from 0.
func (r Row) Column(place int) Column {
	tls := r.stmt.conn.tls
	value := lib.Xsqlite3_column_value(tls, r.stmt.handle, int32(place)) //nolint:gosec // out of range is NULL
	return Column{tls: tls, value: value, kind: lib.Xsqlite3_value_type(tls, value)}
}

// Null reports whether the value is NULL.
func (c Column) Null() bool { return c.kind == lib.SQLITE_NULL }

// Int returns a whole number.
func (c Column) Int() (int64, error) {
	if c.kind != lib.SQLITE_INTEGER {
		return 0, c.isNot("a whole number")
	}
	return lib.Xsqlite3_value_int64(c.tls, c.value), nil
}

// Text returns a text, or a blob as one.
func (c Column) Text() (string, error) {
	content, err := c.content()
	return string(content), err
}

// Bytes returns a blob, or a text as one.
func (c Column) Bytes() ([]byte, error) {
	content, err := c.content()
	return append([]byte{}, content...), err
}

// Any returns nil, or an int64, float64, string or []byte.
func (c Column) Any() (any, error) {
	switch c.kind {
	case lib.SQLITE_INTEGER:
		return c.Int()
	case lib.SQLITE_FLOAT:
		return lib.Xsqlite3_value_double(c.tls, c.value), nil
	case lib.SQLITE_TEXT:
		return c.Text()
	case lib.SQLITE_BLOB:
		return c.Bytes()
	}
	return nil, nil //nolint:nilnil // NULL
}

// content is SQLite's own memory.
func (c Column) content() ([]byte, error) {
	if c.kind != lib.SQLITE_TEXT && c.kind != lib.SQLITE_BLOB {
		return nil, c.isNot("text")
	}
	data := lib.Xsqlite3_value_blob(c.tls, c.value) // unlike value_text, it copies nothing to add a zero byte
	size := int(lib.Xsqlite3_value_bytes(c.tls, c.value))
	switch {
	case size == 0:
		return nil, nil
	case data == 0:
		return nil, &Error{Code: lib.SQLITE_NOMEM, Message: "out of memory"}
	}
	return libc.GoBytes(data, size), nil
}

func (c Column) isNot(wanted string) error {
	kind := map[int32]string{
		lib.SQLITE_INTEGER: "a whole number", lib.SQLITE_FLOAT: "a fraction", lib.SQLITE_TEXT: "text", lib.SQLITE_BLOB: "a blob", lib.SQLITE_NULL: "NULL",
	}[c.kind]
	return fmt.Errorf("it holds %s, not %s", kind, wanted)
}
