package ui

import "net/http"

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
	form, err := c.Form(r)
	if err != nil {
		return failure
	}
	status, correctable := form.Reject(r, failure)
	if !correctable {
		return failure
	}
	return r.Card(status, form)
}
