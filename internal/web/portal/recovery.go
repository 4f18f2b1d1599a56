package portal

import (
	"fmt"
	"net/http"

	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const (
	forgotPath = "/public/forgot"
	signUpPath = "/public/signup"
	resendPath = "/public/resend"
)

// recoveryRoutes is the pages that ask for a mailed link other than a sign-in's.
func (p *portal) recoveryRoutes(routes *ui.Routes) {
	p.mailCard(routes, forgotPath, p.forgotForm, func(r *ui.Request) error { return p.SelfService.Forgot(r.Ctx, mailbox(r)) },
		"If %s has an account at %s, a link is on its way. It works once, for an hour.", forgotPath)
	p.mailCard(routes, signUpPath, p.signUpForm, func(r *ui.Request) error {
		_, err := p.SelfService.Register(r.Ctx, mailbox(r), r.Value("password"))
		return err
	}, "Open the link that we mailed to %s, and your account at %s is ready.", resendPath)
	p.mailCard(routes, resendPath, p.resendForm, func(r *ui.Request) error { return p.SelfService.Resend(r.Ctx, mailbox(r)) },
		"If %s still awaits verification at %s, a new link is on its way. If it is verified already, just sign in.", resendPath)
}

// mailCard adds a form that mails a link, and the card that follows it. report takes the address and the
// tenant's name, and again is where to ask for another mail.
func (p *portal) mailCard(routes *ui.Routes, path string, form func(*ui.Request) (ui.Form, error), send ui.Handler, report, again string) {
	sent := func(r *ui.Request) ui.Form {
		email := text.Clip(r.Value("email"), text.MaxEmail)
		r.CardState.Address = step(r, path, "email", email, "sent", "true")
		return ui.Form{
			Title: "Check your mail", Intro: fmt.Sprintf(report, email, r.Frame.Brand),
			Links: []ui.Action{ui.Posts("Send it again", step(r, again, "email", email))}, Footer: append(backToSignIn(r), otherTenant(r)...),
		}
	}
	routes.Card(path, func(r *ui.Request) (ui.Form, error) {
		if r.On("sent") {
			return sent(r), text.Email("email", new(r.Value("email")))
		}
		return form(r)
	}, func(r *ui.Request) error {
		if err := send(r); err != nil {
			return err
		}
		return r.Card(http.StatusOK, sent(r))
	})
}

func (p *portal) forgotForm(r *ui.Request) (ui.Form, error) {
	return ui.Form{
		Title: "Forgot your password?", Intro: "We mail you a link with which to choose a new one.", Submit: "Mail me a link",
		Fields: append(p.steps.Hidden(r), emailField(r)), Footer: backToSignIn(r),
	}, p.Authn.CheckMethod(r.Ctx, r.TenantID, settings.Password)
}

func (p *portal) resendForm(r *ui.Request) (ui.Form, error) {
	return ui.Form{
		Title: "Verify your address", Intro: "We mail you a new link, in place of any that you had.", Submit: "Mail me a link",
		Fields: append(p.steps.Hidden(r), emailField(r)), Footer: backToSignIn(r),
	}, nil
}

func (p *portal) signUpForm(r *ui.Request) (ui.Form, error) {
	open, err := p.SelfService.IsOpen(r.Ctx, r.TenantID)
	if err == nil && !open {
		err = fault.New(fault.Forbidden, "accounts here are made by invitation; ask an admin for one")
	}
	if err != nil {
		return ui.Form{}, err
	}
	form := ui.Form{Title: "Create an account", Submit: "Create account", Footer: backToSignIn(r), Fields: append(p.steps.Hidden(r), emailField(r))}
	usesPasswords, err := p.SelfService.UsesPasswords(r.Ctx, r.TenantID)
	if usesPasswords {
		form.Fields = append(form.Fields, ui.NewPassword("password", "Password", true))
	}
	if fault.Is(r.CardState.Failure, fault.Conflict) {
		form.Links = []ui.Action{{Label: "Sign in instead", URL: startAddress(r, "email", r.Value("email"))}}
		// Not the verification mail: the account may be a stranger's, whose password that would confirm.
		if usesPasswords {
			form.Links = append(form.Links, ui.Posts("Mail me a link to choose a password", step(r, forgotPath, "email", r.Value("email"))))
		}
	}
	return form, err
}

func backToSignIn(r *ui.Request) []ui.Action {
	return []ui.Action{{Label: "Back to sign-in", URL: startAddress(r, "email", r.Value("email"))}}
}

// otherTenant offers to name another tenant, unless an application has decided which it is.
func otherTenant(r *ui.Request) []ui.Action {
	if r.Value("app") != "" || forConsole(r) {
		return nil
	}
	address := ui.Address(tenantChoicePath, "from", r.TenantID, "redirect", r.Value("redirect"), "email", r.Value("email"))
	return []ui.Action{{Label: "Sign in to another tenant", URL: address}}
}
