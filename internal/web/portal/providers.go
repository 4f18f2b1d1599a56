package portal

import (
	"cmp"
	"net/url"
	"strconv"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/selfservice"
	"github.com/gatehouse-id/gatehouse/internal/core/social"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/web/entry"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const dashboardPath = "/login/dashboard"

// providerFlow sends the whole flow along, to be taken up when the browser comes back.
func providerFlow(r *ui.Request) social.Flow {
	flow := social.Flow{Provider: r.Param("provider"), Browser: entry.MarkBrowser(r), Return: step(r, signInPath)}
	if seconds, err := strconv.ParseUint(r.Value("max_age"), 10, 64); err == nil {
		flow.MaxAge = &seconds
	}
	return flow
}

func (p *portal) providerStartRoutes(routes *ui.Routes) {
	start := func(r *ui.Request) error {
		app, err := p.application(r)
		if err != nil {
			return err
		}
		address, err := p.Social.Begin(r.Ctx, r.Actor.Client, r.TenantID, app.ID, providerFlow(r))
		return redirectUnlessError(r, address, err)
	}
	routes.Add("GET "+entry.OAuthPath+"/{provider}", authz.None, func(r *ui.Request) error {
		if forConsole(r) {
			return r.Go(startAddress(r))
		}
		// A provider that is down shows on the sign-in page, beside the ways that still work.
		return ui.Card{Form: p.signInForm, Submit: start}.Handle(r)
	})
	// The console's flow and an invitation's start by POST. Otherwise another site could replace an admin's session
	// with one of its own, or have a visitor's identity linked to its own account.
	routes.Add("POST "+entry.OAuthPath+"/{provider}", authz.None, func(r *ui.Request) error {
		link := linkOf(r, selfservice.Invitation)
		if link.Token == "" {
			return start(r)
		}
		r.Frame.Home = step(r, selfservice.Invitation.Page, "email", link.Email, selfservice.Invitation.Parameter, link.Token)
		address, err := p.Social.BeginAccept(r.Ctx, link, providerFlow(r))
		return redirectUnlessError(r, address, err)
	})
}

func (p *portal) providerCallbackRoutes(routes *ui.Routes) {
	routes.Add("GET "+entry.OAuthPath+"/{provider}/callback", authz.None, p.providerCallback)
	routes.Add("GET "+dashboardPath, authz.None, func(r *ui.Request) error {
		if r.Value("token") == "" {
			return r.Go(hubPath)
		}
		if err := p.brand(r, r.Value("tenant")); err != nil && !fault.Is(err, fault.NotFound) {
			return err
		}
		return p.useLoginCode(r, r.Value("token"), entry.BrowserCookie.Read(r))
	})
}

func (p *portal) providerCallback(r *ui.Request) error {
	now, err := p.current(r)
	if err != nil {
		return err
	}
	actor := r.Actor
	if now.signedIn() {
		actor = now.Actor
	}
	result, err := p.Social.Finish(r.Ctx, actor, social.Callback{
		Provider: r.Param("provider"), Browser: entry.BrowserCookie.Read(r), State: r.Value("state"), Code: r.Value("code"), Issuer: r.Value("iss"),
	})
	if result.TenantID == "" {
		return err
	}
	// From here on the flow counts, and nothing that the provider has added.
	_, flow, _ := strings.Cut(result.Return, "?")
	r.Request().Form, _ = url.ParseQuery(flow) // this server wrote it
	if err := cmp.Or(p.brand(r, result.TenantID), err); err != nil {
		return err
	}
	if result.Token == "" {
		return r.Go(accountPath)
	}
	return r.Go(step(r, dashboardPath, "token", result.Token))
}
