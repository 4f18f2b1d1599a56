package console

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/application"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/snippet"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const applicationsPath = "/gui/applications"

func (c *console) applicationRoutes(routes *ui.Routes) {
	resource[application.Application]{
		path: applicationsPath, noun: "application", event: "application", manage: authz.TenantAdmin,
		intro: "The sites and programs to which this tenant's people sign in.",
		table: c.applicationTable(), get: c.getApplication, name: func(app application.Application) string { return app.Name },
		fields: c.applicationFields, create: c.createApplication, update: c.updateApplication,
		deleteWarning: func(*ui.Request, application.Application) (string, error) {
			return "Everyone is signed out of it, its OAuth configs are deleted, and its client id stops working. This cannot be undone.", nil
		},
		remove: func(r *ui.Request, app application.Application) error {
			return c.Applications.Delete(r.Ctx, r.Actor, r.TenantID, app.ID)
		},
	}.mount(routes)
	routes.Add("GET "+applicationsPath+"/{id}", authz.TenantAdmin, c.connectPage)
	routes.Dialog(applicationsPath+"/{id}/secret", authz.TenantAdmin, c.rotationForm, c.rotateSecret)
}

func (c *console) getApplication(r *ui.Request) (application.Application, error) {
	return c.Applications.Get(r.Ctx, r.Actor, r.TenantID, r.Param("id"))
}

func connectAddress(r *ui.Request, app application.Application) string {
	return r.URL(ui.Path(applicationsPath, app.ID))
}

func copyable(text string) ui.Cell { return ui.Cell{Text: text, Code: true, Copy: true} }

func requiredRoleCell(app application.Application) ui.Cell {
	if app.RequiredRole == "" {
		return ui.Cell{Text: "Everyone"}
	}
	return ui.Names([]string{app.RequiredRole})
}

func (c *console) applicationTable() table[application.Application] {
	return table[application.Application]{
		columns: []string{"Application", "Client id", "Open to"}, search: "Search by name or client id",
		empty: "No applications yet. Register one with “New application”.",
		list: func(r *ui.Request, page paging.Request) (paging.Page[application.Application], error) {
			return c.Applications.List(r.Ctx, r.Actor, r.TenantID, r.Value("q"), page)
		},
		row: func(r *ui.Request, app application.Application) (ui.Row, error) {
			name := ui.Cell{Text: app.Name, Sub: app.HomeURL, Link: connectAddress(r, app)}
			if app.Public {
				name.Badges = []ui.Badge{{Text: "Public", Tone: "info"}}
			}
			return ui.Row{Cells: []ui.Cell{name, {Text: app.ClientID, Code: true}, requiredRoleCell(app)}, Actions: []ui.Action{
				{Label: "Connect", URL: name.Link}, button(r, "Edit", applicationsPath, app.ID, "edit"), button(r, "Delete", applicationsPath, app.ID, "delete"),
			}}, nil
		},
	}
}

func (c *console) applicationFields(r *ui.Request, app *application.Application) ([]ui.Field, error) {
	app = cmp.Or(app, &application.Application{})
	role, err := c.roleSelect(r, "requiredRole", "Required role", "None: open to everyone")
	role.Value = app.RequiredRole
	// A deleted role keeps everyone out. Saving another field must not open the application to all.
	if !slices.ContainsFunc(role.Options, func(option ui.Option) bool { return option.Value == role.Value }) {
		role.Options = append(role.Options, ui.Option{Value: role.Value, Label: role.Value + " (deleted: nobody passes)"})
	}
	return []ui.Field{
		{Name: "name", Label: "Name", Value: app.Name, Required: true},
		{Name: "homeUrl", Label: "Home address", Type: "url", Value: app.HomeURL, Help: "Where the portal opens it, such as https://app.example.com. A protected site needs no more."},
		{Name: "redirectUris", Label: "Redirect addresses", Type: "textarea", Value: strings.Join(app.RedirectURIs, "\n"), Help: "One a line: where people may return after signing in."},
		{Name: "postLogoutRedirectUris", Label: "Addresses after sign-out", Type: "textarea", Value: strings.Join(app.LogoutURIs, "\n"), Help: "One a line."},
		role,
		ui.Switch("public", "Public client", "For a program in a browser or on a phone, which cannot keep a secret and so gets none. Turning it on discards any secret for good.", app.Public),
	}, err
}

// sentLines reads a field of one value a line, or returns nil if the form did not have it.
func sentLines(r *ui.Request, name string) *[]string {
	if r.Sent(name) == nil {
		return nil
	}
	return new(lines(r.Value(name)))
}

func lines(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == '\n' || r == '\r' })
}

