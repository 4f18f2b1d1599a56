package main

import (
	"context"
	"crypto/rand"
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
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
}

func newLoader(dir string, duration time.Duration) (loader, error) {
	l := loader{scriptPath: filepath.Join(dir, "load.lua"), duration: duration}
	return l, os.WriteFile(l.scriptPath, script, 0o600)
}

// median returns the middle one of the runs' rates, in requests a second.
func (l loader) median(ctx context.Context, baseURL string, r request) (float64, error) {
	// This also pays any cost of first use, such as an API key's hash, outside the runs.
	if _, err := r.send(ctx, baseURL); err != nil {
		return 0, err
	}
	rates := make([]float64, runs)
	for i := range rates {
		group, ctx := errgroup.WithContext(ctx)
		finished := make(chan struct{})
		group.Go(func() (err error) {
			defer close(finished)
			rates[i], err = l.wrk(ctx, baseURL, r)
			return err
		})
		group.Go(func() error { return spotCheck(ctx, baseURL, r, finished) })
		if err := group.Wait(); err != nil {
			return 0, err
		}
	}
	slices.Sort(rates)
	return rates[runs/2], nil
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
	cmd := exec.CommandContext(ctx, "wrk", "-t1", "-c16", fmt.Sprintf("-d%ds", l.duration/time.Second),
		"--timeout=10s", "-s", l.scriptPath, baseURL+r.paths[0])
	cmd.Env = append(os.Environ(), "BENCH_METHOD="+r.method, "BENCH_PATHS="+strings.Join(r.paths, " "),
		"BENCH_CREDENTIAL="+r.credential, "BENCH_COOKIE="+r.cookie, "BENCH_BODY="+r.body, "BENCH_RUN="+rand.Text()[:8])
	output, err := cmd.CombinedOutput()
	if err != nil {
		return 0, fmt.Errorf("wrk: %w\n%s", err, output)
	}
	var requests, microseconds, failures int64
	_, summary, _ := strings.Cut(string(output), "\nresult ")
	if _, err := fmt.Sscan(summary, &requests, &microseconds, &failures); err != nil {
		return 0, fmt.Errorf("read wrk's result: %w\n%s", err, output)
	}
	if failures > 0 || requests == 0 {
		return 0, fmt.Errorf("%d failures in %d requests\n%s", failures, requests, output)
	}
	return float64(requests) / float64(microseconds) * 1e6, nil
}
