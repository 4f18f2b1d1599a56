package api

import (
	_ "embed"
	"encoding/json"
	"html/template"
	"sync"

	"github.com/labstack/echo/v5"

	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

//go:embed docs.html
var docsPage string

// mountDocs serves the OpenAPI document and its page. Both forms are made on first use, which keeps
// them out of the start.
func mountDocs(e *echo.Echo) {
	serve := func(kind string, render func() ([]byte, error)) echo.HandlerFunc {
		once := sync.OnceValues(render)
		return func(c *echo.Context) error {
			body, err := once()
			if err != nil {
				return err
			}
			return c.Blob(ok, kind, body)
		}
	}
	e.GET("/openapi.json", serve(echo.MIMEApplicationJSON, func() ([]byte, error) { return json.Marshal(Document()) }))
	e.GET("/openapi.yaml", serve("application/yaml", func() ([]byte, error) { return Document().YAML() }))

	page := template.Must(template.New("docs").Funcs(template.FuncMap{"asset": ui.Asset}).Parse(docsPage))
	e.GET("/docs", func(c *echo.Context) error {
		header := c.Response().Header()
		header.Set(echo.HeaderContentType, echo.MIMETextHTMLCharsetUTF8)
		header.Set(echo.HeaderContentSecurityPolicy, "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'")
		return page.Execute(c.Response(), nil)
	})
}
