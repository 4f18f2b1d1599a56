package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	hashing "github.com/gatehouse-id/gatehouse/internal/kit/password"
)

const floodClients = 500

func (t *trial) signIns(ctx context.Context) error {
	const email = "visitor-" + turn + "@example.com"
	for n := range turns {
		body := strings.Replace(fmt.Sprintf(`{"email":%q,"password":%q}`, email, password), turn, strconv.Itoa(n), 1)
		create := request{method: http.MethodPost, paths: []string{accountsPath}, credential: t.main.managerToken, body: body, status: http.StatusCreated}
		if _, err := create.send(ctx, t.main.url); err != nil {
			return err
		}
	}
	signIn := request{
		method: http.MethodPost, paths: []string{"/api/authenticate"}, status: http.StatusOK, check: contains(`"accessToken"`),
		body: fmt.Sprintf(`{"tenantId":%q,"email":%q,"password":%q,"clientId":"bench"}`, tenantID, email, password),
	}
	// Longer runs, and no samples beside wrk's: with so few requests, those that wrk does not count would show.
	load := t.load
	load.duration, load.unsampled = 2*load.duration, true
	c, err := load.compare(ctx, t.main.url, signIn, func() (float64, error) { return hashRate(ctx, load.duration) })
	if err != nil {
		return err
	}
	t.putShare("Sign in with a password, as a share of the hash alone", c, atLeast(0.9))

	load.clients, load.refusable = floodClients, true
	flood, ctx := errgroup.WithContext(ctx)
	flood.Go(func() error {
		_, err := load.wrk(ctx, t.main.url, signIn)
		return err
	})
	var waits []time.Duration
	flood.Go(func() error {
		for end := time.Now().Add(load.duration); time.Now().Before(end); time.Sleep(20 * time.Millisecond) {
			start := time.Now()
			if _, err := validation(t.main.fixture).send(ctx, t.main.url); err != nil {
				return fmt.Errorf("during the flood: %w", err)
			}
			waits = append(waits, time.Since(start))
		}
		return nil
	})
	if err := flood.Wait(); err != nil {
		return err
	}
	t.table.put(t.db, fmt.Sprintf("Validate a token while %d clients flood the sign-in, ms", floodClients), millis(median(waits)), goal{},
		"slowest "+number(millis(slices.Max(waits))))
	return t.putMemory("Peak memory in that flood, MiB", "VmHWM", atMost(200))
}

// hashRate is how many passwords a second this machine checks, on all its cores and with nothing else to do.
func hashRate(ctx context.Context, duration time.Duration) (float64, error) {
	time.Sleep(time.Second) // for the server to finish what wrk left behind
	policy := hashing.NewArgon2(hashing.NewGate(runtime.NumCPU()))
	hash, err := policy.Hash(ctx, "password", password)
	if err != nil {
		return 0, err
	}
	var workers errgroup.Group
	var done atomic.Int64
	start := time.Now()
	for range runtime.NumCPU() {
		workers.Go(func() error {
			for time.Since(start) < duration {
				if ok, _, err := policy.Verify(ctx, hash, password); !ok {
					return errors.Join(errors.New("the password did not fit its hash"), err)
				}
				done.Add(1)
			}
			return nil
		})
	}
	err = workers.Wait()
	return float64(done.Load()) / time.Since(start).Seconds(), err
}
