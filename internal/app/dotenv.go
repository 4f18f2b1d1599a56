package app

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/joho/godotenv"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Environment returns a look-up in the process's variables and then in ./.env.
func Environment() (func(name string) string, error) {
	raw, err := os.ReadFile(".env")
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	file, err := parseDotEnv(raw)
	if err != nil {
		return nil, fmt.Errorf(".env: %w", err)
	}
	return func(name string) string {
		if value, set := os.LookupEnv(name); set {
			return value
		}
		return file[name]
	}, nil
}

// parseDotEnv takes the file as editors save it: with a byte-order mark, in UTF-16, with any line
// ending. Its errors give a line's number but never its text, which may hold a secret.
func parseDotEnv(raw []byte) (map[string]string, error) {
	decoded, _, err := transform.Bytes(unicode.BOMOverride(encoding.Nop.NewDecoder()), raw)
	if err != nil {
		return nil, err
	}
	lines := strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(decoded)), "\n")
	for i, line := range lines {
		if !strings.HasPrefix(strings.TrimSpace(line), "#") && (!utf8.ValidString(line) || strings.Contains(line, "\x00")) {
			return nil, fmt.Errorf("line %d is not UTF-8 text; save the file as UTF-8", i+1)
		}
	}
	parse := func(lines []string) (map[string]string, error) {
		return godotenv.Unmarshal(strings.Join(lines, "\n") + "\n")
	}
	values, err := parse(lines)
	if err == nil {
		return values, nil
	}
	// The line at fault follows the longest start of the file that parses.
	good := len(lines) - 1
	for ; good > 0; good-- {
		if _, err := parse(lines[:good]); err == nil {
			break
		}
	}
	return nil, fmt.Errorf("line %d is not NAME=value, or has a quote that is never closed", good+1)
}
