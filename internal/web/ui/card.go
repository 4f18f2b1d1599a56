package ui

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"net/http"
	"strings"
	"sync"

	"github.com/labstack/echo/v5"
)

// Card is Dialog for a form that is a page of its own. Submit writes its own reply.
type Card struct {
	Form   func(*Request) (Form, error)
	Submit Handler
}

// Show answers with the page.
func (c Card) Show(r *Request) error {
	form, err := c.Form(r)
	if err != nil {
		return err
	}
	return r.Card(http.StatusOK, form)
}

// Handle submits the form, and shows it again if that fails.
func (c Card) Handle(r *Request) error {
	failure := c.Submit(r)
	if failure == nil {
		return nil
	}
	r.CardState.Failure = failure
	form, err := c.Form(r)
	if err != nil {
		return failure
	}
	r.CardState.Address = cmp.Or(r.CardState.Address, form.address())
	status, correctable := form.Reject(r, failure)
	if !correctable {
		return failure
	}
	return r.Card(status, form)
}

// CardState is what a card has that a dialog has not.
type CardState struct {
	// Notice reports what the step before has done.
	Notice string
	// Address shows the same card by GET. It replaces a POST in the browser's history, so that a reload sends nothing again.
	Address string
	// Resume is asked whenever the person comes back to the tab. If it leads elsewhere by now, so does the tab.
	Resume string
	// Failure is why the form is shown again, so that it can offer the next step.
	Failure error
}

// address is the GET that shows a form with the same hidden fields.
func (f *Form) address() string {
	var pairs []string
	for _, field := range f.Fields {
		if field.Type == "hidden" && field.Name != "_csrf" {
			pairs = append(pairs, field.Name, field.Value)
		}
	}
	return Address(f.Action, pairs...)
}

// Card answers with a page that is one form.
func (r *Request) Card(status int, form Form) error {
	page := Page{Title: form.Title, Template: "card", Frame: r.Frame, Data: struct {
		Form
		CardState
	}{form, r.CardState}}
	if r.Frame.Bare {
		r.Response().Header().Set(echo.HeaderContentSecurityPolicy, barePolicy())
		return r.Fragment(status, "bare", page)
	}
	return r.Fragment(status, "plain", page)
}

// barePolicy allows the one style sheet that is written into a page on another host.
var barePolicy = sync.OnceValue(func() string {
	layout, _ := templates.ReadFile("templates/layouts/bare.html") // it is compiled in
	_, style, _ := strings.Cut(string(layout), "<style>")
	style, _, _ = strings.Cut(style, "</style>")
	digest := sha256.Sum256([]byte(style))
	return policy + "; style-src 'sha256-" + base64.StdEncoding.EncodeToString(digest[:]) + "'"
})
