// Package oidc is the door at which applications speak OpenID Connect. The two endpoints that people
// see, authorize and logout, are pages of the portal.
package oidc

import (
	"cmp"
	"context"
	"net/http"
	"strings"

	"github.com/labstack/echo/v5"
	"github.com/rs/cors"
	"github.com/zitadel/oidc/v3/pkg/op"

	"github.com/gatehouse-id/gatehouse/internal/core"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/openid"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/web/middleware"
)

const (
	prefix  = "/oidc"
	maxForm = 64 << 10
	doorKey = "oidc.door"
)

// Routes lists the door's patterns.
func Routes() (patterns []string) {
	for _, route := range []string{
		"GET /.well-known/openid-configuration", "GET /jwks", "GET /userinfo", "POST /userinfo", "POST /token", "POST /introspect", "POST /revoke",
	} {
		patterns = append(patterns, strings.Replace(route, " ", " "+prefix+"/{tenantId}", 1))
	}
	return patterns
}

// Mount adds the door. It is one handler for all tenants.
func Mount(e *echo.Echo, services core.Services) {
	provider := op.RegisterServer(&server{Services: services}, op.Endpoints{
		Token: op.NewEndpoint("token"), Introspection: op.NewEndpoint("introspect"), Userinfo: op.NewEndpoint("userinfo"),
		Revocation: op.NewEndpoint("revoke"), JwksURI: op.NewEndpoint("jwks"),
	}, op.WithTenantPrefix(prefix), op.WithServerCORSOptions(&cors.Options{
		// No cookie counts here, so a page on any origin may ask.
		AllowedOrigins: []string{"*"}, AllowedHeaders: []string{"Authorization", "Content-Type"}, ExposedHeaders: []string{"WWW-Authenticate"}, MaxAge: 600,
	}))
	handler := func(c *echo.Context) error { return serve(c, provider) }
	for _, pattern := range Routes() {
		method, path, _ := strings.Cut(strings.Replace(pattern, "{tenantId}", ":tenantId", 1), " ")
		if e.Add(method, path, handler); pattern != "POST "+prefix+"/{tenantId}/userinfo" {
			e.OPTIONS(path, handler)
		}
	}
}

// exchange is one request. Its fault goes round the library, which would show an unforeseen error's text.
type exchange struct {
	http.ResponseWriter

	from  authz.Client
	fault error
}

type exchangeKey struct{}

func exchangeIn(ctx context.Context) *exchange {
	x, _ := ctx.Value(exchangeKey{}).(*exchange)
	return x
}

func (x *exchange) WriteHeader(status int) {
	if x.fault != nil {
		return
	}
	if status == http.StatusUnauthorized {
		x.Header().Set(echo.HeaderWWWAuthenticate, "Bearer") // userinfo, asked with no token
	}
	x.ResponseWriter.WriteHeader(status)
}

func (x *exchange) Write(body []byte) (int, error) {
	if x.fault != nil {
		return len(body), nil
	}
	return x.ResponseWriter.Write(body)
}

func serve(c *echo.Context, provider http.Handler) error {
	c.Set(doorKey, true)
	x := &exchange{ResponseWriter: c.Response(), from: middleware.Client(c)}
	request := c.Request().Clone(context.WithValue(c.Request().Context(), exchangeKey{}, x))
	// Secrets in an address end up in logs, so none counts there.
	request.URL.RawQuery, request.Body = "", http.MaxBytesReader(c.Response(), request.Body, maxForm)
	if request.ParseForm() != nil {
		return fault.New(fault.Invalid, "the body must be a URL-encoded form of at most 64 KiB")
	}
	if err := middleware.Singular(request.Form); err != nil {
		return err
	}
	provider.ServeHTTP(x, request)
	return x.fault
}

var challenges = map[string]string{openid.CodeInvalidClient: `Basic realm="Gatehouse"`, openid.CodeInvalidToken: `Bearer error="invalid_token"`}

// WriteError answers in the form of RFC 6749, and reports whether the request came to this door.
func WriteError(c *echo.Context, err error) bool {
	if c.Get(doorKey) == nil {
		return false
	}
	status, known := middleware.Explain(c, err)
	code := cmp.Or(known.Code, openid.CodeInvalidRequest)
	switch status {
	case http.StatusInternalServerError:
		code = "server_error"
	case http.StatusServiceUnavailable:
		code = "temporarily_unavailable"
	case http.StatusUnauthorized:
		c.Response().Header().Set(echo.HeaderWWWAuthenticate, challenges[code])
	}
	_ = c.JSON(status, map[string]string{"error": code, "error_description": known.Message}) // the client may have left
	return true
}
