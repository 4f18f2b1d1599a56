package middleware

import (
	"net/http"
	"slices"
	"strings"

	"github.com/labstack/echo/v5"
	"github.com/labstack/echo/v5/middleware"

	"github.com/gatehouse-id/gatehouse/internal/core/settings"
)

// CORS lets pages on the allowed origins call the JSON APIs. Cookies are never allowed along.
func CORS(current func() settings.Values) echo.MiddlewareFunc {
	return middleware.CORSWithConfig(middleware.CORSConfig{
		Skipper: func(c *echo.Context) bool {
			path := c.Request().URL.Path
			return !current().CORSEnabled || !slices.ContainsFunc([]string{"/api/", "/.well-known/", "/openapi.", "/health"},
				func(prefix string) bool { return strings.HasPrefix(path, prefix) })
		},
		UnsafeAllowOriginFunc: func(_ *echo.Context, origin string) (string, bool, error) {
			allowed := current().AllowedOrigins
			return origin, slices.Contains(allowed, "*") || slices.Contains(allowed, strings.ToLower(origin)), nil
		},
		AllowMethods:  []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete},
		ExposeHeaders: []string{"Location", "Link", "X-Total-Count", "X-Total-Count-Capped", "X-Request-Id", "Retry-After"},
		MaxAge:        600,
	})
}
