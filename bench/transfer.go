package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"time"
)

// importedHash is any bcrypt hash: an import checks its form, and does no hashing.
const importedHash = "$2a$05$CCCCCCCCCCCCCCCCCCCCC.E5YPO9kmyuRGyh0XouQYb4YMJKvyOeW"

// timeTransfer imports a CSV file beside a running server, exports it again, and returns a table row for each.
func timeTransfer(ctx context.Context, db database, s *server, rows int) (table string, err error) {
	if err := s.start(ctx); err != nil {
		return "", err
	}
	file := filepath.Join(s.dir, "users.csv")
	if err := writeUsers(file, rows); err != nil {
		return "", err
	}
	for _, args := range [][]string{{"import", file}, {"export", "--with-hashes"}} {
		log.Printf("%s: %s of %d rows", db, args[0], rows)
		cmd, start := s.command(append(args, "--tenant", tenantID)...), time.Now()
		if err := cmd.Run(); err != nil {
			return "", fmt.Errorf("%s: %w", args[0], err)
		}
		peak := float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1024 //nolint:forcetypeassert // so on every Unix
		if runtime.GOOS == "darwin" {
			peak /= 1024 // it counts bytes, where the others count KiB
		}
		table += fmt.Sprintf("| %s, %s | %d | %.0f | %.0f |\n", db, args[0], rows, float64(rows)/time.Since(start).Seconds(), peak)
	}
	return table, nil
}

// writeUsers puts the addresses in no order, which is the hard case for an index.
func writeUsers(path string, rows int) error {
	file, err := os.Create(filepath.Clean(path))
	if err != nil {
		return err
	}
	out := bufio.NewWriter(file)
	_, _ = out.WriteString("email,name,roles,verified,created,password_hash\n") // kept for Flush

	for _, n := range rand.New(rand.NewPCG(1, 2)).Perm(rows) { //nolint:gosec // an order, not a secret
		a := seededAccount("", n)
		_, _ = fmt.Fprintf(out, "%s,%s,%s,true,2023-11-28,%s\n", a.Email, a.Name, roleName, importedHash)
	}
	return errors.Join(out.Flush(), file.Close())
}
