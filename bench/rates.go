package main

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
)

// comparison is a rate beside a reference. Runs of the two take turns, since a shared machine's speed drifts.
type comparison struct{ rate, reference, share float64 }

func (l loader) compare(ctx context.Context, baseURL string, r request, reference func() (float64, error)) (comparison, error) {
	// This also pays any cost of first use, such as an API key's hash, outside the runs.
	if _, err := r.send(ctx, baseURL); err != nil {
		return comparison{}, err
	}
	var rates, references, shares []float64
	for range runs {
		against, err := reference()
		if err != nil {
			return comparison{}, fmt.Errorf("reference: %w", err)
		}
		rate, err := l.checked(ctx, baseURL, r)
		if err != nil {
			return comparison{}, err
		}
		rates, references, shares = append(rates, rate), append(references, against), append(shares, rate/against)
	}
	return comparison{median(rates), median(references), median(shares)}, nil
}

func (t *trial) putShare(name string, c comparison, target goal) {
	t.table.put(t.db, name, c.share, target, number(c.rate)+"/s")
}

func (t *trial) rates(ctx context.Context) error {
	text := strings.Repeat("x", 300)
	body := []byte(text)
	bare := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = w.Write(body) // wrk hangs up mid-reply at the end of a run.
	}))
	defer bare.Close()
	baseline := func() (float64, error) {
		return t.load.checked(ctx, bare.URL, request{method: http.MethodGet, paths: []string{"/"}, status: http.StatusOK, check: contains(text)})
	}

	var baselines []float64
	for _, s := range scenarios {
		c, err := t.load.compare(ctx, t.main.url, s.request(t.main.fixture), baseline)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		t.putShare(s.name, c, atLeast(s.targets[t.db]))
		baselines = append(baselines, c.reference)
	}
	t.put("Baseline of those shares, per second", median(baselines), goal{})
	return t.putMemory("Memory after that load, MiB", "VmRSS", t.either(atMost(100), goal{}))
}
