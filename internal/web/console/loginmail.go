package console

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/core/selfservice"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/signin"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/web/entry"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const (
	magicLinkPath = "/gui/magic-link-login"
	forgotPath    = "/gui/forgot"
)

// loginMailRoutes is the ways back in through a mailbox.
func (c *console) loginMailRoutes(routes *ui.Routes) {
	c.mailCard(routes, magicLinkPath, ui.Form{Title: "Sign in by a mailed link", Intro: "This works if you have turned it on under My account."},
		"If %s signs in to the console by link, one is on its way. It works once, for 10 minutes.",
		func(r *ui.Request, tenantID string) error {
			attempt := signin.Attempt{TenantID: tenantID, Channel: session.ChannelConsole, Client: r.Actor.Client}
			page := consolePage(r)
			if page == home {
				page = ""
			}
			return c.SignIn.RequestLink(r.Ctx, attempt, r.Value("email"), page)
		})
	c.mailCard(routes, forgotPath, ui.Form{Title: "Forgot your password?", Intro: "We mail you a link with which to choose a new one."},
		"If %s has an account, a link is on its way. It works once, for an hour.",
		func(r *ui.Request, tenantID string) error {
			back := selfservice.Return{Query: url.Values{"redirect": {consolePage(r)}}, Hosted: true}
			return c.SelfService.Forgot(r.Ctx, selfservice.Address{TenantID: tenantID, Email: r.Value("email"), Client: r.Actor.Client, Return: back})
		})

	// The link only shows a button: a mail scanner then spends nothing, and the sign-in starts on this
	// site, so that the Strict cookie comes along to the next page.
	card := ui.Card{Form: func(r *ui.Request) (ui.Form, error) {
		owner, err := c.SignIn.PeekLink(r.Ctx, r.Value("token"))
		fields := []ui.Field{
			ui.Hidden("token", r.Value("token")), ui.Hidden("redirect", r.Value("redirect")),
			ui.Hidden("tenant", owner.TenantID), ui.Hidden("email", owner.Email),
		}
		return ui.Form{Title: loginTitle, Intro: "As " + owner.Email + ".", Action: signin.LinkPage, Submit: "Sign in", Fields: fields}, err
	}, Submit: func(r *ui.Request) error {
		live, err := c.SignIn.WithLink(r.Ctx, signin.Attempt{Channel: session.ChannelConsole, Client: r.Actor.Client}, r.Value("token"))
		return c.steps.Finish(r, live, err)
	}}
	routes.Add("GET "+signin.LinkPage, authz.None, orNewLink(card.Show))
	routes.Add("POST "+signin.LinkPage, authz.None, orNewLink(card.Handle))
}

func orNewLink(handler ui.Handler) ui.Handler {
	return func(r *ui.Request) error {
		if err := handler(r); !fault.HasCode(err, onetime.CodeSpent) {
			return err
		}
		return entry.DeadLink(r, ui.Form{
			Links:  []ui.Action{{Label: "Mail me a new link", URL: sameSignIn(r, magicLinkPath), Primary: true}},
			Footer: []ui.Action{{Label: "Go to the console", URL: consolePage(r)}},
		})
	}
}

// mailCard adds a form that mails a link, and the card that follows it. report takes the address and its tenant.
func (c *console) mailCard(routes *ui.Routes, path string, form ui.Form, report string, send func(r *ui.Request, tenantID string) error) {
	sent := func(r *ui.Request) ui.Form {
		whose := "the system admin " + text.Clip(r.Value("email"), text.MaxEmail)
		if tenant := c.tenantField(r).Value; tenant != "" {
			whose = text.Clip(r.Value("email"), text.MaxEmail) + ", of " + text.Clip(tenant, text.MaxName) + ","
		}
		r.CardState.Address = ui.Address(path, "sent", "true", "email", r.Value("email"), "redirect", r.Value("redirect")) +
			"&tenant=" + url.QueryEscape(r.Value("tenant")) // even if empty, or the browser's last would show
		return ui.Form{
			Title: "Check your mail", Intro: fmt.Sprintf(report, whose),
			Links: []ui.Action{{Label: "Ask again, or for another tenant", URL: sameSignIn(r, path)}, {Label: "Use a password", URL: loginAddress(r)}},
		}
	}
	routes.Card(path, func(r *ui.Request) (ui.Form, error) {
		if r.On("sent") {
			// The card repeats these, and must not lend its voice to any other text.
			_, err := c.mailTenant(r)
			return sent(r), cmp.Or(err, text.Email("email", new(r.Value("email"))))
		}
		shown := form
		shown.Submit, shown.Links = "Mail me a link", []ui.Action{{Label: "Use a password", URL: loginAddress(r)}}
		shown.Fields = []ui.Field{
			{Name: "email", Label: "E-mail", Type: "email", Value: r.Value("email"), Required: true, Autocomplete: "email"},
			c.tenantField(r), ui.Hidden("redirect", r.Value("redirect")),
		}
		return shown, nil
	}, func(r *ui.Request) error {
		tenantID, err := c.mailTenant(r)
		if err != nil {
			return err
		}
		if err := send(r, tenantID); err != nil {
			return err
		}
		return r.Card(http.StatusOK, sent(r))
	})
}

// mailTenant returns the id of the tenant that the form names, which must exist, or else the system's.
func (c *console) mailTenant(r *ui.Request) (string, error) {
	if strings.TrimSpace(r.Value("tenant")) == "" {
		return authz.SystemTenant, nil
	}
	named, err := c.steps.NamedTenant(r, "tenant")
	return named.ID, err
}
