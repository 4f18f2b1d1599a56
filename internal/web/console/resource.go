package console

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

// resource is a kind of thing with a page of its own. It gets the routes of the functions that are set:
//
//	GET path, path/list              the page, and its table alone
//	GET path/new, POST path          create
//	GET path/{id}/edit, PUT path/{id}
//	GET path/{id}/delete, DELETE path/{id}
//	GET path/form-cancel             nothing, which closes a form
type resource[T any] struct {
	path   string
	noun   string // as in a sentence, such as "API key"
	event  string // the prefix of event names in HX-Trigger, such as "apiKey"
	intro  string
	manage authz.Power

	table[T]
	// actions are the page's buttons, beside the one that creates.
	actions func(*ui.Request) []ui.Action

	get  func(*ui.Request) (T, error)
	name func(T) string
	// fields returns the form's inputs. It is passed nil for the form that creates.
	fields func(*ui.Request, *T) ([]ui.Field, error)
	// adjustForm finishes the form that creates or edits.
	adjustForm func(*ui.Request, *ui.Form)
	create     func(*ui.Request) (ui.Outcome, error)
	// update reads fields with Sent and Switched, which are nil for those that the person left alone.
	update func(*ui.Request, T) error
	// savedWarning is given the thing as an edit left it. What it returns turns the alert into a warning.
	savedWarning func(*ui.Request, T) (string, error)
	// deleteWarning describes the consequences of a deletion, for its confirmation dialog.
	deleteWarning func(*ui.Request, T) (string, error)
	remove        func(*ui.Request, T) error
	// deleteNote announces a danger of the deletion, if there is one.
	deleteNote func(*ui.Request, T) (string, error)
	// createVerb, deleteVerb and deleted stand in for "New <noun>", "Delete" and "deleted".
	createVerb, deleteVerb, deleted string
}

func (res resource[T]) mount(routes *ui.Routes) {
	read, one := itemAt(res.path).power, res.path+"/{id}"
	routes.Add("GET "+res.path, read, res.page)
	routes.Add("GET "+res.path+"/list", read, func(r *ui.Request) error { return res.fragment(r, res.path) })
	routes.Add("GET "+res.path+"/form-cancel", read, func(r *ui.Request) error {
		r.Response().Header().Set("HX-Trigger", "closeDialog")
		return r.HTML(http.StatusOK, "")
	})
	add := func(show, submit string, dialog ui.Dialog) {
		routes.Add(show, res.manage, dialog.Show)
		routes.Add(submit, res.manage, dialog.Handle)
	}
	if res.create != nil {
		add("GET "+res.path+"/new", "POST "+res.path, ui.Dialog{Form: res.newForm, Submit: res.created})
	}
	if res.update != nil {
		add("GET "+one+"/edit", "PUT "+one, ui.Dialog{Form: res.editForm, Submit: res.saved, Edits: true})
	}
	if res.remove != nil {
		add("GET "+one+"/delete", "DELETE "+one, ui.Dialog{Form: res.deleteForm, Submit: res.change(res.remove, cmp.Or(res.deleted, "deleted"), "Deleted")})
	}
}

func (res resource[T]) page(r *ui.Request) error {
	list, err := res.load(r, res.path)
	if err != nil {
		return err
	}
	page := ui.Page{Title: itemAt(res.path).label, Intro: res.intro, Template: "list-page", Data: list}
	if res.actions != nil {
		page.Actions = res.actions(r)
	}
	if res.create != nil && r.Can(res.manage) {
		page.Actions = append(page.Actions, ui.Action{Label: res.newTitle(), Icon: "plus-lg", Method: http.MethodGet, URL: r.URL(res.path + "/new"), Primary: true})
	}
	return r.Page(http.StatusOK, page)
}

func (res resource[T]) newTitle() string { return cmp.Or(res.createVerb, "New "+res.noun) }

func (res resource[T]) form(r *ui.Request, form ui.Form, thing *T) (_ ui.Form, err error) {
	if form.Fields, err = res.fields(r, thing); res.adjustForm != nil {
		res.adjustForm(r, &form)
	}
	return form, err
}

func (res resource[T]) newForm(r *ui.Request) (ui.Form, error) {
	submit, _, _ := strings.Cut(cmp.Or(res.createVerb, "Create"), " ")
	form, err := res.form(r, ui.Form{Title: res.newTitle(), Action: r.URL(res.path), Submit: submit}, nil)
	form.Title += createdIn(r, res.path)
	return form, err
}

func (res resource[T]) created(r *ui.Request) (ui.Outcome, error) {
	outcome, err := res.create(r)
	outcome.Event, outcome.Message = cmp.Or(outcome.Event, res.event+"Created"), cmp.Or(outcome.Message, ui.Capital(res.noun)+" created.")
	return outcome, err
}

func (res resource[T]) editForm(r *ui.Request) (ui.Form, error) {
	thing, err := res.get(r)
	if err != nil {
		return ui.Form{}, err
	}
	return res.form(r, ui.Form{Title: "Edit " + res.name(thing), Method: http.MethodPut, Action: res.self(r), Submit: "Save"}, &thing)
}

func (res resource[T]) saved(r *ui.Request) (ui.Outcome, error) {
	outcome, err := res.change(res.update, "saved", "Updated")(r)
	if err != nil || res.savedWarning == nil {
		return outcome, err
	}
	thing, err := res.get(r)
	if err != nil {
		return outcome, err
	}
	warning, err := res.savedWarning(r, thing)
	return outcome.WithWarning(warning), err
}

func (res resource[T]) deleteForm(r *ui.Request) (ui.Form, error) {
	thing, err := res.get(r)
	if err != nil {
		return ui.Form{}, err
	}
	verb := cmp.Or(res.deleteVerb, "Delete")
	deleteWarning, err := res.deleteWarning(r, thing)
	form := ui.Form{Title: verb + " " + res.name(thing) + "?", Intro: deleteWarning, Method: http.MethodDelete, Action: res.self(r), Submit: verb, Danger: true}
	if err == nil && res.deleteNote != nil {
		form.Note, err = res.deleteNote(r, thing)
	}
	return form, err
}

// self is the thing's address, with the query that named it.
func (res resource[T]) self(r *ui.Request) string {
	return strings.TrimSuffix(ui.Path(res.path, r.Param("id"))+"?"+r.Request().URL.RawQuery, "?")
}

func (res resource[T]) change(do func(*ui.Request, T) error, done, event string) func(*ui.Request) (ui.Outcome, error) {
	return func(r *ui.Request) (ui.Outcome, error) {
		thing, err := res.get(r)
		if err != nil {
			return ui.Outcome{}, err
		}
		outcome := ui.Outcome{Message: ui.Capital(res.noun) + " " + done + ".", Event: res.event + event}
		if back := r.Value("then"); back != "" {
			outcome.Redirect = ui.LocalPath(back, home)
		}
		return outcome, do(r, thing)
	}
}

// button opens the dialog of a thing's route, such as "edit".
func button(r *ui.Request, label, path, id, route string, pairs ...string) ui.Action {
	action := ui.Opens(label, r.URL(ui.Path(path, id, route), pairs...))
	action.Danger = route == "delete"
	return action
}
