package portal

import (
	"cmp"

	"github.com/gatehouse-id/gatehouse/internal/core/selfservice"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/web/entry"
	"github.com/gatehouse-id/gatehouse/internal/web/own"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

// codeRoutes is the page of a mailed link, on which its code can also be typed.
func (p *portal) codeRoutes(routes *ui.Routes) {
	flow := selfservice.Logon
	routes.Card(flow.Page, func(r *ui.Request) (ui.Form, error) {
		if r.Value(flow.Parameter) == "" {
			return p.typedCodeForm(r), nil
		}
		if fault.HasCode(r.CardState.Failure, "wrong-credentials") {
			again := entry.Submit("Mail me a new link", step(r, signInPath, "method", "link", "email", r.Value("email")))
			r.CardState.Address = startAddress(r, "email", r.Value("email"))
			return p.withWayOn(r, ui.Form{Title: "This link no longer works", Links: []ui.Action{again}})
		}
		// Only the button tries the code, so that a mail scanner spends nothing.
		return ui.Form{
			Title: "Sign in", Intro: "As " + text.Clip(r.Value("email"), text.MaxEmail) + ".", Submit: "Sign in",
			Fields: append(p.steps.Hidden(r), ui.Hidden("email", r.Value("email")), ui.Hidden(flow.Parameter, r.Value(flow.Parameter))),
			Footer: []ui.Action{newLink(r)},
		}, nil
	}, p.signInWithCode)
}

func (p *portal) signInWithCode(r *ui.Request) error {
	usesPasswords, err := p.SelfService.UsesPasswords(r.Ctx, r.TenantID)
	if err != nil {
		return err
	}
	code := cmp.Or(r.Value("code"), r.Value(selfservice.Logon.Parameter))
	live, passwordRemoved, err := p.SignIn.WithCode(r.Ctx, attempt(r), r.Value("email"), code)
	if passwordRemoved && usesPasswords {
		r.Request().Form.Set("redirect", ui.Address(choosePasswordPath, "redirect", r.Value("redirect")))
	}
	return p.steps.Finish(r, live, err)
}

func newLink(r *ui.Request) ui.Action {
	return ui.Action{Label: "Mail me a new link", URL: step(r, signInPath, "method", "link", "email", r.Value("email"))}
}

func (p *portal) typedCodeForm(r *ui.Request) ui.Form {
	return ui.Form{
		Title: "Check your mail", Action: selfservice.Logon.Page, Submit: "Sign in",
		Intro:  "If this address has an account at " + r.Frame.Brand + ", a link is on its way. Open it, or type its code here. It works once, for 10 minutes.",
		Fields: append(p.steps.Hidden(r), emailField(r), own.CodeField()), Footer: append([]ui.Action{newLink(r)}, otherTenant(r)...),
	}
}
