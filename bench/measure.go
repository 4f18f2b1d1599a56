package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/store/pgtest"
)

type database string

const (
	sqlite   database = "SQLite"
	postgres database = "PostgreSQL"
)

// result holds one database's medians.
type result struct {
	database database
	baseline float64
	rates    []float64       // requests a second, in the order of scenarios
	pages    []time.Duration // in the order of consolePages
	transfer string          // rows of a table
}

func measure(ctx context.Context, db database, gatehouse *server, load loader, o options) (r result, err error) {
	if db == postgres {
		var pg *pgtest.Server
		if pg, err = pgtest.Start(pgtest.Options{Durable: true}); err != nil {
			return r, err
		}
		defer func() { err = errors.Join(err, pg.Stop()) }()
		if gatehouse.databaseURL, err = pg.CreateDatabase(); err != nil {
			return r, err
		}
	}
	defer func() { err = errors.Join(err, gatehouse.stop()) }()
	if o.transferOnly {
		r.transfer, err = timeTransfer(ctx, db, gatehouse, o.accounts)
		return r, err
	}
	log.Printf("%s: seeding %d accounts", db, o.accounts)
	f, err := prepare(ctx, gatehouse, o.accounts)
	if err != nil {
		return r, err
	}

	r.database = db
	if r.pages, err = timePages(ctx, gatehouse, f); err != nil {
		return r, fmt.Errorf("console: %w", err)
	}
	if o.consoleOnly {
		return r, nil
	}
	if r.baseline, err = baseline(ctx, load); err != nil {
		return r, fmt.Errorf("baseline: %w", err)
	}
	log.Printf("%s: baseline: %.0f/s", db, r.baseline)
	for _, s := range scenarios {
		rate, err := load.median(ctx, gatehouse.url, s.request(f))
		if err != nil {
			return r, fmt.Errorf("%s: %w", s.name, err)
		}
		log.Printf("%s: %s: %.0f/s", db, s.name, rate)
		r.rates = append(r.rates, rate)
	}
	return r, nil
}

func baseline(ctx context.Context, load loader) (float64, error) {
	text := strings.Repeat("x", 300)
	body := []byte(text)
	bare := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = w.Write(body) // wrk hangs up mid-reply at the end of a run.
	}))
	defer bare.Close()
	return load.median(ctx, bare.URL, request{
		method: http.MethodGet, paths: []string{"/"}, status: http.StatusOK, check: contains(text),
	})
}
