package console

import (
	"cmp"
	"net/http"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/social"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const (
	oauthPath   = "/gui/oauth"
	wholeTenant = "Whole tenant"
)

var presetNames = map[string]string{social.Google: "Google", social.GitHub: "GitHub"}

func (c *console) oauthRoutes(routes *ui.Routes) {
	resource[social.Config]{
		path: oauthPath, noun: "OAuth config", event: "oauthConfig", manage: authz.TenantAdmin,
		intro: "Sign-in by Google, GitHub or any OpenID Connect issuer.",
		table: c.oauthTable(), actions: presetButtons, name: func(config social.Config) string { return config.Name },
		get: func(r *ui.Request) (social.Config, error) {
			return c.Social.Get(r.Ctx, r.Actor, r.TenantID, r.Param("id"))
		},
		fields: c.oauthFields, adjustForm: c.adjustPresetForm, create: c.createOAuthConfig,
		update: func(r *ui.Request, config social.Config) error {
			return c.Social.Update(r.Ctx, r.Actor, r.TenantID, config.ID, oauthPatch(r))
		},
		deleteWarning: func(*ui.Request, social.Config) (string, error) {
			return "Nobody can sign in with it any more. Accounts keep their links, which work again if you add it again. Its secret goes, so this cannot be undone.", nil
		},
		remove: func(r *ui.Request, config social.Config) error {
			return c.Social.Delete(r.Ctx, r.Actor, r.TenantID, config.ID)
		},
	}.mount(routes)
	switchTo := func(on bool, message string) func(*ui.Request) (ui.Outcome, error) {
		return func(r *ui.Request) (ui.Outcome, error) {
			return ui.Outcome{Message: message, Event: "oauthConfigUpdated"}, c.Social.Update(r.Ctx, r.Actor, r.TenantID, r.Param("id"), social.Patch{Enabled: &on})
		}
	}
	routes.Act("POST "+oauthPath+"/{id}/enable", authz.TenantAdmin, switchTo(true, "Provider turned on."))
	routes.Act("POST "+oauthPath+"/{id}/disable", authz.TenantAdmin, switchTo(false, "Provider turned off."))
}

func presetButtons(r *ui.Request) (buttons []ui.Action) {
	for _, preset := range []string{social.Google, social.GitHub} {
		buttons = append(buttons, ui.Action{Label: "Add " + presetNames[preset], Icon: preset, Method: http.MethodGet, URL: r.URL(oauthPath+"/new", "preset", preset)})
	}
	return buttons
}

func (c *console) callbackFact(provider string) []ui.Fact {
	return []ui.Fact{{Label: "Callback address", Cell: copyable(c.Social.CallbackURL(provider))}}
}

// adjustPresetForm shows the callback address first, since the provider asks for it before it issues a client id.
func (c *console) adjustPresetForm(r *ui.Request, form *ui.Form) {
	if name := presetNames[r.Value("preset")]; name != "" {
		form.Title, form.Facts = "Add "+name, c.callbackFact(r.Value("preset"))
		form.Intro = "Register a client at " + name + " with this callback address, and enter what it gives you."
	}
}

func (c *console) oauthTable() table[social.Config] {
	return table[social.Config]{
		columns: []string{"Provider", "Offered by", "Callback address", "Status"}, empty: "No providers yet. Add one with the buttons above.",
		list: func(r *ui.Request, _ paging.Request) (paging.Page[social.Config], error) {
			return singlePage(c.Social.List(r.Ctx, r.Actor, r.TenantID))
		},
		row: func(r *ui.Request, config social.Config) (ui.Row, error) {
			status, toggle := ui.Status("On", "success"), ui.Posts("Turn off", r.URL(ui.Path(oauthPath, config.ID, "disable")))
			if !config.Enabled {
				status, toggle = ui.Status("Off", "secondary"), ui.Posts("Turn on", r.URL(ui.Path(oauthPath, config.ID, "enable")))
			}
			owner, err := c.offeredBy(r, config)
			return ui.Row{
				Cells:   []ui.Cell{{Text: config.Name, Sub: config.Issuer}, owner, copyable(c.Social.CallbackURL(config.Provider)), status},
				Actions: []ui.Action{toggle, button(r, "Edit", oauthPath, config.ID, "edit"), button(r, "Delete", oauthPath, config.ID, "delete")},
			}, err
		},
	}
}

