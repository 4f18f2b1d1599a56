package sqlite

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"modernc.org/libc"
	lib "modernc.org/sqlite/lib"
)

// transient is SQLITE_TRANSIENT, with which SQLite makes its own copy of an argument.
const transient = ^uintptr(0)

// Stmt is one compiled statement, to be run many times.
type Stmt struct {
	conn       *Conn
	handle     uintptr
	parameters int
	running    bool
}

// Prepare compiles exactly one statement.
func (c *Conn) Prepare(text string) (*Stmt, error) {
	s, rest := &Stmt{conn: c}, ""
	err := c.withText(text, func(sql uintptr) int32 {
		handle, tail := c.scratch, c.scratch+wordSize
		// A persistent statement leaves the connection's quick memory to those that are running.
		code := lib.Xsqlite3_prepare_v3(c.tls, c.db, sql, -1, lib.SQLITE_PREPARE_PERSISTENT, handle, tail)
		if code == lib.SQLITE_OK {
			s.handle, rest = libc.AtomicLoadPUintptr(handle), text[libc.AtomicLoadPUintptr(tail)-sql:]
		}
		return code
	})
	if err != nil {
		return nil, err
	}
	if s.handle == 0 || strings.TrimSpace(rest) != "" {
		s.Close()
		return nil, errors.New("the text to prepare is not one statement")
	}
	s.parameters = int(lib.Xsqlite3_bind_parameter_count(c.tls, s.handle))
	return s, nil
}

// Close frees the statement.
func (s *Stmt) Close() {
	lib.Xsqlite3_finalize(s.conn.tls, s.handle) // its result repeats that of the last run
	s.handle = 0
}

// Run runs the statement to its end, and gives its rows to each, unless that is nil. An argument is
// nil, or a bool, int, int64, string or []byte.
func (s *Stmt) Run(args []any, each func(Row) error) error {
	switch {
	case s.handle == 0 || s.running:
		return errors.New("the statement is closed, or running already")
	case len(args) != s.parameters:
		return fmt.Errorf("a statement with %d parameters got %d arguments", s.parameters, len(args))
	}
	s.running = true
	defer s.reset()
	var place int32
	for _, arg := range args {
		place++
		if err := s.bind(place, arg); err != nil {
			return fmt.Errorf("argument %d: %w", place, err)
		}
	}
	for {
		switch code := lib.Xsqlite3_step(s.conn.tls, s.handle); {
		case code == lib.SQLITE_DONE:
			return nil
		case code != lib.SQLITE_ROW:
			return s.conn.check(code)
		case each != nil:
			if err := each(Row{s}); err != nil {
				return err
			}
		}
	}
}

// reset has nothing to report: the run has failed already, or has ended and committed.
func (s *Stmt) reset() {
	if s.running = false; s.handle != 0 {
		lib.Xsqlite3_reset(s.conn.tls, s.handle)
		lib.Xsqlite3_clear_bindings(s.conn.tls, s.handle)
	}
}

// bind leaves NULL alone, which every parameter is between runs.
func (s *Stmt) bind(place int32, arg any) error {
	switch value := arg.(type) {
	case nil:
		return nil
	case string:
		return bindCopy(s, place, value, lib.Xsqlite3_bind_text)
	case []byte:
		if value == nil {
			return nil
		}
		return bindCopy(s, place, value, lib.Xsqlite3_bind_blob)
	case bool:
		return s.bindInt(place, libc.Bool64(value))
	case int:
		return s.bindInt(place, int64(value))
	case int64:
		return s.bindInt(place, value)
	}
	return fmt.Errorf("%T cannot be stored", arg)
}

func (s *Stmt) bindInt(place int32, value int64) error {
	return s.conn.check(lib.Xsqlite3_bind_int64(s.conn.tls, s.handle, place, value))
}

type binder = func(tls *libc.TLS, stmt uintptr, place int32, data uintptr, size int32, destructor uintptr) int32

func bindCopy[T string | []byte](s *Stmt, place int32, value T, bind binder) error {
	c, size := s.conn, len(value)
	if size > math.MaxInt32 {
		return &Error{Code: lib.SQLITE_TOOBIG, Message: "the value is too big"}
	}
	data := c.scratch
	if size > scratchSize {
		if data = lib.Xsqlite3_malloc(c.tls, int32(size)); data == 0 {
			return &Error{Code: lib.SQLITE_NOMEM, Message: "out of memory"}
		}
		defer lib.Xsqlite3_free(c.tls, data)
	}
	copy(libc.GoBytes(data, size), value)
	return c.check(bind(c.tls, s.handle, place, data, int32(size), transient))
}
