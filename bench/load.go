package main

import (
	"context"
	"crypto/rand"
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	runs           = 3
	spotCheckEvery = 250 * time.Millisecond
)

//go:embed load.lua
var script []byte

// loader drives wrk. A rate counts only if wrk saw no error status, broken connection or
// time-out, and every reply sampled during the load was right in full.
type loader struct {
	scriptPath string
	duration   time.Duration
	clients    int
	// unsampled leaves the checking to wrk. With refusable, error statuses are no failure.
	unsampled, refusable bool
}

func newLoader(dir string, duration time.Duration) (loader, error) {
	l := loader{scriptPath: filepath.Join(dir, "load.lua"), duration: duration, clients: 16}
	return l, os.WriteFile(l.scriptPath, script, 0o600)
}

// checked returns the rate of one run, in requests a second.
func (l loader) checked(ctx context.Context, baseURL string, r request) (rate float64, err error) {
	group, ctx := errgroup.WithContext(ctx)
	finished := make(chan struct{})
	group.Go(func() (err error) {
		defer close(finished)
		rate, err = l.wrk(ctx, baseURL, r)
		return err
	})
	if !l.unsampled {
		group.Go(func() error { return spotCheck(ctx, baseURL, r, finished) })
	}
	err = group.Wait()
	return rate, err
}

func spotCheck(ctx context.Context, baseURL string, r request, finished <-chan struct{}) error {
	for {
		select {
		case <-finished:
			return nil
		case <-time.After(spotCheckEvery):
			if _, err := r.send(ctx, baseURL); err != nil {
				return fmt.Errorf("under load: %w", err)
			}
		}
	}
}

func (l loader) wrk(ctx context.Context, baseURL string, r request) (float64, error) {
	cmd := exec.CommandContext(ctx, "wrk", "-t1", fmt.Sprint("-c", l.clients), fmt.Sprintf("-d%ds", l.duration/time.Second),
		"--timeout=10s", "-s", l.scriptPath, baseURL+r.paths[0])
	cmd.Env = append(os.Environ(), "BENCH_METHOD="+r.method, "BENCH_PATHS="+strings.Join(r.paths, " "),
		"BENCH_CREDENTIAL="+r.credential, "BENCH_COOKIE="+r.cookie, "BENCH_BODY="+r.body, "BENCH_RUN="+rand.Text()[:8], fmt.Sprint("BENCH_TURNS=", turns))
	output, err := cmd.CombinedOutput()
	if err != nil {
		return 0, fmt.Errorf("wrk: %w\n%s", err, output)
	}
	var requests, microseconds, failures int64
	_, summary, _ := strings.Cut(string(output), "\nresult ")
	if _, err := fmt.Sscan(summary, &requests, &microseconds, &failures); err != nil {
		return 0, fmt.Errorf("read wrk's result: %w\n%s", err, output)
	}
	if (failures > 0 && !l.refusable) || requests == 0 {
		return 0, fmt.Errorf("%d failures in %d requests\n%s", failures, requests, output)
	}
	return float64(requests) / float64(microseconds) * 1e6, nil
}
