package ui

import (
	"net/http"
	"slices"
)

// Dialog is a form and what its button does.
type Dialog struct {
	Form   func(*Request) (Form, error)
	Submit func(*Request) (Outcome, error)
	// Edits marks a form whose values are stored ones. Submit then gets only the person's changes, on top
	// of what is stored by then, and does not run if there are none.
	Edits bool
}

// Show answers with the form.
func (d Dialog) Show(r *Request) error {
	form, err := d.load(r)
	if err != nil {
		return err
	}
	if d.Edits {
		form.Fields = append(form.Fields, form.baseline())
	}
	form.finish(r)
	return r.Fragment(http.StatusOK, "dialog", form)
}

// Handle answers with the outcome, or with the form again.
func (d Dialog) Handle(r *Request) error {
	if r.Value(baselineField) == "" {
		return d.submit(r, nil)
	}
	stored, err := d.load(r)
	if err != nil {
		return err
	}
	edit := r.merge(stored)
	if !edit.changed {
		return r.accept(Outcome{Message: "Nothing was changed."})
	}
	// The form that comes back holds the merged values, so its baseline is what they were merged with.
	rebase := func(form *Form) {
		form.markConflicts(edit.conflicts)
		form.Fields = append(form.Fields, stored.baseline())
	}
	if err := edit.err(); err != nil {
		return d.reject(r, err, rebase)
	}
	return d.submit(r, rebase)
}

func (d Dialog) submit(r *Request, adjust func(*Form)) error {
	outcome, err := d.Submit(r)
	if err != nil {
		return d.reject(r, err, adjust)
	}
	return r.accept(outcome)
}

func (d Dialog) reject(r *Request, failure error, adjust func(*Form)) error {
	form, err := d.load(r)
	if err != nil {
		return failure
	}
	status, correctable := form.Reject(r, failure)
	if !correctable {
		return failure
	}
	if adjust != nil {
		adjust(&form)
	}
	form.finish(r)
	return r.Fragment(status, "dialog", form)
}

func (d Dialog) load(r *Request) (Form, error) {
	form, err := d.Form(r)
	form.Fields = slices.Clone(form.Fields)
	form.localize(r)
	return form, err
}

func (f *Form) finish(r *Request) {
	f.nameZone(r)
	f.OpenedBy = r.Actor.AccountID
}

// accept is Done for a dialog. Its header tells a redirect after a change from one to the sign-in page.
func (r *Request) accept(outcome Outcome) error {
	r.Response().Header().Set("X-Accepted", "true")
	if outcome.Next != nil {
		outcome.Next.finish(r)
	}
	return r.Done(outcome)
}

// offerCSRF lets a dialog outlive its session: once the account that opened it has signed in again, the
// refusal of the old token carries the new one. Another site can neither send nor read these headers.
func (r *Request) offerCSRF() {
	switch r.Request().Header.Get("X-Opened-By") {
	case "":
	case r.Actor.AccountID:
		r.Response().Header().Set("X-CSRF-Token", r.Frame.CSRF)
	default:
		r.Response().Header().Set("X-Other-Account", "true")
	}
}

// Shows serves a dialog that has nothing to submit.
func Shows(form func(*Request) (Form, error)) Handler { return Dialog{Form: form}.Show }
