package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
)

// importedHash is any bcrypt hash: an import checks its form, and does no hashing.
const importedHash = "$2a$05$CCCCCCCCCCCCCCCCCCCCC.E5YPO9kmyuRGyh0XouQYb4YMJKvyOeW"

// transfer reports the imports that seeded both installations, and reads their accounts out again.
func (t *trial) transfer(ctx context.Context) (err error) {
	defer func() { err = errors.Join(err, t.small.stop()) }()
	t.put("Import, rows a second", float64(t.accounts)/t.main.imported.took.Seconds(), atLeast(10_000))
	t.put("Its time over that of a tenth of the rows", t.main.imported.took.Seconds()/t.small.imported.took.Seconds(), atMost(13)) // ten, and the 30% by which runs differ
	t.put("Its peak memory, MiB", t.main.imported.peak, atMost(200))

	if err := t.small.start(ctx); err != nil {
		return err
	}
	for _, way := range []struct {
		name string
		peak func(*installation, context.Context) (float64, error)
	}{{"Export", (*installation).export}, {"Unpaged list", (*installation).listAll}} {
		full, fullErr := way.peak(t.main, ctx)
		small, smallErr := way.peak(t.small, ctx)
		if err := errors.Join(fullErr, smallErr); err != nil {
			return fmt.Errorf("%s: %w", way.name, err)
		}
		t.table.put(t.db, way.name+", peak memory, MiB", full, goal{}, number(small)+" for a tenth")
	}
	return nil
}

// tally counts one character in what is written to it. Each seeded account has one @, in its address.
type tally int

func (n *tally) Write(p []byte) (int, error) {
	*n += tally(bytes.Count(p, []byte("@")))
	return len(p), nil
}

func (i *installation) whole(n tally) error {
	if int(n) != i.accounts {
		return fmt.Errorf("got %d accounts of %d", n, i.accounts)
	}
	return nil
}

func (i *installation) export(context.Context) (peak float64, err error) {
	var n tally
	cmd := i.command("export", "--with-hashes", "--tenant", tenantID)
	cmd.Stdout = &n
	c, err := runMeasured(cmd)
	return c.peak, cmp.Or(err, i.whole(n))
}

func (i *installation) listAll(ctx context.Context) (peak float64, err error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, i.url+accountsPath, nil)
	if err != nil {
		return 0, err
	}
	req.Header.Set("Authorization", "Bearer "+i.adminToken)
	response, err := client.Do(req)
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	var n tally
	if _, err := io.Copy(&n, response.Body); err != nil {
		return 0, err
	}
	peak, err = memory(i.cmd.Process, "VmHWM")
	return peak, cmp.Or(err, i.whole(n))
}

// writeUsers puts the addresses in no order, which is the hard case for an index.
func writeUsers(path string, rows int) error {
	file, err := os.Create(filepath.Clean(path))
	if err != nil {
		return err
	}
	out := bufio.NewWriter(file)
	_, _ = out.WriteString("email,name,roles,verified,created,password_hash\n") // kept for Flush

	for _, n := range rand.New(rand.NewPCG(1, 2)).Perm(rows) {
		name, email := person(n)
		_, _ = fmt.Fprintf(out, "%s,%s,%s,true,2023-11-28,%s\n", email, name, roleName, importedHash)
	}
	return errors.Join(out.Flush(), file.Close())
}