func (c *console) offeredBy(r *ui.Request, config social.Config) (ui.Cell, error) {
	if config.ApplicationID == "" {
		return ui.Cell{Text: wholeTenant}, nil
	}
	app, err := c.Applications.Get(r.Ctx, r.Actor, r.TenantID, config.ApplicationID)
	return ui.Cell{Text: app.Name, Link: connectAddress(r, app)}, err
}

func (c *console) oauthFields(r *ui.Request, stored *social.Config) ([]ui.Field, error) {
	preset := r.Value("preset")
	config := cmp.Or(stored, &social.Config{Enabled: true, LinkByEmail: presetNames[preset] != ""})
	naming := []ui.Field{
		{Name: "name", Label: "Name", Value: config.Name, Help: "Shown on its button."},
		{Name: "issuer", Label: "Issuer", Type: "url", Value: config.Issuer, Required: true, Help: "Such as https://login.example.com."},
	}
	secret := ui.Field{Name: "clientSecret", Label: "Client secret", Type: "password", Autocomplete: "new-password", Required: true, Help: "It is stored encrypted, and never shown again."}
	var err error
	if stored != nil {
		secret.Required, secret.Help = false, "Leave it empty to keep the stored one. A new issuer needs it again. Replacing it cannot be undone."
		secret.SecretFor = []string{"issuer", "clientId"}
	} else {
		naming, err = c.newConfigFields(r, preset, naming)
	}
	return append(naming,
		ui.Field{Name: "clientId", Label: "Client id", Value: config.ClientID, Required: true}, secret,
		ui.Switch("linkByEmail", "Join accounts by e-mail address", "Only for an issuer that you trust: whoever runs it can claim any address. "+
			"GitHub checks an address only once, so its former owner may still show it.", config.LinkByEmail),
		ui.Switch("enabled", "Offer it on the sign-in page", "", config.Enabled),
	), err
}

// newConfigFields asks for what cannot change later. A preset needs no name or issuer.
func (c *console) newConfigFields(r *ui.Request, preset string, naming []ui.Field) ([]ui.Field, error) {
	apps, err := c.Applications.List(r.Ctx, r.Actor, r.TenantID, "", largestPage)
	owner := ui.Field{Name: "applicationId", Label: "Offered by", Type: "select", Options: []ui.Option{{Label: wholeTenant}}}
	for _, app := range apps.Items {
		owner.Options = append(owner.Options, ui.Option{Value: app.ID, Label: app.Name})
	}
	if presetNames[preset] != "" {
		return []ui.Field{ui.Hidden("preset", preset), ui.Hidden("provider", preset), owner}, err
	}
	provider := ui.Field{
		Name: "provider", Label: "Short name", Required: true,
		Help: "Such as acme-sso. The callback address is " + c.Social.CallbackURL("SHORT-NAME") + ".",
	}
	return append([]ui.Field{provider, owner}, naming...), err
}

func oauthPatch(r *ui.Request) social.Patch {
	return social.Patch{
		Name: r.Sent("name"), Issuer: r.Sent("issuer"), ClientID: r.Sent("clientId"), ClientSecret: r.Sent("clientSecret"),
		Enabled: r.Switched("enabled"), LinkByEmail: r.Switched("linkByEmail"),
	}
}

func (c *console) createOAuthConfig(r *ui.Request) (ui.Outcome, error) {
	config, err := c.Social.Create(r.Ctx, r.Actor, r.TenantID, r.Value("applicationId"), r.Value("provider"), oauthPatch(r))
	return ui.Outcome{Next: &ui.Form{
		Title: config.Name + " is added", Intro: "Make sure that the provider knows this address.", Facts: c.callbackFact(config.Provider),
	}}, err
}
