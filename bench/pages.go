package main

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// consolePages lie under /gui/, and are opened by a system admin in the seeded tenant.
var consolePages = []string{
	"", "switch", "switch?q=customer-7", "tenants", "tenants?q=customer-7", "tenants/{tenant}/delete",
	"users", "users?q=leila", "users?q=nobody-has-this", "users?status=disabled", "users?role=" + roleName, "users/{account}",
	"roles", "roles/" + roleName + "/delete", "permissions", "permissions/reports:read/holders", "user-roles", "api-keys", "sessions",
	"logs", "logs?q=nobody-has-this", "logs?action=account.updated", "logs?target={account}", "settings", "my-account",
}

// slowest returns the path with the highest median time, for one client, and that time.
func (t *trial) slowest(ctx context.Context, paths []string, ask func(path string) request) (worst string, took time.Duration, err error) {
	for _, path := range paths {
		times := make([]time.Duration, 11)
		for i := range times {
			start := time.Now()
			if _, err := ask(path).send(ctx, t.main.url); err != nil {
				return "", 0, err
			}
			times[i] = time.Since(start)
		}
		log.Printf("%s: %q: %s", t.db, path, median(times))
		if median(times) > took {
			worst, took = path, median(times)
		}
	}
	return worst, took, nil
}

func (t *trial) console(ctx context.Context) error {
	cookie, err := formCookie(ctx, t.main.url+"/gui/login", url.Values{"username": {adminEmail}, "password": {password}}, "admin_session")
	if err != nil {
		return err
	}
	fill := strings.NewReplacer("{tenant}", tenantID, "{account}", t.main.sampleIDs[len(t.main.sampleIDs)/2])
	page, took, err := t.slowest(ctx, consolePages, func(page string) request {
		path, query, _ := strings.Cut(fill.Replace(page), "?")
		return request{
			method: http.MethodGet, paths: []string{"/gui/" + path + "?tenant=" + tenantID + "&" + query},
			cookie: cookie, status: http.StatusOK, check: contains("</"),
		}
	})
	if err == nil {
		t.table.put(t.db, fmt.Sprintf("Slowest of %d console pages, ms", len(consolePages)), millis(took), atMost(50), "`/gui/"+page+"`")
	}
	return err
}

// search looks for a part of one address, for a part of none, and for a name that many have.
func (t *trial) search(ctx context.Context) error {
	_, email := person(t.accounts * 7 / 9)
	rare, _, _ := strings.Cut(email[strings.Index(email, ".")+2:], "example")
	const absent, common = "nobody-has-this", "leila"
	ask := func(query string) request {
		want := query
		if query == absent {
			want = "[]"
		}
		return request{
			method: http.MethodGet, paths: []string{fmt.Sprintf("%s?size=%d&q=%s", accountsPath, pageSize, url.QueryEscape(query))},
			credential: t.main.adminToken, status: http.StatusOK, check: contains(want),
		}
	}
	for _, row := range [][2]string{{"one match", rare}, {"no match", absent}, {"one account in 13 matches", common}} {
		_, took, err := t.slowest(ctx, row[1:], ask)
		if err != nil {
			return err
		}
		t.put("Substring search with the total, "+row[0]+", ms", millis(took), t.either(atMost(10), atMost(20)))
	}
	return nil
}
