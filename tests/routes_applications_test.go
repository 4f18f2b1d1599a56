package tests

import "github.com/gatehouse-id/gatehouse/tests/harness"

const (
	inApplication = inTenant + "/applications/{application}"
	inOAuthConfig = inTenant + "/oauth/{oauthConfig}"
	// idleIssuer is stored and never asked, as nobody signs in with it.
	idleIssuer = "https://login.example.com"
)

var applicationRoutes = []route{
	{tenantAdmin, 201, "POST", inTenant + "/applications", J{"name": "{new}", "homeUrl": "https://app.example.com", "requiredRole": "{role}"}},
	{tenantAdmin, 200, "GET", inTenant + "/applications", nil},
	{tenantAdmin, 200, "GET", inApplication, nil},
	{tenantAdmin, 204, "PATCH", inApplication, J{"name": "{new}", "homeUrl": "https://app.example.com", "requiredRole": "{role}"}},
	{tenantAdmin, 204, "PUT", inApplication, J{"name": "{new}"}},
	{tenantAdmin, 200, "POST", inApplication + "/secret", nil},
	{tenantAdmin, 204, "DELETE", inApplication, nil},

	{tenantAdmin, 201, "POST", inTenant + "/oauth", J{
		"provider": "{new}", "applicationId": "{application}", "name": "n", "issuer": idleIssuer, "clientId": "c", "clientSecret": "s",
	}},
	{tenantAdmin, 200, "GET", inTenant + "/oauth", nil},
	{tenantAdmin, 200, "GET", inOAuthConfig, nil},
	{tenantAdmin, 204, "PATCH", inOAuthConfig, J{"name": "n", "issuer": idleIssuer, "clientId": "c", "clientSecret": "s"}},
	{tenantAdmin, 204, "PUT", inOAuthConfig, J{"name": "n"}},
	{tenantAdmin, 204, "DELETE", inOAuthConfig, nil},

	{nothing, 200, "POST", "/api/authenticate/social", J{"tenantId": "{socialTenant}", "provider": "sso", "id": "{idToken}", "clientId": "c"}},
}

func (sc scene) addApplicationThing(name, fresh string) {
	switch name {
	case "{application}":
		sc.things[name] = sc.tenant.Post("applications", J{"name": fresh}).Is(201).Obj().Str("id")
	case "{oauthConfig}":
		sc.things[name] = sc.tenant.Post("oauth", J{"provider": fresh, "issuer": idleIssuer, "clientId": "c", "clientSecret": "s"}).Is(201).Obj().Str("id")
	default:
		o := offer(sc.server.NewTenant().Open(), "sso", sc.server.StartOIDC(), nil)
		sc.things["{socialTenant}"], sc.things["{idToken}"] = o.tenant.ID, o.IDToken(harness.NewIdentity(fresh+"@example.com"), nil)
	}
}
