package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log"
	"path/filepath"
	"slices"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/store/pgtest"
)

type database string

const (
	sqlite   database = "SQLite"
	postgres database = "PostgreSQL"
)

// parts run in this order, each on a server that has just started. Those that write come last, so that
// the others see exactly the seeded data.
var parts = []struct {
	name    string
	measure func(*trial, context.Context) error
}{
	{"transfer", (*trial).transfer}, {"start", (*trial).startAndIdle}, {"search", (*trial).search}, {"console", (*trial).console},
	{"rates", (*trial).rates}, {"signin", (*trial).signIns},
}

// trial is the measuring of one database.
type trial struct {
	options
	db          database
	binary, dir string
	load        loader
	table       *table

	pg *pgtest.Server
	// small has a tenth of the accounts and nothing else, to show what grows with the data.
	main, small *installation
}

// installation is a server with its seeded accounts.
type installation struct {
	*server
	fixture
	imported cost
}

func (t *trial) put(name string, value float64, target goal) {
	t.table.put(t.db, name, value, target, "")
}

// either picks the goal of this database.
func (t *trial) either(onSQLite, onPostgres goal) goal {
	if t.db == sqlite {
		return onSQLite
	}
	return onPostgres
}

func (t *trial) run(ctx context.Context) (err error) {
	if t.db == postgres {
		if t.pg, err = pgtest.Start(pgtest.Options{Durable: true}); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, t.pg.Stop()) }()
	}
	if t.small, err = t.install(ctx, "small", t.accounts/10); err != nil {
		return err
	}
	if t.main, err = t.install(ctx, "main", t.accounts); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, t.main.stop()) }()
	if err := t.fill(ctx); err != nil {
		return fmt.Errorf("seed: %w", err)
	}
	for _, part := range parts {
		if !slices.Contains(t.parts, part.name) {
			continue
		}
		if err = t.main.restart(ctx); err == nil {
			err = part.measure(t, ctx)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", part.name, err)
		}
	}
	return nil
}

// install makes an installation by importing its accounts beside the running server, and stops it.
func (t *trial) install(ctx context.Context, name string, accounts int) (_ *installation, err error) {
	log.Printf("%s: importing %d accounts", t.db, accounts)
	i := &installation{server: &server{binary: t.binary, dir: filepath.Join(t.dir, name)}}
	if t.pg != nil {
		if i.databaseURL, err = t.pg.CreateDatabase(); err != nil {
			return nil, err
		}
	}
	defer func() { err = errors.Join(err, i.stop()) }()
	if err := i.start(ctx); err != nil {
		return nil, err
	}
	if i.fixture, err = enrol(ctx, i.server); err != nil {
		return nil, err
	}
	file := filepath.Join(i.dir, "users.csv")
	if err := writeUsers(file, accounts); err != nil {
		return nil, err
	}
	i.accounts = accounts + enrolled
	i.imported, err = runMeasured(i.command("import", file, "--tenant", tenantID))
	return i, err
}

func median[T cmp.Ordered](values []T) T { return slices.Sorted(slices.Values(values))[len(values)/2] }

func millis(d time.Duration) float64 { return d.Seconds() * 1000 }
