package main

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"
)

const (
	pageTarget  = 50 * time.Millisecond
	pageSamples = 21
)

// consolePages lie under /gui/, and are opened by a system admin in the seeded tenant.
var consolePages = []string{
	"", "tenants", "tenants/{tenant}/delete",
	"users", "users?q=leila", "users?q=nobody-has-this", "users?status=disabled", "users?role=" + roleName, "users/{account}",
	"roles", "roles/" + roleName + "/delete", "permissions", "user-roles", "api-keys", "sessions",
	"logs", "logs?q=nobody-has-this", "settings", "my-account",
}

// timePages returns the median time of each console page, asked for by one client.
func timePages(ctx context.Context, s *server, f fixture) ([]time.Duration, error) {
	cookie, err := formCookie(ctx, s.url+"/gui/login", url.Values{"username": {adminEmail}, "password": {password}}, "admin_session")
	if err != nil {
		return nil, err
	}
	fill := strings.NewReplacer("{tenant}", tenantID, "{account}", f.sampleIDs[len(f.sampleIDs)/2])
	var medians []time.Duration
	for _, page := range consolePages {
		path, query, _ := strings.Cut(fill.Replace(page), "?")
		open := request{
			method: http.MethodGet, paths: []string{"/gui/" + path + "?tenant=" + tenantID + "&" + query},
			cookie: cookie, status: http.StatusOK, check: contains("</"),
		}
		times := make([]time.Duration, pageSamples)
		for i := range times {
			start := time.Now()
			if _, err := open.send(ctx, s.url); err != nil {
				return nil, err
			}
			times[i] = time.Since(start)
		}
		slices.Sort(times)
		log.Printf("/gui/%s: %s", page, times[pageSamples/2])
		medians = append(medians, times[pageSamples/2])
	}
	return medians, nil
}

// formCookie submits a sign-in form, and returns the cookie of this name.
func formCookie(ctx context.Context, address string, form url.Values, name string) (string, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, address, strings.NewReader(form.Encode()))
	if err != nil {
		return "", err
	}
	req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	req.Header.Set("Sec-Fetch-Site", "same-origin")
	response, err := client.Do(req)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	for _, cookie := range response.Cookies() {
		if cookie.Name == name {
			return cookie.Name + "=" + cookie.Value, nil
		}
	}
	return "", fmt.Errorf("signing in at %s gave status %d and no session", address, response.StatusCode)
}

func pagesTable(o options, results []result) string {
	header, rule := "| Console page |", "|---|"
	for _, r := range results {
		header += fmt.Sprintf(" %s, ms |", r.database)
		rule += "--:|"
	}
	lines := []string{header, rule}
	for i, page := range consolePages {
		row := "| `/gui/" + page + "` |"
		for _, r := range results {
			verdict := ""
			if r.pages[i] > pageTarget {
				verdict = " (missed)"
			}
			row += fmt.Sprintf(" %.1f%s |", r.pages[i].Seconds()*1000, verdict)
		}
		lines = append(lines, row)
	}
	return strings.Join(lines, "\n") + fmt.Sprintf("\n\n%d accounts; one client, median of %d requests; the target is %s.\n", o.accounts, pageSamples, pageTarget)
}
