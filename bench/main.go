// Command bench measures the real Gatehouse binary against its targets, and prints a Markdown table.
// docs/performance.md gives the method. Run it from the repository: go run ./bench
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
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

type options struct {
	accounts, tenants, entries int
	duration                   time.Duration
	databases                  []database
	parts                      []string
}

func main() {
	log.SetFlags(log.Ltime)
	if err := run(); err != nil {
		log.Fatal("bench: ", err)
	}
}

func parseOptions() (options, error) {
	var o options
	var all []string
	for _, p := range parts {
		all = append(all, p.name)
	}
	flag.IntVar(&o.accounts, "accounts", 100_000, "accounts to seed; there are five activity entries for each, and a tenant for each hundred")
	flag.DurationVar(&o.duration, "duration", 3*time.Second, "length of each run under load, in whole seconds")
	choice := flag.String("database", "both", "sqlite, postgres or both")
	only := flag.String("parts", strings.Join(all, ","), "what to measure")
	flag.Parse()

	o.tenants, o.entries, o.parts = o.accounts/100, o.accounts*5, strings.Split(*only, ",")
	o.databases = map[string][]database{"sqlite": {sqlite}, "postgres": {postgres}, "both": {sqlite, postgres}}[*choice]
	switch {
	case flag.NArg() > 0:
		return o, fmt.Errorf("unexpected argument %q", flag.Arg(0))
	case o.databases == nil:
		return o, fmt.Errorf("-database must be sqlite, postgres or both, not %q", *choice)
	case slices.ContainsFunc(o.parts, func(name string) bool { return !slices.Contains(all, name) }):
		return o, fmt.Errorf("-parts must list some of %s, not %q", strings.Join(all, ","), *only)
	case o.accounts < sampleSize:
		return o, fmt.Errorf("-accounts must be at least %d", sampleSize)
	case o.duration < time.Second || o.duration%time.Second != 0:
		return o, errors.New("-duration must be a whole number of seconds, at least 1s")
	case runtime.GOOS != "linux":
		return o, errors.New("it reads memory from /proc, so it needs Linux")
	}
	if _, err := exec.LookPath("wrk"); err != nil {
		return o, errors.New("wrk is not installed; on Debian or Ubuntu: apt-get install wrk")
	}
	return o, nil
}

func run() (err error) {
	o, err := parseOptions()
	if err != nil {
		return err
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

	figures := &table{databases: o.databases, cells: map[string]map[database]string{}}
	for _, db := range o.databases {
		t := &trial{options: o, db: db, binary: binary, dir: filepath.Join(dir, string(db)), load: load, table: figures}
		if err := t.run(ctx); err != nil {
			return fmt.Errorf("%s: %w", db, err)
		}
	}
	fmt.Printf("%s\n\n%d accounts, %d tenants, %d activity entries; runs of %s; %d cores, %s/%s, %s.\n",
		figures, o.accounts, o.tenants, o.entries, o.duration, runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, runtime.Version())
	return nil
}
