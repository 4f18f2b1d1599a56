// Package sqlite calls SQLite's own interface, as modernc.org/sqlite/lib translates it to Go. That
// module's driver looks up the name and type of every column, and boxes every value, each time that a
// statement runs, which costs about as much as a point read does.
//
// A connection and its statements serve one goroutine at a time.
package sqlite

import (
	"fmt"

	"modernc.org/libc"
	_ "modernc.org/sqlite" // its start-up suits the library to the platform
	lib "modernc.org/sqlite/lib"
)

const (
	scratchSize = 4096
	wordSize    = 8
)

// Error is a result other than success.
type Error struct {
	// Code is the extended result code, whose low byte is the primary one.
	Code    int
	Message string
}

func (e *Error) Error() string { return fmt.Sprintf("%s (SQLite code %d)", e.Message, e.Code) }

// Conn is an open database.
type Conn struct {
	tls *libc.TLS
	db  uintptr
	// scratch is memory that SQLite can read and write, for the span of one call.
	scratch uintptr
}

// Open opens a database file that exists, by its file: URI.
func Open(uri string) (*Conn, error) {
	c := &Conn{tls: libc.NewTLS()}
	c.scratch = c.tls.Alloc(scratchSize)
	err := c.withText(uri, func(name uintptr) int32 {
		const flags = lib.SQLITE_OPEN_READWRITE | lib.SQLITE_OPEN_URI | lib.SQLITE_OPEN_NOMUTEX | lib.SQLITE_OPEN_EXRESCODE
		code := lib.Xsqlite3_open_v2(c.tls, name, c.scratch, flags, 0)
		c.db = libc.AtomicLoadPUintptr(c.scratch)
		return code
	})
	if err == nil {
		// With stable plans, a new argument never makes SQLite compile its statement again.
		err = c.check(lib.Xsqlite3_db_config(c.tls, c.db, lib.SQLITE_DBCONFIG_ENABLE_QPSG, libc.VaList(c.scratch, int32(1), uintptr(0))))
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// Close ends the connection, and rolls back what is not committed. Close its statements first.
func (c *Conn) Close() {
	if c.tls != nil {
		lib.Xsqlite3_close_v2(c.tls, c.db) // this form cannot fail
		c.tls.Free(scratchSize)
		c.tls.Close()
		*c = Conn{}
	}
}

// Script runs statements that take no arguments, and drops their rows.
func (c *Conn) Script(text string) error {
	return c.withText(text, func(sql uintptr) int32 { return lib.Xsqlite3_exec(c.tls, c.db, sql, 0, 0, 0) })
}

// Changes is how many rows the last INSERT, UPDATE or DELETE affected.
func (c *Conn) Changes() int { return int(lib.Xsqlite3_changes64(c.tls, c.db)) }

// withText lends call a copy of text that ends in a zero byte, and returns the result of its code.
func (c *Conn) withText(text string, call func(uintptr) int32) error {
	copied, err := libc.CString(text)
	if err != nil {
		return &Error{Code: lib.SQLITE_NOMEM, Message: err.Error()}
	}
	defer libc.Xfree(c.tls, copied)
	return c.check(call(copied))
}

func (c *Conn) check(code int32) error {
	if code == lib.SQLITE_OK {
		return nil
	}
	return &Error{Code: int(code), Message: libc.GoString(lib.Xsqlite3_errmsg(c.tls, c.db))}
}
