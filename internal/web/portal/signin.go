package portal

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/selfservice"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/core/signin"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/web/entry"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

func (p *portal) signInRoutes(routes *ui.Routes) {
	routes.Card(signInPath, p.signInForm, p.signIn)
	routes.Replace("GET "+signInPath, p.showSignIn)
}

func (p *portal) showSignIn(r *ui.Request) error {
	if r.Value("redirect") != "" && ui.LocalPath(r.Value("redirect"), "") == "" {
		r.Frame.Home = r.URL(signInPath)
		return fault.New(fault.Invalid, "the page to return to is not on this server")
	}
	now, err := p.current(r)
	if err != nil {
		return err
	}
	anyTenant := r.Value("tenant") == "" && r.Value("app") == ""
	resumable := r.Value("prompt") != "login" && (anyTenant || p.Sessions.ReadCookie(sessionCookie.Read(r)).TenantID == r.TenantID)
	// A session that is bound to one application will not do for anything else.
	if resumable && now.signedIn() && entry.Expects(r, now.Actor.Email) && cmp.Or(now.Actor.ClientID, r.Value("app")) == r.Value("app") {
		return r.Go(p.steps.Destination(r))
	}
	// One person's sign-in must not lead to another's second factor.
	resumable = resumable && entry.Expects(r, p.Sessions.ReadCookie(sessionCookie.Read(r)).Email)
	if !resumable || !fault.HasCode(now.refusal, authz.CodeSecondFactor) {
		return ui.Card{Form: p.signInForm}.Show(r)
	}
	r.Request().Form.Set("prompt", "login") // so that "Start again" leads to the form
	if asked, err := p.steps.StepUp(r); asked {
		return err
	}
	form, err := p.signInForm(r)
	if err != nil {
		return err
	}
	form.Note = entry.SecondFactorNote
	return r.Card(http.StatusOK, form)
}

func signInAgain(r *ui.Request) string {
	return ui.Address(signInPath, "tenant", r.TenantID, "redirect", accountPath, "email", r.Actor.Email, "prompt", "login", "max_age", "0")
}

func emailField(r *ui.Request) ui.Field {
	return ui.Field{Name: "email", Label: "E-mail", Type: "email", Value: r.Value("email"), Required: true, Autocomplete: "username"}
}

// reasonSilentProvider brings someone back to the sign-in page after a provider let them through unasked.
const reasonSilentProvider = "silent-provider"

// signInForm offers the methods that the tenant allows.
func (p *portal) signInForm(r *ui.Request) (ui.Form, error) {
	app, err := p.application(r)
	if err != nil {
		return ui.Form{}, err
	}
	policy, err := p.Settings.ForTenant(r.Ctx, r.TenantID)
	if err != nil {
		return ui.Form{}, err
	}
	if err := policy.CheckActive(); err != nil {
		return ui.Form{}, err
	}
	entry.ReportDone(r)
	if r.Value("prompt") != "login" && r.Value("done") == "" {
		r.CardState.Resume = step(r, signInPath, "email", r.Value("email"))
	}
	form := p.firstFactorForm(r, policy.Policy)
	if fault.HasCode(r.CardState.Failure, "account-unverified") && strings.Contains(r.Value("email"), "@") {
		form.Links = slices.Insert(form.Links, 0, resendButton(r))
	}
	if app.Name != "" {
		form.Title = "Sign in to " + app.Name
	}
	if policy.Allows(settings.Passkey) {
		form.Links = append(form.Links, p.steps.PasskeyButton(r))
	}
	if r.Value("reason") == reasonSilentProvider {
		form.Note = "This application needs you to prove who you are now, and your provider did not say that it asked. Sign in another way."
		back := withQuery(ui.LocalPath(r.Value("redirect"), hubPath), "reason", reasonSilentProvider)
		form.Links = append(form.Links, ui.Action{Label: "Back to the application", URL: back})
	} else if policy.Allows(settings.Provider) {
		buttons, err := p.steps.ProviderButtons(r, "", r.TenantID, app.ID, carry(r)...)
		if err != nil {
			return ui.Form{}, err
		}
		form.Links = append(form.Links, buttons...)
	}
	if form.Submit == "" && len(form.Links) == 0 {
		form.Note = "Signing in here takes an outside provider, and none is set up. Tell an admin."
	}
	open, err := p.SelfService.IsOpen(r.Ctx, r.TenantID)
	if open && form.Submit != "" {
		form.Footer = append(form.Footer, ui.Action{Label: "Create an account", URL: step(r, signUpPath)})
	}
	form.Footer = append(form.Footer, otherTenant(r)...)
	return form, err
}

// firstFactorForm asks for a password, or for an address to mail a link to, or for nothing if neither is allowed.
func (p *portal) firstFactorForm(r *ui.Request, policy settings.Policy) ui.Form {
	password, link := policy.Allows(settings.Password), policy.Allows(settings.Email)
	form := ui.Form{Title: "Sign in", Action: signInPath, Submit: "Sign in", Fields: append(p.steps.Hidden(r), emailField(r))}
	switch {
	case link && (r.Value("method") == "link" || !password):
		form.Intro, form.Submit = "We mail you a link, and a code to type in its place.", "Mail me a link"
		form.Fields = append(form.Fields, ui.Hidden("method", "link"))
		if password {
			form.Links = []ui.Action{{Label: "Use a password", Icon: "key", URL: step(r, signInPath)}}
		}
	case password:
		form.Fields = append(form.Fields, ui.Field{Name: "password", Label: "Password", Type: "password", Required: !link, Autocomplete: "current-password"})
		form.Footer = []ui.Action{{Label: "Forgot your password?", URL: step(r, forgotPath)}}
		if link {
			form.Links = []ui.Action{{Label: "Mail me a link", Icon: "envelope", URL: step(r, signInPath, "method", "link")}}
		}
	default:
		return ui.Form{Title: form.Title}
	}
	return form
}

func attempt(r *ui.Request) signin.Attempt {
	return signin.Attempt{TenantID: r.TenantID, Channel: session.ChannelPortal, Client: r.Actor.Client}
}

func (p *portal) signIn(r *ui.Request) error {
	if r.Value("password") != "" {
		live, err := p.SignIn.WithPassword(r.Ctx, attempt(r), r.Value("email"), r.Value("password"))
		return p.steps.Finish(r, live, err)
	}
	address := mailbox(r)
	address.Hosted = true
	if err := p.SelfService.RequestCode(r.Ctx, address); err != nil {
		return err
	}
	r.CardState.Address = step(r, selfservice.Logon.Page, "email", r.Value("email"))
	return r.Card(http.StatusOK, p.typedCodeForm(r))
}

// resendButton is for someone who has shown that they know the unverified account's password.
func resendButton(r *ui.Request) ui.Action {
	button := ui.Posts("Send the verification mail again", step(r, resendPath, "email", r.Value("email")))
	button.Icon = "envelope"
	return button
}