func (c *console) createApplication(r *ui.Request) (ui.Outcome, error) {
	app, secret, err := c.Applications.Create(r.Ctx, r.Actor, r.TenantID, application.Draft{
		Name: r.Value("name"), HomeURL: r.Value("homeUrl"), RequiredRole: r.Value("requiredRole"), Public: r.On("public"),
		RedirectURIs: lines(r.Value("redirectUris")), LogoutURIs: lines(r.Value("postLogoutRedirectUris")),
	})
	form := credentialsForm(app.Name+" is registered", app, secret)
	form.Links = []ui.Action{{Label: "Connect it", URL: connectAddress(r, app)}}
	return ui.Outcome{Next: form}, err
}

func credentialsForm(title string, app application.Application, secret string) *ui.Form {
	form := &ui.Form{Title: title, Facts: []ui.Fact{{Label: "Client id", Cell: copyable(app.ClientID)}}}
	if secret != "" {
		form.Once, form.Note = true, "Copy the secret now. It is never shown again."
		form.Facts = append(form.Facts, ui.Fact{Label: "Client secret", Cell: copyable(secret)})
	}
	return form
}

func (c *console) updateApplication(r *ui.Request, app application.Application) error {
	return c.Applications.Update(r.Ctx, r.Actor, r.TenantID, app.ID, application.Patch{
		Name: r.Sent("name"), HomeURL: r.Sent("homeUrl"), RequiredRole: r.Sent("requiredRole"), Public: r.Switched("public"),
		RedirectURIs: sentLines(r, "redirectUris"), LogoutURIs: sentLines(r, "postLogoutRedirectUris"),
	})
}

func (c *console) rotationForm(r *ui.Request) (ui.Form, error) {
	app, err := c.getApplication(r)
	return ui.Form{Title: "Rotate the secret of " + app.Name + "?", Intro: "The old secret stops working at once. This cannot be undone.", Submit: "Rotate", Danger: true}, err
}

func (c *console) rotateSecret(r *ui.Request) (ui.Outcome, error) {
	app, err := c.getApplication(r)
	if err != nil {
		return ui.Outcome{}, err
	}
	secret, err := c.Applications.RotateSecret(r.Ctx, r.Actor, r.TenantID, app.ID)
	return ui.Outcome{Event: "applicationUpdated", Next: credentialsForm("The new secret of "+app.Name, app, secret)}, err
}

var snippetPlaces = map[string]string{
	"nginx": "Goes inside the site's server block.", "Caddy": "Goes inside the site's block.", "Go": "A whole service, with no proxy.",
}

func (c *console) connectPage(r *ui.Request) error {
	app, err := c.getApplication(r)
	if err != nil {
		return err
	}
	issuer := c.OpenID.Issuer(app.TenantID)
	client := ui.Section{Title: "Client", Intro: "For an OpenID Connect library. The sign-in API takes the client id as clientId.", Facts: []ui.Fact{
		{Label: "Client id", Cell: copyable(app.ClientID)}, {Label: "Client secret", Cell: secretStatus(app)}, {Label: "Issuer", Cell: copyable(issuer)},
		{Label: "Home address", Cell: ui.OrNone(app.HomeURL)}, {Label: "Redirect addresses", Cell: ui.OrNone(strings.Join(app.RedirectURIs, ", "))},
		{Label: "Open to", Cell: requiredRoleCell(app)},
	}}
	if !app.Public {
		client.Actions = []ui.Action{button(r, "Rotate secret", applicationsPath, app.ID, "secret")}
	}
	sections := []ui.Section{client}
	for _, each := range snippet.For(snippet.Values{PublicURL: r.Site.PublicURL, ClientID: app.ClientID}) {
		sections = append(sections, ui.Section{
			Title: "Protect it with " + each.Title, Intro: snippetPlaces[each.Title] + " Put your own addresses in place of those on 127.0.0.1.",
			Facts: []ui.Fact{{Label: "Snippet", Cell: ui.Cell{Text: each.Text, Block: true, Copy: true}}},
		})
	}
	return r.Details(ui.Page{
		Title: app.Name, Intro: "How to connect this application.", Back: &ui.Action{Label: "Applications", URL: r.URL(applicationsPath)},
		Actions: []ui.Action{
			button(r, "Edit", applicationsPath, app.ID, "edit"), button(r, "Delete", applicationsPath, app.ID, "delete", "then", r.URL(applicationsPath)),
		},
	}, sections...)
}

func secretStatus(app application.Application) ui.Cell {
	switch {
	case app.Public:
		return ui.Cell{Sub: "None, as it is a public client"}
	case app.SecretDigest == "":
		return ui.Cell{Badges: []ui.Badge{{Text: "None yet", Tone: "warning"}}, Sub: "Rotate the secret to get one."}
	}
	return ui.Cell{Sub: "Shown only when it was made"}
}
