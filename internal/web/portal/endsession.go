package portal

import (
	"cmp"
	"net/http"

	"github.com/gatehouse-id/gatehouse/internal/core/openid"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/web/entry"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const confirmLogoutPath = "/auth/logout"

var logoutParameters = []string{"id_token_hint", "client_id", "post_logout_redirect_uri", "state"}

// endSession is RP-initiated logout.
func (p *portal) endSession(r *ui.Request) error {
	if r.Request().Method != http.MethodPost {
		return p.signOutFor(r, r.Param("tenantId"), false)
	}
	// Another site's form comes without the cookie, which the next request has.
	var pairs []string
	for _, name := range logoutParameters {
		pairs = append(pairs, name, r.Value(name))
	}
	return r.Go(ui.Address(ui.Path("/oidc", r.Param("tenantId"), "logout"), pairs...))
}

func (p *portal) confirmLogout(r *ui.Request) error { return p.signOutFor(r, r.Value("tenant"), true) }

func (p *portal) signOutFor(r *ui.Request, tenantID string, confirmed bool) error {
	if err := p.brand(r, tenantID); err != nil {
		return err
	}
	asked, err := p.OpenID.AcceptLogout(r.Ctx, openid.Logout{
		TenantID: r.TenantID, ClientID: r.Value("client_id"), IDTokenHint: r.Value("id_token_hint"), ReturnTo: r.Value("post_logout_redirect_uri"),
	})
	if err != nil {
		return err
	}
	// A session that the policy refuses just now must end too.
	held, err := p.Authn.SessionOf(r.Ctx, credential(r), r.Actor.Client)
	if err != nil && !isRefusal(err) {
		return err
	}
	var own *session.Session
	if held.TenantID == r.TenantID {
		if r.GuardSession(sessionCookie.Read(r)) != nil {
			return p.askToSignOut(r, http.StatusForbidden) // the question was asked of an earlier session
		}
		if own = &held; !confirmed && !asked.MatchesSession(held) {
			return p.askToSignOut(r, http.StatusOK)
		}
	}
	if err := p.OpenID.SignOut(r.Ctx, asked, own, r.Actor.Client); err != nil {
		return err
	}
	if own != nil {
		sessionCookie.Clear(r)
	}
	if asked.ReturnTo != "" {
		return r.Go(withQuery(asked.ReturnTo, "state", r.Value("state")))
	}
	return r.Card(http.StatusOK, ui.Form{Title: "Signed out", Intro: "You can close this page.", Links: []ui.Action{{Label: "Sign in again", URL: r.Frame.Home}}})
}

func (p *portal) askToSignOut(r *ui.Request, status int) error {
	now, err := p.current(r)
	if err != nil {
		return err
	}
	form := entry.AskToSignOut(r, confirmLogoutPath, cmp.Or(now.Actor.Email, p.Sessions.ReadCookie(sessionCookie.Read(r)).Email), hubPath)
	form.Fields = append(form.Fields, ui.Hidden("tenant", r.TenantID))
	for _, name := range logoutParameters {
		form.Fields = append(form.Fields, ui.Hidden(name, r.Value(name)))
	}
	return r.Card(status, form)
}
