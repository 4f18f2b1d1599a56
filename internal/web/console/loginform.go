package console

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/web/entry"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const loginTitle = "Sign in to the console"

func (c *console) loginForm(r *ui.Request) (ui.Form, error) {
	entry.ReportDone(r)
	r.CardState.Address = loginAddress(r, "prompt", r.Value("prompt"))
	tenant := c.tenantField(r)
	form := ui.Form{Title: loginTitle, Action: loginPath, Submit: "Sign in", Fields: []ui.Field{
		{Name: "username", Label: "Username or e-mail", Value: r.Value("email"), Required: true, Autocomplete: "username"},
		{Name: "password", Label: "Password", Type: "password", Required: true, Autocomplete: "current-password"},
		tenant,
		ui.Hidden("redirect", r.Value("redirect")),
	}}
	providers, err := c.providerButtons(r)
	if err != nil {
		return form, err
	}
	mailLink := ui.Action{Label: "Mail me a link", Icon: "envelope", URL: sameSignIn(r, magicLinkPath)}
	form.Links = append([]ui.Action{c.steps.PasskeyButton(r), mailLink}, providers...)
	form.Footer = []ui.Action{{Label: "Forgot your password?", URL: sameSignIn(r, forgotPath)}}
	if len(providers) == 0 {
		form.Footer = append(form.Footer, ui.Action{Label: "Use your tenant's provider", URL: sameSignIn(r, loginPath, "reason", reasonProvider)})
	}
	if fault.HasCode(r.CardState.Failure, "not-admin") {
		portal := ui.Address("/public/signin", "tenant", cmp.Or(r.Value("tenant"), authz.SystemTenant))
		form.Links = slices.Insert(form.Links, 0, ui.Action{Label: "Sign in to the portal instead", URL: portal})
	}
	form.Note = c.loginNote(r, tenant.Value != "", len(providers) > 0)
	return form, nil
}

const (
	// reasonProvider asks for the providers of the tenant that has been typed.
	reasonProvider = "provider"
	// reasonLapsed follows a login code that is no longer good.
	reasonLapsed = "lapsed"
)

func (c *console) loginNote(r *ui.Request, named, hasProviders bool) string {
	needed, err := c.Setup.Needed(r.Ctx)
	switch {
	case needed && err == nil:
		return "There is no admin yet. Open the set-up link that the server printed when it started."
	case r.Value("reason") == authz.CodeSecondFactor:
		return entry.SecondFactorNote
	case r.Value("reason") == reasonLapsed:
		return "That sign-in took too long, was finished already, or began in another browser. Sign in here."
	case r.Value("reason") == reasonProvider && !hasProviders && named:
		return "No tenant of this name offers a provider here. Check the name, or sign in another way."
	case r.Value("reason") == reasonProvider && !hasProviders:
		return "Type your tenant's name below, and choose “Use your tenant's provider” again."
	case fault.HasCode(r.CardState.Failure, "wrong-credentials") && !named:
		return "With no tenant, only system admins sign in. If you manage a tenant, name it below."
	}
	return ""
}

// providerButtons offers the providers of the whole tenant that the form names.
func (c *console) providerButtons(r *ui.Request) ([]ui.Action, error) {
	tenantID, err := c.Tenants.Resolve(r.Ctx, cmp.Or(text.Storable(typedTenant(r)), authz.SystemTenant))
	if err != nil {
		return nil, err
	}
	if err := c.Authn.CheckMethod(r.Ctx, tenantID, settings.Provider); err != nil {
		if fault.Is(err, fault.Internal) {
			return nil, err
		}
		return nil, nil
	}
	return c.steps.ProviderButtons(r, http.MethodPost, tenantID, "", "tenant", tenantID, "redirect", consolePage(r))
}

// typedTenant is the tenant that the request names, even if that is none, or else the browser's last.
func typedTenant(r *ui.Request) string {
	if r.Sent("tenant") != nil || r.Request().Method != http.MethodGet {
		return strings.TrimSpace(r.Value("tenant"))
	}
	return tenantCookie.Read(r)
}

// tenantField shows a tenant by its name, where that finds it again.
func (c *console) tenantField(r *ui.Request) ui.Field {
	field := ui.Field{Name: "tenant", Label: "Tenant", Value: typedTenant(r), Help: "Your tenant's name or id. System admins leave it empty."}
	if field.Value == authz.SystemTenant {
		field.Value = ""
	}
	if text.Required("tenant", &field.Value, text.MaxEmail) != nil {
		return field
	}
	if t, err := c.Tenants.Public(r.Ctx, field.Value); err == nil {
		if id, err := c.Tenants.Resolve(r.Ctx, t.Name); err == nil && id == t.ID {
			field.Value = t.Name
		}
	}
	return field
}
