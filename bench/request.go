package main

import (
	"context"
	cryptorand "crypto/rand"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"strings"
	"time"
)

// In a request's body, unique becomes a different text each time that the request is sent, and turn goes
// round the numbers below turns.
const (
	unique = "{unique}"
	turn   = "{turn}"
	turns  = 32
)

// client follows no redirect, so that the sign-in form cannot pass for the page that was asked for.
var client = &http.Client{
	Transport:     &http.Transport{MaxIdleConnsPerHost: 8},
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// request is what to send, and what a right reply looks like.
type request struct {
	method     string
	paths      []string // load goes round them all
	credential string
	cookie     string
	body       string
	status     int
	check      func(reply) error // optional
}

type reply struct {
	path   string
	header http.Header
	body   []byte
}

// send makes the request once, to one of its paths, and fails unless the reply is right.
func (r request) send(ctx context.Context, baseURL string) (reply, error) {
	ctx, cancel := context.WithTimeout(ctx, 30*time.Second)
	defer cancel()

	got := reply{path: r.paths[rand.IntN(len(r.paths))]}
	body := strings.NewReplacer(unique, cryptorand.Text(), turn, "0").Replace(r.body)
	req, err := http.NewRequestWithContext(ctx, r.method, baseURL+got.path, strings.NewReader(body))
	if err != nil {
		return got, err
	}
	req.Header.Set("Content-Type", "application/json")
	if r.credential != "" {
		req.Header.Set("Authorization", "Bearer "+r.credential)
	}
	if r.cookie != "" {
		req.Header.Set("Cookie", r.cookie)
	}
	response, err := client.Do(req)
	if err != nil {
		return got, err
	}
	defer response.Body.Close()
	got.header = response.Header
	if got.body, err = io.ReadAll(response.Body); err != nil {
		return got, err
	}

	if response.StatusCode != r.status {
		err = fmt.Errorf("status %d, not %d", response.StatusCode, r.status)
	} else if r.check != nil {
		err = r.check(got)
	}
	if err != nil {
		return got, fmt.Errorf("%s %s: %w: %.300s", r.method, got.path, err, got.body)
	}
	return got, nil
}
