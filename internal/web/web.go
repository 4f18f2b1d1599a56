// Package web puts every door behind one handler.
package web

import (
	"context"
	"log/slog"
	"net/http"
	"net/netip"

	"github.com/labstack/echo/v5"

	"github.com/gatehouse-id/gatehouse/internal/core"
	"github.com/gatehouse-id/gatehouse/internal/web/api"
	"github.com/gatehouse-id/gatehouse/internal/web/middleware"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

// Deps is what the doors use.
type Deps struct {
	Services       core.Services
	Ready          func(context.Context) error
	PublicURL      string
	TrustedProxies []netip.Prefix
	Log            *slog.Logger
}

// New returns the handler of the one listener.
func New(deps Deps) http.Handler {
	e := echo.NewWithConfig(echo.Config{
		Logger:           deps.Log,
		HTTPErrorHandler: api.WriteProblem,
		IPExtractor:      middleware.ClientIP(deps.TrustedProxies),
		Router:           echo.NewRouter(echo.RouterConfig{UnescapePathParamValues: true, AutoHandleHEAD: true}),
	})
	e.Use(middleware.Observe(deps.Log), middleware.CORS(deps.Services.Settings), middleware.WellFormed)
	ui.Mount(e)
	api.Mount(e, api.Deps{Services: deps.Services, Ready: deps.Ready, PublicURL: deps.PublicURL})
	return e
}
