// Command bench measures the real Gatehouse binary under wrk and prints a Markdown table. Server
// and load generator share the machine, so each rate is also given as a share of a bare net/http
// handler's under the same load in the same run. Run it from the repository: go run ./bench
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"
)

type options struct {
	accounts     int
	duration     time.Duration
	databases    []database
	consoleOnly  bool
	transferOnly bool
}

func main() {
	log.SetFlags(0)
	if err := run(); err != nil {
		log.Fatal("bench: ", err)
	}
}

func parseOptions() (options, error) {
	var o options
	flag.IntVar(&o.accounts, "accounts", 100_000, "accounts to seed")
	flag.DurationVar(&o.duration, "duration", 5*time.Second, "length of each run, in whole seconds")
	flag.BoolVar(&o.consoleOnly, "console-only", false, "time only the console's pages, which needs no wrk")
	flag.BoolVar(&o.transferOnly, "transfer-only", false, "time only an import and an export of the accounts, which needs no wrk")
	choice := flag.String("database", "both", "sqlite, postgres or both")
	flag.Parse()

	o.databases = map[string][]database{"sqlite": {sqlite}, "postgres": {postgres}, "both": {sqlite, postgres}}[*choice]
	switch {
	case flag.NArg() > 0:
		return o, fmt.Errorf("unexpected argument %q", flag.Arg(0))
	case o.databases == nil:
		return o, fmt.Errorf("-database must be sqlite, postgres or both, not %q", *choice)
	case o.accounts < pageSize:
		return o, fmt.Errorf("-accounts must be at least %d", pageSize)
	case o.duration < time.Second || o.duration%time.Second != 0:
		return o, errors.New("-duration must be a whole number of seconds, at least 1s")
	}
	return o, nil
}

func run() (err error) {
	o, err := parseOptions()
	if err != nil {
		return err
	}
	if _, err := exec.LookPath("wrk"); err != nil && !o.consoleOnly && !o.transferOnly {
		return errors.New("wrk is not installed: apt-get install wrk (Debian, Ubuntu) or brew install wrk (macOS)")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()

	dir, err := os.MkdirTemp("", "gatehouse-bench-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()

	binary := filepath.Join(dir, "gatehouse")
	if err := build(ctx, binary); err != nil {
		return err
	}
	load, err := newLoader(dir, o.duration)
	if err != nil {
		return err
	}
	var results []result
	for _, db := range o.databases {
		measured, err := measure(ctx, db, &server{binary: binary, dir: filepath.Join(dir, string(db))}, load, o)
		if err != nil {
			return fmt.Errorf("%s: %w", db, err)
		}
		results = append(results, measured)
	}
	if o.transferOnly {
		fmt.Println("| Work | Rows | Per second | Peak memory, MiB |\n|---|--:|--:|--:|")
		for _, r := range results {
			fmt.Print(r.transfer)
		}
		return nil
	}
	if !o.consoleOnly {
		fmt.Println(table(o, results))
	}
	fmt.Print(pagesTable(o, results))
	return nil
}
