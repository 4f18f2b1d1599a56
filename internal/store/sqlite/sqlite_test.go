package sqlite_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	lib "modernc.org/sqlite/lib"
	"pgregory.net/rapid"

	"github.com/gatehouse-id/gatehouse/internal/kit/proptest"
	"github.com/gatehouse-id/gatehouse/internal/store/sqlite"
)

func open(t *testing.T) *sqlite.Conn {
	t.Helper()
	path := filepath.Join(t.TempDir(), "test.db")
	require.NoError(t, os.WriteFile(path, nil, 0o600))
	conn, err := sqlite.Open("file:" + filepath.ToSlash(path))
	require.NoError(t, err)
	t.Cleanup(conn.Close)
	require.NoError(t, conn.Script("PRAGMA synchronous = OFF; CREATE TABLE things (value UNIQUE)"))
	return conn
}

func prepare(t *testing.T, conn *sqlite.Conn, text string) *sqlite.Stmt {
	t.Helper()
	stmt, err := conn.Prepare(text)
	require.NoError(t, err)
	t.Cleanup(stmt.Close)
	return stmt
}

// values returns every column of every row.
func values(stmt *sqlite.Stmt, args ...any) (found []any, err error) {
	err = stmt.Run(args, func(row sqlite.Row) error {
		for i := range row.Width() {
			value, err := row.Column(i).Any()
			if found = append(found, value); err != nil {
				return err
			}
		}
		return nil
	})
	return found, err
}

func TestValuesComeBackAsTheyWereStored(t *testing.T) {
	conn := open(t)
	empty, insert := prepare(t, conn, "DELETE FROM things"), prepare(t, conn, "INSERT INTO things VALUES (?)")
	read := prepare(t, conn, "SELECT value, ?, ? FROM things")
	// Some lie on each side of the size from which an argument needs memory of its own.
	padded := rapid.Custom(func(t *rapid.T) string {
		return strings.Repeat("x", rapid.SampledFrom([]int{0, 4090, 4096, 100_000}).Draw(t, "padding")) + rapid.String().Draw(t, "text")
	})
	value := rapid.OneOf(
		rapid.SampledFrom([]any{nil, "", []byte{}, "a\x00b"}), rapid.Int64().AsAny(), padded.AsAny(),
		rapid.Map(padded, func(text string) any { return []byte("\xff" + text) }),
	)
	proptest.Check(t, func(t *rapid.T) {
		want := rapid.SliceOfN(value, 3, 3).Draw(t, "values")
		require.NoError(t, errors.Join(empty.Run(nil, nil), insert.Run(want[:1], nil)))
		got, err := values(read, want[1:]...)
		require.NoError(t, err)
		_, err = values(read, "overwrites", "the memory")
		require.NoError(t, err)
		require.Equal(t, want, got)
	})
}

func TestOtherArgumentsBecomeNumbersOrNull(t *testing.T) {
	got, err := values(prepare(t, open(t), "SELECT ?, ?, ?, ?, 0.5"), true, false, 7, []byte(nil))
	require.NoError(t, err)
	assert.Equal(t, []any{int64(1), int64(0), int64(7), nil, 0.5}, got)
}

func TestFailureNamesItsCauseAndLeavesTheStatementUsable(t *testing.T) {
	conn := open(t)
	insert := prepare(t, conn, "INSERT INTO things VALUES (?), (?)")
	failure, ok := errors.AsType[*sqlite.Error](insert.Run([]any{1, 1}, nil))
	require.True(t, ok)
	assert.Equal(t, lib.SQLITE_CONSTRAINT_UNIQUE, failure.Code)
	assert.Contains(t, failure.Message, "things.value")
	require.ErrorContains(t, insert.Run([]any{1}, nil), "2 parameters got 1")
	require.ErrorContains(t, insert.Run([]any{1, struct{}{}}, nil), "argument 2: struct {} cannot be stored")

	require.NoError(t, insert.Run([]any{nil, 2}, nil))
	assert.Equal(t, 2, conn.Changes())
	got, err := values(prepare(t, conn, "SELECT value FROM things ORDER BY 1"))
	require.NoError(t, err)
	assert.Equal(t, []any{nil, int64(2)}, got, "no argument is left over from the failed runs")
}

func TestColumnOfAnotherTypeIsRefused(t *testing.T) {
	require.NoError(t, prepare(t, open(t), "SELECT '12', 12").Run(nil, func(row sqlite.Row) error {
		_, err := row.Column(0).Int()
		assert.EqualError(t, err, "it holds text, not a whole number")
		_, err = row.Column(1).Text()
		assert.EqualError(t, err, "it holds a whole number, not text")
		assert.True(t, row.Column(2).Null(), "past the last column")
		return nil
	}))
}

func TestMisuseIsAnError(t *testing.T) {
	conn := open(t)
	for text, want := range map[string]string{
		"": "not one statement", "SELECT 1; SELECT 2": "not one statement", "SELECT 1\x00 WHERE false": "not one statement", "SELEKT": "syntax error",
	} {
		_, err := conn.Prepare(text)
		assert.ErrorContains(t, err, want, text)
	}

	two := prepare(t, conn, "VALUES (1), (2)")
	require.ErrorContains(t, two.Run(nil, func(sqlite.Row) error { return two.Run(nil, nil) }), "running already")
	assert.Panics(t, func() { _ = two.Run(nil, func(sqlite.Row) error { panic("in a reader") }) })
	got, err := values(two)
	require.NoError(t, err)
	assert.Len(t, got, 2)
	require.Error(t, two.Run(nil, func(sqlite.Row) error { two.Close(); return nil }))
	require.ErrorContains(t, two.Run(nil, nil), "closed")

	_, err = sqlite.Open("file:" + filepath.ToSlash(filepath.Join(t.TempDir(), "absent.db")))
	require.ErrorContains(t, err, "unable to open")
}
