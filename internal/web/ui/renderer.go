package ui

import (
	"embed"
	"html/template"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/kit/clock"
)

// templates holds layouts, partials and pages. Each file defines templates by name, so that a
// partial renders alone as well as inside a page.
//
//go:embed templates
var templates embed.FS

type renderer struct{ set *template.Template }

func newRenderer(now clock.Clock) *renderer {
	r := &renderer{}
	r.set = template.Must(template.New("").Funcs(template.FuncMap{
		"asset":    Asset,
		"render":   r.render,
		"number":   Number,
		"relative": func(t time.Time) string { return Relative(t, now()) },
		"exact":    func(t time.Time) string { return exactIn(t, time.UTC) }, // time.js rewrites it in the browser's zone
		"iso":      func(t time.Time) string { return t.Format(time.RFC3339) },
		"hasActions": func(rows []Row) bool {
			return slices.ContainsFunc(rows, func(row Row) bool { return len(row.Actions) > 0 })
		},
		"opens": func(a Action) bool { return a.Method == http.MethodGet },
	}).ParseFS(templates, "templates/*/*.html"))
	return r
}

// render runs a template to its end before anything is sent, so that an error never leaves half a page.
func (r *renderer) render(name string, data any) (template.HTML, error) {
	var html strings.Builder
	err := r.set.ExecuteTemplate(&html, name, data)
	return template.HTML(html.String()), err //nolint:gosec // html/template has escaped it
}
