package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// standardStream stands for standard input or output wherever a command takes a file.
const standardStream = "-"

type seekable interface {
	io.ReaderAt
	io.Closer
}

// pipeCopy is a temporary file that could not be removed while open, as on Windows.
type pipeCopy struct{ *os.File }

func (c pipeCopy) Close() error { return errors.Join(c.File.Close(), os.Remove(c.Name())) }

// openSeekable copies a pipe to a temporary file, up to limit bytes, for a command that reads its input more than once.
func openSeekable(path string, limit int64) (_ seekable, size int64, err error) {
	file := os.Stdin
	if path != standardStream {
		if file, err = os.Open(filepath.Clean(path)); err != nil {
			return nil, 0, err
		}
	}
	info, err := file.Stat()
	if err == nil && info.Mode().IsRegular() {
		return file, info.Size(), nil
	}
	defer func(pipe *os.File) { _ = pipe.Close() }(file)
	if err != nil || info.IsDir() {
		return nil, 0, cmp.Or(err, fmt.Errorf("%s is a directory; name the files in it", path))
	}
	copied, err := os.CreateTemp("", "gatehouse-input-*")
	if err != nil {
		return nil, 0, err
	}
	var opened seekable = copied
	if os.Remove(copied.Name()) != nil { // it stays readable while it is open
		opened = pipeCopy{copied}
	}
	if size, err = io.Copy(copied, io.LimitReader(file, limit)); err != nil {
		return nil, 0, errors.Join(err, opened.Close())
	}
	return opened, size, nil
}
