package cli

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"
)

// choosePassword never takes a password as an argument, which other users of the machine could read.
func choosePassword(cmd *cobra.Command, fromStdin bool) (password string, generated bool, err error) {
	switch {
	case fromStdin:
		line, err := bufio.NewReader(io.LimitReader(cmd.InOrStdin(), 4096)).ReadString('\n')
		if err != nil && !errors.Is(err, io.EOF) {
			return "", false, err
		}
		return strings.TrimPrefix(strings.TrimRight(line, "\r\n"), "\uFEFF"), false, nil
	case term.IsTerminal(int(os.Stdin.Fd())):
		if password, err = askTwice(); err != nil || password != "" {
			return password, false, err
		}
	}
	return rand.Text(), true, nil
}

func askTwice() (string, error) {
	stdin := int(os.Stdin.Fd())
	state, err := term.MakeRaw(stdin)
	if err != nil {
		return "", err
	}
	defer func() { _ = term.Restore(stdin, state) }()
	terminal := term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{os.Stdin, os.Stderr}, "")
	first, err := terminal.ReadPassword("Password (empty to have one made up): ")
	second := first
	if err == nil && first != "" {
		second, err = terminal.ReadPassword("Once more: ")
	}
	if err != nil {
		return "", fmt.Errorf("no password was given: %w", err)
	}
	if first != second {
		return "", errors.New("the two passwords differ")
	}
	return first, nil
}
