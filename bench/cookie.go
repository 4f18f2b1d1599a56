package main

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"strings"
)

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
