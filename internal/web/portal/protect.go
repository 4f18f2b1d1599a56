package portal

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/gatehouse-id/gatehouse/internal/core/application"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/web/entry"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

// The names under which protect puts the person in the request's context.
const (
	keyEmail   = "email"
	keyAccount = "saas_uuid"
	keyTenant  = "saas_id"
)

var navigation = []ui.NavLink{
	{Label: "Home", Icon: "house", URL: hubPath},
	{Label: "My applications", Icon: "grid", URL: appsPath},
	{Label: "My account", Icon: "person-circle", URL: accountPath},
}

// protect is the one check on /saas, /mapp and /end-user: the cookie, the CSRF token, then the power.
func (p *portal) protect(route ui.Route) ui.Handler {
	return func(r *ui.Request) error {
		ctx, actor, err := p.Authn.Establish(r.Ctx, credential(r), r.Actor.Client)
		if isRefusal(err) {
			return p.refuse(r, err)
		}
		if err != nil {
			return err
		}
		r.Ctx, r.Actor = ctx, actor
		r.Set(keyEmail, actor.Email)
		r.Set(keyAccount, actor.AccountID)
		r.Set(keyTenant, actor.TenantID)
		r.TenantID, r.Frame.Home, r.Decorate = actor.TenantID, hubPath, p.decorate
		if err := r.GuardSession(sessionCookie.Read(r)); err != nil {
			if r.Request().URL.Path == logoutPath && !r.IsHTMX() {
				return p.confirmStaleSignOut(r)
			}
			return err
		}
		if err := actor.Require(r.TenantID, route.Power); err != nil {
			return err
		}
		if err = route.Handler(r); fault.Is(err, fault.Unauthenticated) {
			return p.refuse(r, err)
		}
		return err
	}
}

// refuse sends a person to sign in or, where that cannot help, says why.
func (p *portal) refuse(r *ui.Request, refusal error) error {
	// The request's context would have each transaction refuse the session again.
	r.Ctx = r.Request().Context()
	cookie, back := sessionCookie.Read(r), r.Here()
	tenantID := p.Sessions.ReadCookie(cookie).TenantID
	toSignIn := fault.HasCode(refusal, session.CodeEnded) || fault.HasCode(refusal, authz.CodeSecondFactor)
	// These two sessions work again once the factor is given, or the tenant is resumed.
	keepCookie := fault.HasCode(refusal, authz.CodeSecondFactor) || fault.HasCode(refusal, settings.CodeSuspended)
	if r.Request().URL.Path == logoutPath {
		back = ""
		if r.GuardSession(cookie) == nil && !fromElsewhere(r) {
			if err := p.steps.SignOut(r); err != nil {
				return err
			}
			keepCookie = false
		}
	}
	// A page that a script fetched learns the reason when it is loaded whole.
	if r.IsHTMX() && !toSignIn {
		return r.Go(ui.LocalPath(r.Here(), hubPath))
	}
	if cookie != "" && !keepCookie {
		rememberTenant(r, tenantID)
		sessionCookie.Clear(r)
	}
	if toSignIn {
		return r.Go(ui.Address(signInPath, "tenant", cmp.Or(r.Value("tenant"), tenantID), "redirect", back))
	}
	if err := p.brand(r, tenantID); fault.Is(err, fault.NotFound) {
		r.Frame.Home = signInPath
	} else if err != nil {
		return err
	}
	page := ui.Form{Title: "No access", Intro: ui.Sentence(refusal.Error()), Links: []ui.Action{{Label: "Sign in", URL: r.Frame.Home}}}
	if fault.HasCode(refusal, "account-gone") {
		page.Title = "Account not found"
	}
	if keepCookie {
		page.Links = []ui.Action{{Label: "Try again", URL: ui.LocalPath(back, hubPath)}, {Label: "Sign out", URL: logoutPath}}
	}
	return r.Card(http.StatusUnauthorized, page)
}

func (p *portal) decorate(r *ui.Request) error {
	links := slices.Clone(navigation)
	for i := range links {
		links[i].Current = links[i].URL == r.Request().URL.Path
	}
	t, err := p.Tenants.Public(r.Ctx, r.TenantID)
	r.Frame.Brand, r.Frame.Nav, r.Frame.Account = t.Brand(), []ui.NavGroup{{Links: links}}, accountPath
	r.Frame.Who, _ = r.Get(keyEmail).(string)
	return err
}

func (p *portal) logoutRoutes(routes *ui.Routes) {
	routes.Add("POST "+logoutPath, authz.None, p.logout)
	routes.Add("GET "+logoutPath, authz.None, func(r *ui.Request) error {
		if r.Request().Method == http.MethodGet && !fromElsewhere(r) {
			return p.logout(r)
		}
		if err := p.decorate(r); err != nil {
			return err
		}
		return r.Card(http.StatusOK, entry.AskToSignOut(r, logoutPath, r.Actor.Email, hubPath))
	})
}

// confirmStaleSignOut answers a tab that was drawn for an earlier session, which may have been someone else's.
func (p *portal) confirmStaleSignOut(r *ui.Request) error {
	if err := p.decorate(r); err != nil {
		return err
	}
	r.CardState.Address = hubPath
	return r.Card(http.StatusForbidden, entry.AskToSignOut(r, logoutPath, r.Actor.Email, hubPath))
}

// fromElsewhere reports whether another site led the browser here.
func fromElsewhere(r *ui.Request) bool {
	if site := r.Request().Header.Get("Sec-Fetch-Site"); site != "" {
		return site != "same-origin" && site != "none"
	}
	referrer := r.Request().Referer()
	return referrer != "" && application.Origin(referrer) != r.Site.PublicURL
}

func (p *portal) logout(r *ui.Request) error {
	if err := p.Sessions.End(r.Ctx, r.Actor, r.TenantID, r.Actor.SessionID); err != nil {
		return err
	}
	sessionCookie.Clear(r)
	rememberTenant(r, r.TenantID)
	return r.Go(ui.Address(signInPath, "tenant", r.TenantID))
}
