package main

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
)

const (
	systemTenantID = "00000000-0000-0000-0000-000000000000"
	tenantID       = "default"
	tenantPath     = "/api/v1/tenant/" + tenantID
	accountsPath   = tenantPath + "/accounts"
	memberEmail    = "member@example.com"
	roleName       = "reader"
	managerEmail   = "manager@example.com"
	// enrolled is how many accounts enrol makes.
	enrolled = 2
)

// fixture is what the scenarios may use. The member is an ordinary account that holds a role
// with a permission, so that reading its authority is real work.
type fixture struct {
	accounts     int      // in the tenant, the enrolled ones included
	sampleIDs    []string // spread evenly over the seeded accounts
	adminToken   string
	managerToken string // of the tenant's own admin
	memberToken  string
	memberKey    string
	clientID     string // of a site behind forward-auth
	siteCookie   string // the member's, on that site
}

// enrol makes the role, the member and the credentials through the API.
func enrol(ctx context.Context, s *server) (f fixture, err error) {
	// After a failure, call does nothing and leaves the error in err.
	call := func(method, path, body string, status int, result any) {
		if err != nil {
			return
		}
		var got reply
		got, err = request{method: method, paths: []string{path}, credential: f.adminToken, body: body, status: status}.send(ctx, s.url)
		if err == nil && result != nil {
			err = json.Unmarshal(got.body, result)
		}
	}
	signIn := func(tenant, email string) string {
		var pair struct{ AccessToken string }
		call(http.MethodPost, "/api/authenticate",
			fmt.Sprintf(`{"tenantId":%q,"email":%q,"password":%q,"clientId":"bench"}`, tenant, email, password), http.StatusOK, &pair)
		return pair.AccessToken
	}

	var member struct{ ID string }
	f.adminToken = signIn(systemTenantID, adminEmail)
	call(http.MethodPost, tenantPath+"/rbac/permissions", `{"name":"reports","action":"read"}`, http.StatusCreated, nil)
	call(http.MethodPost, tenantPath+"/rbac/roles", fmt.Sprintf(`{"name":%q,"description":"Reads reports"}`, roleName), http.StatusCreated, nil)
	call(http.MethodPut, tenantPath+"/rbac/roles/"+roleName+"/permissions", `{"permissionKey":"reports:read"}`, http.StatusNoContent, nil)
	call(http.MethodPost, accountsPath, fmt.Sprintf(`{"email":%q,"password":%q,"roles":[%q]}`, memberEmail, password, roleName), http.StatusCreated, &member)
	call(http.MethodPost, accountsPath+"/"+member.ID+"/apikeys", `{"name":"bench"}`, http.StatusCreated, &f.memberKey)
	call(http.MethodPost, accountsPath, fmt.Sprintf(`{"email":%q,"password":%q,"roles":["tenant_admin"]}`, managerEmail, password), http.StatusCreated, nil)
	f.memberToken, f.managerToken = signIn(tenantID, memberEmail), signIn(tenantID, managerEmail)

	var site struct{ ClientID string }
	call(http.MethodPost, tenantPath+"/applications", `{"name":"Reports","homeUrl":"https://reports.example.com"}`, http.StatusCreated, &site)
	if f.clientID = site.ClientID; err == nil {
		f.siteCookie, err = siteCookie(ctx, s.url, f.clientID)
	}
	return f, err
}
