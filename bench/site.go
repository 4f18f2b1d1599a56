package main

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"strings"
)

// siteCookie signs the member in to an application's site as a browser behind a proxy would, and
// returns the cookie that the site's host then holds.
func siteCookie(ctx context.Context, baseURL, clientID string) (string, error) {
	portal, err := formCookie(ctx, baseURL+"/public/signin", url.Values{"tenant": {tenantID}, "email": {memberEmail}, "password": {password}}, "gatehouse_session")
	if err != nil {
		return "", err
	}
	// After a failure, follow does nothing and leaves the error in err.
	next := "/auth/verify?redirect=1&app=" + clientID
	follow := func(cookie string, status int) (set string) {
		if err != nil {
			return ""
		}
		var got reply
		if got, err = (request{method: http.MethodGet, paths: []string{next}, cookie: cookie, status: status}).send(ctx, baseURL); err != nil {
			return ""
		}
		var to *url.URL
		if to, err = url.Parse(got.header.Get("Location")); err == nil {
			next = to.RequestURI()
		}
		set, _, _ = strings.Cut(got.header.Get("Set-Cookie"), ";")
		return set
	}
	browser := follow("", http.StatusFound)
	follow(portal, http.StatusFound)
	return follow(browser, http.StatusFound), err
}

func passes(email string) func(reply) error {
	return func(r reply) error {
		if got := r.header.Get("X-Auth-Email"); got != email {
			return fmt.Errorf("X-Auth-Email is %q, not %s", got, email)
		}
		return nil
	}
}
