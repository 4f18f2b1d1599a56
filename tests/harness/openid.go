package harness

import (
	"encoding/base64"
	"encoding/json"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"strings"

	"github.com/stretchr/testify/require"
)

// The addresses that a RelyingParty registers. Nothing is ever sent to them.
const (
	Callback = "https://app.example.com/callback"
	Farewell = "https://app.example.com/bye"
)

// RelyingParty is an application that speaks OpenID Connect, request by request.
type RelyingParty struct {
	ID, Secret, Name string
	// Path is the application's address within its tenant, and Base the path of its issuer.
	Path, Base string

	server *Server
}

// NewRelyingParty registers an application, with these fields over the usual ones.
func (t Tenant) NewRelyingParty(fields J) RelyingParty {
	t.server.t.Helper()
	body := J{"name": Unique("app"), "redirectUris": []string{Callback}, "postLogoutRedirectUris": []string{Farewell}}
	maps.Copy(body, fields)
	made := t.Post("applications", body).Is(http.StatusCreated).Obj()
	return RelyingParty{
		ID: made.Str("clientId"), Secret: made.Str("clientSecret"), Name: made.Str("name"),
		Path: "applications/" + made.Str("id"), Base: "/oidc/" + t.ID, server: t.server,
	}
}

// Issuer is the issuer of the application's tenant.
func (rp RelyingParty) Issuer() string { return rp.server.PublicURL() + rp.Base }

// With returns the form with more fields over it. An empty value removes one.
func (f Form) With(more Form) Form {
	merged := maps.Clone(f)
	maps.Copy(merged, more)
	maps.DeleteFunc(merged, func(_, value string) bool { return value == "" })
	return merged
}

// Request is a sound authorization request, with more fields over it.
func (rp RelyingParty) Request(more Form) Form {
	return Form{"response_type": "code", "client_id": rp.ID, "redirect_uri": Callback, "scope": "openid", "state": "the state"}.With(more)
}

// Authorize sends a visitor to the authorization endpoint.
func (rp RelyingParty) Authorize(v Visitor, more Form) *Reply {
	return v.Do(http.MethodGet, rp.Base+"/authorize", rp.Request(more))
}

// Follow goes along with redirects while they stay on the server.
func (v Visitor) Follow(reply *Reply) *Reply {
	for strings.HasPrefix(reply.Header.Get("Location"), "/") {
		reply = v.Get(reply.Header.Get("Location"))
	}
	return reply
}

// SignInAt fills in the portal's sign-in form, to which the reply must lead, and follows on from there.
func (v Visitor) SignInAt(reply *Reply, who Account) *Reply {
	reply.t.Helper()
	page, form := v.Follow(reply).Is(http.StatusOK), Form{"email": who.Email, "password": Password}
	for _, name := range []string{"tenant", "app", "redirect", "prompt"} {
		form[name] = page.Field(name)
	}
	return v.Follow(v.Post("/public/signin", form))
}

// Answer requires a redirect to Callback that names the issuer, and returns its query.
func (rp RelyingParty) Answer(reply *Reply) url.Values {
	t := rp.server.t
	t.Helper()
	address, query, _ := strings.Cut(reply.Header.Get("Location"), "?")
	require.Equal(t, Callback, address, "%s", reply)
	values, err := url.ParseQuery(query)
	require.NoError(t, err)
	require.Equal(t, rp.Issuer(), values.Get("iss"))
	return values
}

// Code gets a code for a visitor who is signed in.
func (rp RelyingParty) Code(v Visitor, more Form) string {
	rp.server.t.Helper()
	answer := rp.Answer(rp.Authorize(v, more))
	require.NotEmpty(rp.server.t, answer.Get("code"), "%v", answer)
	return answer.Get("code")
}

// Call posts a form to one of the issuer's endpoints, with the secret if the application has one.
func (rp RelyingParty) Call(endpoint string, form Form) *Reply {
	client := rp.server.Anonymous().With("Content-Type", "application/x-www-form-urlencoded")
	if rp.Secret == "" {
		form = form.With(Form{"client_id": rp.ID})
	} else {
		client = client.With("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(rp.ID+":"+rp.Secret)))
	}
	return client.Post(rp.Base+"/"+endpoint, Raw(form.Encode()))
}

// Exchange spends a code.
func (rp RelyingParty) Exchange(code string, more Form) *Reply {
	return rp.Call("token", Form{"grant_type": "authorization_code", "code": code, "redirect_uri": Callback}.With(more))
}

// Refresh spends a refresh token.
func (rp RelyingParty) Refresh(token string) *Reply {
	return rp.Call("token", Form{"grant_type": "refresh_token", "refresh_token": token})
}

// Introspect asks about a token.
func (rp RelyingParty) Introspect(token string) *Reply {
	return rp.Call("introspect", Form{"token": token})
}

// UserInfo asks about the holder of a token.
func (rp RelyingParty) UserInfo(token string) *Reply {
	return rp.server.Anonymous().As(token).Get(rp.Base + "/userinfo")
}

// Grant is what the token endpoint gave to an application.
type Grant struct {
	Access, Refresh, ID string

	rp RelyingParty
}

// Grant reads the tokens in a reply.
func (rp RelyingParty) Grant(reply *Reply) Grant {
	rp.server.t.Helper()
	body := reply.Has(J{"access_token": AnyText, "token_type": "Bearer"})
	return Grant{Access: body.Str("access_token"), Refresh: body.Str("refresh_token"), ID: body.Str("id_token"), rp: rp}
}

// Enter takes a visitor who is signed in through the code flow, with these scopes besides openid.
func (rp RelyingParty) Enter(v Visitor, scopes ...string) Grant {
	rp.server.t.Helper()
	return rp.Grant(rp.Exchange(rp.Code(v, Form{"scope": "openid " + strings.Join(scopes, " ")}), nil))
}

// Works checks that userinfo and introspection take the access token.
func (g Grant) Works() {
	g.rp.server.t.Helper()
	g.rp.UserInfo(g.Access).Is(http.StatusOK)
	g.rp.Introspect(g.Access).Has(J{"active": true})
}

// IsRefused checks that none of the tokens counts anywhere.
func (g Grant) IsRefused() {
	t := g.rp.server.t
	t.Helper()
	g.rp.UserInfo(g.Access).OAuthError(http.StatusUnauthorized, "invalid_token")
	require.JSONEq(t, `{"active": false}`, g.rp.Introspect(g.Access).Body)
	g.rp.server.Anonymous().As(g.Access).Get("/auth/verify?app="+g.rp.ID).IsOneOf(http.StatusUnauthorized, http.StatusForbidden)
	if g.Refresh != "" {
		require.JSONEq(t, `{"active": false}`, g.rp.Introspect(g.Refresh).Body)
		g.rp.Refresh(g.Refresh).OAuthError(http.StatusBadRequest, "invalid_grant")
	}
}

// IsOneOf is Is for several statuses.
func (r *Reply) IsOneOf(statuses ...int) {
	r.t.Helper()
	require.Contains(r.t, statuses, r.Status, "%s", r)
}

// OAuthError checks for an error in the form of RFC 6749, whose description keeps to the characters
// that are allowed there. The test goes on if it is not one.
func (r *Reply) OAuthError(status int, code string) *Reply {
	r.t.Helper()
	var body J
	if json.Unmarshal([]byte(r.Body), &body) != nil || r.Status != status || body.Str("error") != code || !description.MatchString(body.Str("error_description")) {
		r.t.Errorf("want %d %s with a description: %s", status, code, r)
	}
	return r
}

var description = regexp.MustCompile(`^[ !#-\[\]-~]+$`)
