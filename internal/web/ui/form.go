package ui

import (
	"html/template"
	"slices"
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/web/middleware"
)

// Form is a dialog or, before sign-in, a card. With no Action it only shows its text and facts.
type Form struct {
	Title string
	Intro string
	Note  string // a warning to read before going on
	Facts []Fact
	// Picture is a QR code, as a data address.
	Picture template.URL
	Method  string // POST unless given
	Action  string
	Fields  []Field
	Submit  string
	Danger  bool
	Wide    bool
	// Once marks a dialog with a secret that is never shown again, which a stray key must not close.
	Once bool
	// Upload sends a dialog as a multipart form.
	Upload bool
	Error  string
	Links  []Action
	// Footer is the secondary links under a card.
	Footer []Action
	// Extra names a template that shows Data under the fields.
	Extra string
	Data  any
	// OpenedBy is the account to which a dialog is shown. Dialog sets it.
	OpenedBy string
}

// Field is one input. Type is an input's type, or textarea, code, select, checkboxes or account.
type Field struct {
	Name, Label, Type, Value, Help string
	Required, ReadOnly             bool
	Autocomplete                   string
	Digits                         bool // a phone shows its number pad
	Options                        []Option
	Suggest                        string // where an account field gets its suggestions
	Error                          string

	// Time is the value of a date or datetime-local field, which a dialog shows in the browser's zone.
	Time *time.Time
	// SecretFor names the fields that say where, and as whom, a typed password is used. It is not saved if someone else changed one.
	SecretFor []string
	// Theirs is a long text that someone else saved while this one was being edited.
	Theirs string
}

// Option is one choice of a select or of a set of checkboxes.
type Option struct {
	Value, Label, Help string
	Checked, Locked    bool
	// Warning says what unticking a checkbox would do.
	Warning string
}

// Choices returns options that are labelled by their values.
func Choices(values ...string) []Option {
	options := make([]Option, len(values))
	for i, value := range values {
		options[i] = Option{Value: value, Label: value}
	}
	return options
}

// Hidden carries a value through a form.
func Hidden(name, value string) Field { return Field{Name: name, Type: "hidden", Value: value} }

// Switch is a checkbox, which sends "true" when it is on.
func Switch(name, label, help string, on bool) Field {
	field := Field{Name: name, Label: label, Type: "checkbox", Help: help}
	if on {
		field.Value = "true"
	}
	return field
}

// NewPassword asks for a password to be set.
func NewPassword(name, label string, required bool) Field {
	return Field{Name: name, Label: label, Type: "password", Required: required, Autocomplete: "new-password", Help: "12 characters or more. A few unrelated words work well."}
}

// Reject puts what was typed back into the form, passwords aside, and marks the field at fault. It
// returns the reply's status, or false for an error that the user cannot fix in the form.
func (f *Form) Reject(r *Request, err error) (int, bool) {
	status, known := middleware.Explain(r.Context, err)
	if known.Kind == fault.Internal || (known.Kind == fault.Unauthenticated && r.Actor.AccountID != "") {
		return status, false
	}
	f.Error = Sentence(known.Message)
	for i := range f.Fields {
		field := &f.Fields[i]
		field.refill(r)
		if field.Name == known.Field && field.Type != "hidden" {
			field.Error, f.Error = f.Error, ""
			if rest, named := strings.CutPrefix(known.Message, known.Field+" "); named {
				field.Error = Sentence(field.Label + " " + rest)
			}
		}
	}
	return status, true
}

func (f *Field) refill(r *Request) {
	switch {
	case f.Type == "password" || f.Type == "hidden" || f.ReadOnly:
	case f.Type == "checkboxes":
		for i, option := range f.Options {
			f.Options[i].Checked = slices.Contains(r.Values(f.Name), option.Value) || (option.Locked && option.Checked)
		}
	default:
		f.Value = r.Value(f.Name)
		// A browser would show a time with an offset as empty, and the next post would then have none.
		if at, err := time.Parse(time.RFC3339, f.Value); err == nil && f.Type == "datetime-local" {
			f.Value = at.In(r.Zone()).Format(inputMinute)
		}
	}
}

// Outcome tells the browser what to show after a successful change.
type Outcome struct {
	Message string
	Event   string // for HX-Trigger, such as tenantDeleted
	Warn    bool
	// Next stays open in the dialog, as for a secret that is shown once.
	Next *Form
	// Redirect leaves the page.
	Redirect string
}

// WithWarning adds a warning, if there is one, to the message.
func (o Outcome) WithWarning(warning string) Outcome {
	if warning != "" {
		o.Message, o.Warn = o.Message+" "+warning, true
	}
	return o
}
