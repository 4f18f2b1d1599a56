package portal

import (
	"net/url"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/selfservice"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
	"github.com/gatehouse-id/gatehouse/internal/web/entry"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

// A sign-in's flow is its tenant, application and destination. It lives in the address or the form of each
// page, and in the links that are mailed from there, so that no other tab or person inherits it.

// carry is what each step of a sign-in passes on to the next.
func carry(r *ui.Request) []string {
	return []string{
		"tenant", r.TenantID, "app", r.Value("app"), "redirect", r.Value("redirect"), "prompt", r.Value("prompt"), "max_age", r.Value("max_age"),
	}
}

// step is the address of another page of the same sign-in.
func step(r *ui.Request, path string, pairs ...string) string {
	return ui.Address(path, append(carry(r), pairs...)...)
}

func forConsole(r *ui.Request) bool { return entry.InConsole(r.Value("redirect")) }

// startAddress is the sign-in page of the flow.
func startAddress(r *ui.Request, pairs ...string) string {
	if forConsole(r) {
		return step(r, entry.ConsoleSignIn, pairs...)
	}
	return step(r, signInPath, pairs...)
}

// mailbox is the address in the form, with the flow for a link that is mailed there. A destination that only this
// browser may go on to travels as "resume", beside a "redirect" that will do in any other.
func mailbox(r *ui.Request) selfservice.Address {
	address := selfservice.Address{TenantID: r.TenantID, Email: r.Value("email"), Client: r.Actor.Client}
	page := ui.LocalPath(r.Value("redirect"), "")
	anywhere := portablePage(page, r.Value("app"))
	pairs := []string{"app", r.Value("app"), "redirect", anywhere}
	if page != anywhere && len(page) <= entry.MaxMailedPage && !strings.HasPrefix(page, enterPath+"?") {
		pairs = append(pairs, "resume", page, "browser", secret.Digest(entry.MarkBrowser(r)))
	}
	address.Return = selfservice.Return{Query: ui.Query(pairs...), Hosted: forConsole(r)}
	return address
}

// portablePage stands in for a page in another browser: the page itself, or the application, which then begins a
// sign-in of its own and finds the person signed in.
func portablePage(page, clientID string) string {
	if page == "" || entry.Portable(page) {
		return page
	}
	if clientID == "" {
		return ""
	}
	if asked, err := url.Parse(page); err == nil && asked.Path == enterPath && len(page) <= entry.MaxMailedPage {
		site := siteAddress(clientID, asked.Query().Get("rd"))
		return strings.TrimSuffix(site+"#"+asked.EscapedFragment(), "#")
	}
	return siteAddress(clientID, "")
}

// fromMail takes up the flow that a mailed link carries.
func (p *portal) fromMail(route ui.Route) ui.Handler {
	inTenant := p.inTenant(route)
	return func(r *ui.Request) error {
		form := r.Request().Form
		if held := entry.BrowserCookie.Read(r); held != "" && secret.Equal(r.Value("browser"), secret.Digest(held)) {
			form.Set("redirect", r.Value("resume"))
		}
		// The link is good for longer than the application may last.
		if _, err := p.application(r); fault.Is(err, fault.NotFound) {
			form.Del("app")
			form.Del("redirect")
		}
		return inTenant(r)
	}
}

// useLoginCode signs in with what a provider or a mailed link has proved: here, or in the console.
func (p *portal) useLoginCode(r *ui.Request, code, browserSecret string) error {
	if forConsole(r) {
		return r.Go(step(r, entry.ConsoleContinue, "token", code, "email", r.Value("email"), "done", r.Value("done")))
	}
	live, err := p.SignIn.WithLoginCode(r.Ctx, attempt(r), code, browserSecret)
	return p.steps.Finish(r, live, err)
}

// goOnAs follows a redeemed link with a sign-in as its owner, whoever was signed in before. Where the policy does
// not allow that, it leads to their sign-in page, which says what the link has done.
func (p *portal) goOnAs(r *ui.Request, proof selfservice.Proof, done string) error {
	owner := proof.Owner()
	r.Request().Form.Set("email", owner.Email)
	r.Request().Form.Set("done", done)
	now, err := p.current(r)
	if err != nil {
		return err
	}
	byHand := startAddress(r, "email", owner.Email, "done", done)
	if now.signedIn() && now.Actor.Is(owner.TenantID, owner.ID) && !forConsole(r) {
		return r.Go(byHand) // which goes straight on
	}
	browser := entry.MarkBrowser(r)
	code, err := p.SelfService.LoginCode(r.Ctx, proof, browser)
	if err != nil || code == "" {
		return redirectUnlessError(r, byHand, err)
	}
	// The link is spent, so a refusal shows on the sign-in page.
	return ui.Card{Form: p.signInForm, Submit: func(r *ui.Request) error {
		if err := p.useLoginCode(r, code, browser); !fault.HasCode(err, settings.CodeMethodDisabled) {
			return err
		}
		return r.Go(byHand) // they did not ask to sign in this way, so it is no error
	}}.Handle(r)
}
