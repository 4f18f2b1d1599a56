package ui

import (
	"net/http"
	"slices"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/web/middleware"
)

// Route is a pattern such as "GET /gui/users/{id}", with the least power that it takes.
type Route struct {
	Pattern string
	Power   authz.Power
	Handler Handler
}

// Routes is an entry point's table of routes.
type Routes []Route

// Add adds one route.
func (routes *Routes) Add(pattern string, power authz.Power, handler Handler) {
	*routes = append(*routes, Route{pattern, power, handler})
}

// Replace gives a route that has been added another handler.
func (routes *Routes) Replace(pattern string, handler Handler) {
	i := slices.IndexFunc(*routes, func(route Route) bool { return route.Pattern == pattern })
	(*routes)[i].Handler = handler
}

// Dialog adds a form that is fetched from, and posted to, one path.
func (routes *Routes) Dialog(path string, power authz.Power, form func(*Request) (Form, error), submit func(*Request) (Outcome, error)) {
	routes.addDialog(path, power, Dialog{Form: form, Submit: submit})
}

// Edit is Dialog for a form that shows stored values. It saves only what the person changed.
func (routes *Routes) Edit(path string, power authz.Power, form func(*Request) (Form, error), submit func(*Request) (Outcome, error)) {
	routes.addDialog(path, power, Dialog{Form: form, Submit: submit, Edits: true})
}

func (routes *Routes) addDialog(path string, power authz.Power, dialog Dialog) {
	form := dialog.Form
	dialog.Form = func(r *Request) (Form, error) {
		f, err := form(r)
		f.Action = r.URL(r.Request().URL.EscapedPath())
		return f, err
	}
	routes.Add("GET "+path, power, dialog.Show)
	routes.Add("POST "+path, power, dialog.Handle)
}

// Card adds a page that is one form, posted to its own path.
func (routes *Routes) Card(path string, form func(*Request) (Form, error), submit Handler) {
	card := Card{Submit: submit, Form: func(r *Request) (Form, error) {
		f, err := form(r)
		f.Action = r.Request().URL.EscapedPath()
		return f, err
	}}
	routes.Add("GET "+path, authz.None, card.Show)
	routes.Add("POST "+path, authz.None, card.Handle)
}

// Act adds a change that needs no form.
func (routes *Routes) Act(pattern string, power authz.Power, act func(*Request) (Outcome, error)) {
	routes.Add(pattern, power, func(r *Request) error {
		outcome, err := act(r)
		if err != nil {
			return err
		}
		return r.Done(outcome)
	})
}

// JSON answers a handler's errors in the form that a page's script reads.
func JSON(handler Handler) Handler {
	return func(r *Request) error {
		err := handler(r)
		if err == nil || fault.Is(err, fault.Internal) {
			return err
		}
		status, known := middleware.Explain(r.Context, err)
		return r.JSON(status, map[string]string{"detail": Sentence(known.Message)})
	}
}

// Opens is a button that opens a dialog.
func Opens(label, address string) Action {
	return Action{Label: label, Method: http.MethodGet, URL: address}
}

// Posts is a button that acts at once.
func Posts(label, address string) Action {
	return Action{Label: label, Method: http.MethodPost, URL: address}
}

// Risky marks an action that takes something away.
func (a Action) Risky() Action {
	a.Danger = true
	return a
}
