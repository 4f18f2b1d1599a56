package tests

import (
	"maps"
	"path"
	"regexp"
	"slices"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

// need is the least that a caller must be or hold.
type need int

const (
	nothing need = iota
	membership
	accountsRead
	accountsManage
	rbacRead
	rbacManage
	bothRead // accounts and roles
	tenantAdmin
	systemAdmin
)

// route is an operation with a request that succeeds. Its {placeholders} stand for things that a
// scene makes, and each field of its body is required or checked.
type route struct {
	need         need
	status       int
	method, path string
	body         J
}

const (
	settings  = "/api/v1/admin/settings"
	inTenant  = "/api/v1/tenant/{tenant}"
	inAccount = inTenant + "/accounts/{account}"
)

var (
	ofAccount = J{"accountId": "{account}"}
	mailbox   = J{"tenantId": "{tenant}", "email": "{email}"}
	signedIn  = J{"tenantId": "{tenant}", "accessToken": "{access}"}
	resetting = J{"tenantId": "{tenant}", "email": "{email}", "token": "{resetToken}", "password": newPassword}
)

// routes lists every operation of the JSON APIs. A new one needs a row, which puts it through the
// tests of callers and of bad input.
var routes = slices.Concat(accountRoutes, accessRoutes, mailRoutes, transferRoutes, applicationRoutes)

var accountRoutes = []route{
	{nothing, 200, "GET", "/health", nil},
	{nothing, 200, "GET", "/ready", nil},
	{nothing, 200, "GET", "/.well-known/jwks.json", nil},
	{nothing, 200, "POST", "/api/authenticate", J{"tenantId": "{tenant}", "email": "{email}", "password": harness.Password, "clientId": "c"}},
	{nothing, 201, "POST", "/api/authenticate/ack", J{"tenantId": "{tenant}", "accessToken": "{access}", "refreshToken": "{refresh}"}},
	{nothing, 200, "POST", "/api/authenticate/renew", J{"tenantId": "{tenant}", "refreshToken": "{refresh}"}},
	{nothing, 200, "DELETE", "/api/authenticate/revoke", J{"tenantId": "{tenant}", "accessToken": "{access}"}},
	{nothing, 200, "POST", "/api/authenticate/token/validate", J{"tenantId": "{tenant}", "token": "{access}"}},
	{nothing, 200, "POST", "/api/authenticate/logon/request", mailbox},
	{nothing, 200, "POST", "/api/authenticate/code", J{"tenantId": "{tenant}", "email": "{email}", "code": "{code}", "clientId": "c"}},

	{nothing, 201, "POST", "/api/accounts", J{"tenantId": "{openTenant}", "email": "{new}@example.com", "password": newPassword}},
	{nothing, 204, "POST", "/api/accounts/verify", J{"tenantId": "{openTenant}", "email": "{newcomer}", "token": "{verifyToken}"}},
	{nothing, 204, "POST", "/api/accounts/resend", mailbox},
	{nothing, 204, "POST", "/api/accounts/forgot", mailbox},
	{nothing, 204, "POST", "/api/accounts/reset", resetting},
	{nothing, 204, "PUT", "/api/accounts/reset", resetting},
	{nothing, 204, "PUT", "/api/accounts/password", with(with(signedIn, "email", "{email}"), "newPassword", newPassword)},
	{nothing, 204, "PUT", "/api/accounts/email", with(signedIn, "email", "{new}@example.com")},
	{nothing, 204, "PUT", "/api/accounts/delete", with(signedIn, "email", "{email}")},
	{nothing, 201, "POST", "/api/apikeys", with(with(signedIn, "name", "{new}"), "expires", "2999-01-01T00:00:00Z")},
	{nothing, 200, "POST", "/api/apikeys/list", signedIn},
	{nothing, 204, "DELETE", "/api/apikeys/{new}", signedIn},

	{systemAdmin, 201, "POST", tenants, J{"name": "{new}", "description": "d", "domain": "{new}.example.com"}},
	{systemAdmin, 200, "GET", tenants, nil},
	{systemAdmin, 200, "GET", tenants + "/{tenant}", nil},
	{systemAdmin, 204, "PUT", tenants + "/{tenant}", J{"name": "{new}", "description": "d", "domain": "{new}.example.com"}},
	{systemAdmin, 204, "DELETE", tenants + "/{spareTenant}", nil},
	{systemAdmin, 200, "GET", "/api/v1/admin/activity", nil},

	{systemAdmin, 200, "GET", "/api/v1/admin/signing-keys", nil},
	{systemAdmin, 200, "POST", "/api/v1/admin/signing-keys/rotate", nil},

	{systemAdmin, 200, "GET", settings, nil},
	{systemAdmin, 200, "GET", settings + "/{setting}", nil},
	{systemAdmin, 204, "PUT", settings + "/{setting}", J{"value": "365"}}, // the default, as the server is shared
	{systemAdmin, 204, "DELETE", settings + "/{setting}", nil},

	{membership, 200, "GET", inTenant + "/me", nil},
	{tenantAdmin, 200, "GET", inTenant + "/activity", nil},
	{tenantAdmin, 200, "GET", inTenant + "/settings", nil},
	{tenantAdmin, 200, "GET", inTenant + "/settings/{tenantSetting}", nil},
	{tenantAdmin, 204, "PUT", inTenant + "/settings/{tenantSetting}", J{"value": "true"}},
	{tenantAdmin, 204, "DELETE", inTenant + "/settings/{tenantSetting}", nil},

	{accountsManage, 201, "POST", inTenant + "/invitations", J{"email": "{new}@example.com", "name": "n"}},
	{accountsManage, 201, "POST", inTenant + "/accounts", J{"email": "{new}@example.com", "name": "n", "username": "{new}"}},
	{accountsRead, 200, "GET", inTenant + "/accounts", nil},
	{accountsRead, 200, "GET", inAccount, nil},
	{accountsManage, 204, "PATCH", inAccount, J{"name": "n", "username": "{new}"}},
	{accountsManage, 204, "DELETE", inAccount, nil},
	{accountsManage, 204, "PUT", inTenant + "/accounts/email", J{"accountId": "{account}", "email": "{new}@example.com"}},
	{accountsManage, 204, "PUT", inTenant + "/accounts/disable", ofAccount},
	{accountsManage, 204, "PUT", inTenant + "/accounts/enable", ofAccount},
	{accountsManage, 204, "PUT", inTenant + "/accounts/deactivate", ofAccount},
	{accountsManage, 204, "PUT", inTenant + "/accounts/restore", ofAccount},
	{accountsManage, 204, "PUT", inTenant + "/accounts/unlock", ofAccount},
	// An admin cannot link a provider, so the best answer here is "not linked".
	{accountsManage, 400, "PUT", inTenant + "/accounts/unlink", J{"accountId": "{account}", "provider": "google"}},

	{accountsManage, 201, "POST", inAccount + "/apikeys", J{"name": "{new}", "expires": "2999-01-01T00:00:00Z"}},
	{accountsRead, 200, "GET", inAccount + "/apikeys", nil},
	{accountsRead, 200, "GET", inAccount + "/apikeys/{key}", nil},
	{accountsRead, 200, "GET", inTenant + "/apikeys", nil},
	{accountsManage, 204, "PATCH", inAccount + "/apikeys/{key}", J{"name": "{new}", "expires": "2999-01-01T00:00:00Z"}},
	{accountsManage, 204, "PUT", inAccount + "/apikeys/{key}/suspend", nil},
	{accountsManage, 204, "PUT", inAccount + "/apikeys/{key}/enable", nil},
	{accountsManage, 204, "DELETE", inAccount + "/apikeys/{key}", nil},

	{accountsRead, 200, "GET", inAccount + "/factors", nil},
	{accountsManage, 204, "DELETE", inAccount + "/factors", nil},
	{accountsManage, 204, "DELETE", inTenant + "/accounts/{passkeyOwner}/passkeys/{passkey}", nil},

	{accountsRead, 200, "GET", inAccount + "/sessions", nil},
	{accountsManage, 204, "DELETE", inAccount + "/sessions", nil},
	{accountsRead, 200, "GET", inTenant + "/sessions", nil},
	{accountsManage, 204, "DELETE", inTenant + "/sessions/{session}", nil},

	{rbacManage, 204, "PATCH", inAccount + "/rbac/role", J{"role": "{role}", "expires": "2999-01-01T00:00:00Z"}},
	{rbacManage, 204, "PATCH", inAccount + "/rbac/permission", J{"permission": "{permission}"}},
	{rbacManage, 204, "DELETE", inAccount + "/rbac/role/{role}", nil},
	{rbacManage, 204, "DELETE", inAccount + "/rbac/permission/{permission}", nil},
	{rbacManage, 204, "POST", inTenant + "/accounts/rbac/roles", J{"accountId": "{account}", "role": "{role}"}},
	{rbacManage, 204, "DELETE", inTenant + "/accounts/rbac/roles", J{"accountId": "{account}", "role": "{role}"}},
	{rbacManage, 204, "POST", inTenant + "/accounts/rbac/permissions", J{"accountId": "{account}", "permission": "{permission}"}},
	{rbacManage, 204, "DELETE", inTenant + "/accounts/rbac/permissions", J{"accountId": "{account}", "permission": "{permission}"}},

	{rbacManage, 201, "POST", inTenant + "/rbac/roles", J{"name": "{new}", "description": "d"}},
	{rbacRead, 200, "GET", inTenant + "/rbac/roles", nil},
	{rbacRead, 200, "GET", inTenant + "/rbac/roles/{role}", nil},
	{rbacManage, 204, "PUT", inTenant + "/rbac/roles/{role}", J{"description": "another"}},
	{rbacManage, 204, "DELETE", inTenant + "/rbac/roles/{role}", nil},
	{rbacManage, 204, "PUT", inTenant + "/rbac/roles/{role}/permissions", J{"permissionKey": "{permission}"}},
	{rbacManage, 204, "DELETE", inTenant + "/rbac/roles/{role}/permissions/{permission}", nil},

	{rbacManage, 201, "POST", inTenant + "/rbac/permissions", J{"name": "{new}", "action": "read", "description": "d"}},
	{rbacRead, 200, "GET", inTenant + "/rbac/permissions", nil},
	{rbacRead, 200, "GET", inTenant + "/rbac/permissions/{permission}", nil},
	{rbacRead, 200, "GET", inTenant + "/rbac/permissions/exists/{permission}", nil},
	{rbacManage, 204, "DELETE", inTenant + "/rbac/permissions/{permission}", nil},
}

var placeholder = regexp.MustCompile(`\{\w+\}`)

// scene makes the things that routes name, each when it is first needed.
type scene struct {
	server *Server
	tenant harness.Tenant
	things map[string]string
}

func newScene(s *Server, tn harness.Tenant) scene {
	return scene{server: s, tenant: tn, things: map[string]string{"{tenant}": tn.ID}}
}

// request returns the route's path and body, with real things in them.
func (sc scene) request(r route) (path string, body any) {
	if r.path == imports {
		return sc.fill(r.path), oneRow
	}
	if r.body == nil {
		return sc.fill(r.path), nil
	}
	return sc.fill(r.path), sc.body(r)
}

func (sc scene) body(r route) J {
	body := J{}
	for field := range r.body {
		body[field] = sc.fill(r.body.Str(field))
	}
	return body
}

func (sc scene) fill(template string) string {
	return placeholder.ReplaceAllStringFunc(template, func(name string) string {
		if sc.things[name] == "" {
			sc.add(name)
		}
		return sc.things[name]
	})
}

// furnished makes every thing now, so that a later snapshot holds them all.
func (sc scene) furnished() scene {
	for _, r := range routes {
		sc.request(r)
	}
	return sc
}

func (sc scene) add(name string) {
	tn, fresh := sc.tenant, harness.Unique("thing")
	switch name {
	case "{new}":
		sc.things[name] = fresh
	case "{spareTenant}":
		sc.things[name] = sc.server.NewTenant().ID
	case "{account}":
		sc.things[name] = addAccounts(tn, fresh)[0]
	case "{accountEmail}":
		sc.things[name] = tn.Get(sc.fill(inAccount)).Obj().Str("email")
	case "{entry}":
		sc.things[name] = tn.Get(sc.fill("activity?target={account}")).Pluck("id")[0]
	case "{undoable}":
		sc.things[name] = sc.undoable(fresh)
	case "{setting}":
		sc.things[name] = "ACTIVITY_RETENTION_DAYS"
	case "{tenantSetting}":
		sc.things[name] = "SELF_REGISTRATION"
	case "{openTenant}":
		sc.things[name] = sc.server.NewTenant().Open().ID
	case "{newcomer}":
		sc.things[name] = fresh + "@example.com"
	case "{verifyToken}":
		sc.things[name] = sc.server.Tenant(sc.fill("{openTenant}")).Person(sc.fill("{newcomer}")).Register().Body().Str("token")
	case "{resetToken}":
		sc.things[name] = tn.Person(sc.fill("{email}")).Forgot().Body().Str("token")
	case "{code}":
		sc.things[name] = tn.Person(sc.fill("{email}")).RequestCode()
	case "{import}":
		sc.uploadAs(tn.Client)
	case "{provider}":
		sc.things[name] = "google"
	case "{key}":
		sc.things[name] = path.Base(tn.Post(sc.fill(inAccount+"/apikeys"), J{"name": fresh}).Is(201).Location())
	case "{role}":
		sc.things[name] = tn.NewRole(fresh)
	case "{permission}":
		tn.NewPermission(fresh + ":read")
		sc.things[name] = fresh + ":read"
	case "{passkey}", "{passkeyOwner}":
		// Only an admin can reach the console to add one, and only a plain user is every admin's to change.
		owner := tn.NewAccount("tenant_admin")
		sc.things["{passkeyOwner}"], sc.things["{passkey}"] = owner.ID, owner.Console().AddPasskey().ID
		tn.Delete(owner.Path + "/rbac/role/tenant_admin").Is(204)
	case "{email}", "{access}", "{refresh}", "{session}":
		account := tn.NewAccount()
		session := account.SignIn()
		maps.Copy(sc.things, map[string]string{
			"{email}": account.Email, "{access}": session.Access, "{refresh}": session.Refresh,
			"{session}": tn.Get(account.Path + "/sessions").One().Str("id"),
		})
	case "{application}", "{oauthConfig}", "{socialTenant}", "{idToken}":
		sc.addApplicationThing(name, fresh)
	default:
		sc.things[name] = sc.mailThing(name, fresh)
	}
}
