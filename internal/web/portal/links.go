package portal

import (
	"net/http"
	"slices"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/core/selfservice"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/web/entry"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

// linkPage is the page of a mailed link. Opening it spends nothing, since mail scanners open links
// too; only its button does.
type linkPage struct {
	path string
	flow selfservice.Flow
	form func(r *ui.Request, link selfservice.Link, preview selfservice.Preview) (ui.Form, error)
	act  func(r *ui.Request, link selfservice.Link) error
}

func (p *portal) linkRoutes(routes *ui.Routes) {
	for _, page := range []linkPage{
		{selfservice.Verification.Page, selfservice.Verification, verifyForm, p.verifyAddress},
		{selfservice.RejectPage, selfservice.Verification, rejectForm, p.rejectRegistration},
		{selfservice.Reset.Page, selfservice.Reset, resetForm, p.resetPassword},
		{selfservice.Invitation.Page, selfservice.Invitation, p.invitationForm, p.acceptInvitation},
	} {
		var card ui.Routes
		card.Card(page.path, func(r *ui.Request) (ui.Form, error) { return p.linkForm(r, page) },
			func(r *ui.Request) error { return page.act(r, linkOf(r, page.flow)) })
		for _, route := range card {
			routes.Add(route.Pattern, route.Power, func(r *ui.Request) error {
				// The system tenant's accounts are there for the console.
				if r.TenantID == authz.SystemTenant && r.Value("redirect") == "" {
					r.Request().Form.Set("redirect", entry.ConsoleHome)
				}
				if err := route.Handler(r); !fault.HasCode(err, onetime.CodeSpent) {
					return err
				}
				return p.offerNewLink(r, page)
			})
		}
	}
}

func linkOf(r *ui.Request, flow selfservice.Flow) selfservice.Link {
	address := selfservice.Address{TenantID: r.TenantID, Email: r.Value("email"), Client: r.Actor.Client}
	return selfservice.Link{Address: address, Token: r.Value(flow.Parameter)}
}

func (p *portal) linkForm(r *ui.Request, page linkPage) (ui.Form, error) {
	link := linkOf(r, page.flow)
	preview, err := p.SelfService.Preview(r.Ctx, page.flow, link)
	if err != nil {
		return ui.Form{}, err
	}
	form, err := page.form(r, link, preview)
	form.Fields = slices.Concat(form.Fields, p.steps.Hidden(r), []ui.Field{ui.Hidden("email", link.Email), ui.Hidden(page.flow.Parameter, link.Token)})
	return form, err
}

// offerNewLink answers a link that no longer works. What it offers does not depend on whether the account exists.
func (p *portal) offerNewLink(r *ui.Request, page linkPage) error {
	policy, err := p.Settings.ForTenant(r.Ctx, r.TenantID)
	if err != nil {
		return err
	}
	email := text.Clip(r.Value("email"), text.MaxEmail)
	r.CardState.Address = step(r, page.path, "email", email, page.flow.Parameter, r.Value(page.flow.Parameter))
	var form ui.Form
	again := func(path string, pairs ...string) {
		form.Links = []ui.Action{entry.Submit("Mail me a new link", step(r, path, append(pairs, "email", email)...))}
	}
	switch {
	case page.flow.Page == selfservice.Verification.Page:
		form.Intro = "If you were changing your address, ask for that again under My account."
		again(resendPath)
	case policy.Allows(settings.Password):
		again(forgotPath)
	case policy.Allows(settings.Email):
		again(signInPath, "method", "link")
	default:
		form.Intro = "If you cannot sign in, ask an admin for a new invitation."
	}
	if form, err = p.withWayOn(r, form); err != nil {
		return err
	}
	return entry.DeadLink(r, form)
}

// withWayOn ends a dead link's card with a sign-in or, if its owner is signed in already, with their destination.
func (p *portal) withWayOn(r *ui.Request, form ui.Form) (ui.Form, error) {
	onward := startAddress(r, "email", text.Clip(r.Value("email"), text.MaxEmail))
	now, err := p.current(r)
	if !now.signedIn() || now.Actor.TenantID != r.TenantID || !entry.Expects(r, now.Actor.Email) {
		form.Footer = []ui.Action{{Label: "Sign in", URL: onward}}
		return form, err
	}
	form.Intro = "You are signed in as " + now.Actor.Email + "."
	for i := range form.Links {
		form.Links[i].Primary = false
	}
	form.Links = slices.Insert(form.Links, 0, ui.Action{Label: "Continue", URL: onward, Primary: true})
	return form, nil
}

func verifyForm(r *ui.Request, link selfservice.Link, preview selfservice.Preview) (ui.Form, error) {
	form := ui.Form{Title: "Verify your address", Intro: "Confirm that " + link.Email + " is yours.", Submit: "Verify"}
	if preview.Account.HasUnprovenPassword() {
		form.Note = "A password was chosen when this address signed up. Verify only if you chose it."
		form.Links = []ui.Action{{Label: "This was not me", URL: r.URL(selfservice.RejectPage, "email", link.Email, selfservice.Verification.Parameter, link.Token)}}
	}
	return form, nil
}

func (p *portal) verifyAddress(r *ui.Request, link selfservice.Link) error {
	proof, err := p.SelfService.Verify(r.Ctx, link)
	if err != nil {
		return err
	}
	return p.goOnAs(r, proof, entry.DoneVerified)
}

func rejectForm(_ *ui.Request, link selfservice.Link, _ selfservice.Preview) (ui.Form, error) {
	return ui.Form{
		Title: "This was not you?", Submit: "It was not me", Danger: true,
		Intro: "Someone signed up as " + link.Email + ". We can make sure that their password never works.",
	}, nil
}

func (p *portal) rejectRegistration(r *ui.Request, link selfservice.Link) error {
	if err := p.SelfService.RejectRegistration(r.Ctx, link); err != nil {
		return err
	}
	r.CardState.Address = startAddress(r, "email", link.Email)
	return r.Card(http.StatusOK, ui.Form{
		Title: "Thank you", Intro: "That password will never work. If you want an account later, ask for a password reset.", Footer: backToSignIn(r),
	})
}

func passwordForm(title, submit string, link selfservice.Link, preview selfservice.Preview) ui.Form {
	form := ui.Form{Title: title, Intro: "For " + link.Email + ".", Submit: submit, Fields: []ui.Field{ui.NewPassword("password", "New password", true)}}
	if has := preview.Factors; has.OnlyMailedCodes() && has.RecoveryCodes > 0 {
		form.Note = "Have a recovery code ready. Your second factor is a mailed code, which cannot follow a password that was set by mail. " +
			"Without one, you will need an admin to get back in."
	} else if has.OnlyMailedCodes() {
		form.Note = "Your second factor is a mailed code, which cannot follow a password that was set by mail, and you have no recovery code left. " +
			"If you go on, you will need an admin to get back in."
	}
	return form
}

func resetForm(_ *ui.Request, link selfservice.Link, preview selfservice.Preview) (ui.Form, error) {
	return passwordForm("Choose a new password", "Set password", link, preview), nil
}

func (p *portal) resetPassword(r *ui.Request, link selfservice.Link) error {
	proof, err := p.SelfService.ResetPassword(r.Ctx, link, r.Value("password"))
	if err != nil {
		return err
	}
	if err := p.own.KeepDeviceKnown(r, r.TenantID, proof.Owner().ID); err != nil {
		return err
	}
	return p.goOnAs(r, proof, entry.DoneReset)
}

// invitationForm offers each way in which a newcomer can sign in here.
func (p *portal) invitationForm(r *ui.Request, link selfservice.Link, preview selfservice.Preview) (ui.Form, error) {
	form := passwordForm("Accept your invitation", "Accept", link, preview)
	policy, err := p.Settings.ForTenant(r.Ctx, r.TenantID)
	if err == nil && policy.Allows(settings.Provider) {
		flow := append(carry(r), "email", link.Email, selfservice.Invitation.Parameter, link.Token)
		form.Links, err = p.steps.ProviderButtons(r, http.MethodPost, r.TenantID, "", flow...)
	}
	if !policy.Allows(settings.Password) {
		form.Fields = nil
		// Accepting by itself would spend the link, and leave no way in.
		if !policy.Allows(settings.Email) && len(form.Links) > 0 {
			form.Submit = ""
		}
	}
	return form, err
}

func (p *portal) acceptInvitation(r *ui.Request, link selfservice.Link) error {
	proof, err := p.SelfService.Accept(r.Ctx, link, r.Value("password"))
	if err != nil {
		return err
	}
	return p.goOnAs(r, proof, entry.DoneAccepted)
}
