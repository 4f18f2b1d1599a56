package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"path"
	"strconv"
	"strings"
)

const pageSize = 20

// scenario is one row of the table.
type scenario struct {
	name    string
	targets targets
	request func(f fixture) request
}

// targets are shares of the baseline.
type targets map[database]float64

// Those that write come last, so that the others see exactly the seeded accounts.
var scenarios = []scenario{
	{"Validate a token", targets{sqlite: 0.30, postgres: 0.10}, validation},
	{"Forward-auth by cookie", targets{sqlite: 0.30, postgres: 0.10}, func(f fixture) request {
		return request{
			method: http.MethodGet, paths: []string{"/auth/verify?app=" + f.clientID}, cookie: f.siteCookie,
			status: http.StatusOK, check: passes(memberEmail),
		}
	}},
	{"A request by API key", targets{sqlite: 0.30, postgres: 0.10}, func(f fixture) request {
		return request{
			method: http.MethodGet, paths: []string{tenantPath + "/me"}, credential: f.memberKey,
			status: http.StatusOK, check: contains(memberEmail),
		}
	}},
	{"Read one account", targets{sqlite: 0.25, postgres: 0.08}, func(f fixture) request { return reading(f, f.managerToken) }},
	{"The same as a system admin, who costs a read of the tenant", nil, func(f fixture) request { return reading(f, f.adminToken) }},
	{"First page of 20 accounts, with the total", targets{sqlite: 0.08, postgres: 0.05}, func(f fixture) request {
		return request{
			method: http.MethodGet, paths: []string{fmt.Sprintf("%s?page=0&size=%d", accountsPath, pageSize)},
			credential: f.managerToken, status: http.StatusOK, check: fullPage(f.accounts),
		}
	}},
	{"Create an account, logged and durable", targets{sqlite: 0.025, postgres: 0.02}, func(f fixture) request {
		return request{
			method: http.MethodPost, paths: []string{accountsPath}, credential: f.managerToken,
			body:   `{"email":"new-` + unique + `@example.com"}`,
			status: http.StatusCreated, check: contains(`"new-`),
		}
	}},
}

func validation(f fixture) request {
	return request{
		method: http.MethodPost, paths: []string{"/api/authenticate/token/validate"},
		body:   fmt.Sprintf(`{"tenantId":%q,"token":%q}`, tenantID, f.memberToken),
		status: http.StatusOK, check: field("subject", memberEmail),
	}
}

func reading(f fixture, credential string) request {
	var paths []string
	for _, id := range f.sampleIDs {
		paths = append(paths, accountsPath+"/"+id)
	}
	return request{
		method: http.MethodGet, paths: paths, credential: credential,
		status: http.StatusOK, check: func(r reply) error { return field("id", path.Base(r.path))(r) },
	}
}

func contains(text string) func(reply) error {
	return func(r reply) error {
		if !strings.Contains(string(r.body), text) {
			return fmt.Errorf("the reply lacks %q", text)
		}
		return nil
	}
}

func field(name, want string) func(reply) error {
	return func(r reply) error {
		var object map[string]any
		if err := json.Unmarshal(r.body, &object); err != nil {
			return err
		}
		if object[name] != want {
			return fmt.Errorf("%s is %v, not %s", name, object[name], want)
		}
		return nil
	}
}

func fullPage(total int) func(reply) error {
	return func(r reply) error {
		var items []json.RawMessage
		if err := json.Unmarshal(r.body, &items); err != nil {
			return err
		}
		if stated := r.header.Get("X-Total-Count"); len(items) != pageSize || stated != strconv.Itoa(total) {
			return fmt.Errorf("got %d items of %q, not %d of %d", len(items), stated, pageSize, total)
		}
		return nil
	}
}
