package portal

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/zitadel/oidc/v3/pkg/oidc"
	"github.com/zitadel/oidc/v3/pkg/op"

	"github.com/gatehouse-id/gatehouse/internal/core/application"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/openid"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/web/middleware"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const (
	// issuerPath is where applications send people, also by a form on their own site.
	issuerPath = "/oidc/{tenantId}"
	// continuePath takes a request up again, after a sign-in or a question.
	continuePath = "/auth/authorize"
)

// openIDRoutes is the part of OpenID Connect that happens in the browser.
func (p *portal) openIDRoutes(routes *ui.Routes) {
	for _, method := range []string{"GET ", "POST "} {
		routes.Add(method+issuerPath+"/authorize", authz.None, p.authorize)
		routes.Add(method+continuePath, authz.None, p.continueAuthorizing)
		routes.Add(method+issuerPath+"/logout", authz.None, p.endSession)
	}
	routes.Add("POST "+confirmLogoutPath, authz.None, p.confirmLogout)
}

func (p *portal) authorize(r *ui.Request) error {
	if err := p.brand(r, r.Param("tenantId")); err != nil {
		return err
	}
	if err := middleware.Singular(r.Request().Form); err != nil {
		return err
	}
	prompts := strings.Fields(r.Value("prompt"))
	asked := openid.Request{
		TenantID: r.TenantID, ClientID: r.Value("client_id"), RedirectURI: r.Value("redirect_uri"), State: r.Value("state"), Nonce: r.Value("nonce"),
		Scopes: strings.Fields(r.Value("scope")), Challenge: r.Value("code_challenge"), LoginHint: r.Value("login_hint"),
		Silent: slices.Contains(prompts, oidc.PromptNone), Consent: slices.Contains(prompts, oidc.PromptConsent),
	}
	app, err := p.OpenID.CheckRedirect(r.Ctx, asked)
	if err != nil {
		return err
	}
	options, err := requestOptions(r, prompts)
	if err == nil {
		asked, err = p.OpenID.Accept(r.Ctx, app, asked, options)
	}
	if fault.Is(err, fault.Invalid) {
		return p.decline(r, asked, fault.From(err).Code, fault.From(err).Message)
	}
	if err != nil {
		return err
	}
	// Another site's form comes without the cookie, which the next request has.
	if r.Request().Method == http.MethodPost {
		address, err := p.continueAddress(asked)
		return redirectUnlessError(r, address, err)
	}
	return p.resolveAuthorization(r, asked, app)
}

func requestOptions(r *ui.Request, prompts []string) (options openid.RequestOptions, err error) {
	refuse := func(code, message string) (openid.RequestOptions, error) {
		return options, fault.New(fault.Invalid, "%s", message).Coded(code)
	}
	options = openid.RequestOptions{ChallengeMethod: r.Value("code_challenge_method"), IDTokenHint: r.Value("id_token_hint")}
	seconds, ageErr := strconv.ParseUint(r.Value("max_age"), 10, 0)
	switch {
	case r.Value("request") != "":
		return refuse("request_not_supported", "send the parameters in the query")
	case r.Value("request_uri") != "":
		return refuse("request_uri_not_supported", "send the parameters in the query")
	case r.Value("response_type") == "":
		return refuse(openid.CodeInvalidRequest, "response_type is required")
	case r.Value("response_type") != "code":
		return refuse("unsupported_response_type", "response_type must be code")
	case cmp.Or(r.Value("response_mode"), "query") != "query":
		return refuse(openid.CodeInvalidRequest, "response_mode must be query")
	case ageErr == nil:
		options.MaxAge = new(uint(seconds))
	case r.Value("max_age") != "":
		return refuse(openid.CodeInvalidRequest, "max_age must be a whole number of seconds")
	}
	if options.MaxAge, err = op.ValidateAuthReqPrompt(prompts, options.MaxAge); err != nil {
		return refuse(openid.CodeInvalidRequest, "prompt none goes with no other value")
	}
	options.SelectAccount = slices.Contains(prompts, oidc.PromptSelectAccount)
	return options, nil
}

func (p *portal) continueAddress(asked openid.Request) (string, error) {
	sealed, err := p.OpenID.Seal(asked)
	return ui.Address(continuePath, "request", sealed), err
}

func (p *portal) continueAuthorizing(r *ui.Request) error {
	asked, app, err := p.OpenID.Unseal(r.Ctx, r.Value("request"))
	if fault.HasCode(err, openid.CodeExpired) {
		return p.startOver(r, app, err)
	}
	if err != nil {
		return err
	}
	if asked.Consent && r.On("refuse") {
		return p.decline(r, asked, "access_denied", "the person refused")
	}
	if err := p.brand(r, asked.TenantID); err != nil {
		return err
	}
	return p.resolveAuthorization(r, asked, app)
}

// startOver sends someone whose request has expired back to the application, which makes a new one.
func (p *portal) startOver(r *ui.Request, app application.Application, expired error) error {
	now, err := p.current(r)
	if err := cmp.Or(err, p.brand(r, app.TenantID)); err != nil {
		return err
	}
	if now.signedIn() && now.Actor.TenantID == app.TenantID && app.HomeURL != "" {
		return r.Go(app.HomeURL)
	}
	return r.Card(http.StatusBadRequest, ui.Form{Title: "Start again", Intro: ui.Sentence(expired.Error()), Links: backToApplication(app)})
}

// resolveAuthorization answers an accepted request, or shows the page that it waits for.
func (p *portal) resolveAuthorization(r *ui.Request, asked openid.Request, app application.Application) error {
	now, err := p.current(r)
	if err != nil {
		return err
	}
	live := now.Live
	if !asked.Silent && asked.WantsOtherMethod(live) {
		return p.askForOtherMethod(r, asked)
	}
	if !asked.MetBy(live) {
		if asked.Silent || asked.AnsweredBy(live) {
			return p.decline(r, asked, openid.CodeLoginRequired, "the person whom the request asks for is not signed in")
		}
		address, err := p.signInAddress(asked, now.willNotDo(asked))
		return redirectUnlessError(r, address, err)
	}
	if refusal := app.Admit(live.Actor.Subject); refusal != nil {
		return p.denyAccess(r, asked, live, refusal)
	}
	if asked.Consent && r.Request().Method != http.MethodPost {
		return p.askConsent(r, asked, app, live)
	}
	if err := r.GuardSession(sessionCookie.Read(r)); err != nil {
		r.Frame.Home, _ = p.continueAddress(asked) // which asks the person who is signed in now
		return err
	}
	code, err := p.OpenID.IssueCode(r.Ctx, asked, app, live)
	return redirectUnlessError(r, p.answerAddress(asked, "code", code), err)
}

// askForOtherMethod goes back to the sign-in page, unless providers are all that it could offer, or the person has given up there.
func (p *portal) askForOtherMethod(r *ui.Request, asked openid.Request) error {
	policy, err := p.Settings.ForTenant(r.Ctx, asked.TenantID)
	if err != nil {
		return err
	}
	if slices.Equal(policy.SignInMethods, []settings.Method{settings.Provider}) || r.Value("reason") == reasonSilentProvider {
		return p.decline(r, asked, openid.CodeLoginRequired, "the person's provider did not authenticate them again")
	}
	address, err := p.signInAddress(asked, true)
	return redirectUnlessError(r, withQuery(address, "reason", reasonSilentProvider), err)
}

func (p *portal) denyAccess(r *ui.Request, asked openid.Request, live session.Live, refusal error) error {
	if asked.Silent {
		return p.decline(r, asked, "access_denied", "this account lacks the application's required role")
	}
	address, err := p.signInAddress(asked, true)
	if err != nil {
		return err
	}
	return noAccess(r, refusal, live.Actor.Email, address)
}

var scopeMeanings = map[string]string{
	openid.ScopeOpenID: "Your account's id", openid.ScopeEmail: "Your e-mail address", openid.ScopeProfile: "Your name and username",
	openid.ScopeRoles: "Your roles", openid.ScopeGroups: "Your roles", session.ScopeOffline: "Access that lasts after you sign out",
}

func (p *portal) askConsent(r *ui.Request, asked openid.Request, app application.Application, live session.Live) error {
	sealed, err := p.OpenID.Seal(asked)
	if err != nil {
		return err
	}
	if err := r.GuardSession(sessionCookie.Read(r)); err != nil {
		return err
	}
	var gets []string
	for _, scope := range asked.Scopes {
		gets = append(gets, scopeMeanings[scope])
	}
	return r.Card(http.StatusOK, ui.Form{
		Title: "Continue to " + app.Name + "?", Intro: "You are signed in as " + live.Actor.Email + ".", Action: continuePath, Submit: "Allow",
		Facts:  []ui.Fact{{Label: "It gets", Cell: ui.Names(slices.Compact(gets))}},
		Fields: []ui.Field{ui.Hidden("request", sealed), ui.Hidden("_csrf", r.Frame.CSRF)},
		// By way of this server, as a page may not link to a native application's scheme.
		Links: []ui.Action{{Label: "Refuse", URL: ui.Address(continuePath, "request", sealed, "refuse", "true")}},
	})
}

func (p *portal) decline(r *ui.Request, asked openid.Request, code, description string) error {
	return r.Go(p.answerAddress(asked, "error", code, "error_description", description))
}

// answerAddress names the issuer too, so that a client of several cannot mix them up: RFC 9207.
func (p *portal) answerAddress(asked openid.Request, pairs ...string) string {
	return withQuery(asked.RedirectURI, append(pairs, "state", asked.State, "iss", p.OpenID.Issuer(asked.TenantID))...)
}

// withQuery adds to an address, and leaves its own query as it is. It drops a fragment.
func withQuery(address string, pairs ...string) string {
	address, _, _ = strings.Cut(address, "#")
	query := ui.Address("", pairs...)
	if strings.Contains(address, "?") {
		query = strings.Replace(query, "?", "&", 1)
	}
	return address + query
}

// willNotDo reports whether the browser has a session with which an unmet request cannot go on, even after a second factor.
func (b browser) willNotDo(asked openid.Request) bool {
	particular := asked.Since != 0 || asked.SelectAccount || asked.Subject != ""
	return b.signedIn() || (particular && fault.HasCode(b.refusal, authz.CodeSecondFactor))
}

// signInAddress is a sign-in that comes back to the request. Unless it must start afresh, one that is finished in
// another tab counts.
func (p *portal) signInAddress(asked openid.Request, afresh bool) (string, error) {
	back, err := p.continueAddress(asked)
	var prompt, maxAge string
	if afresh {
		prompt = "login"
	}
	if asked.Since != 0 {
		maxAge = strconv.FormatInt((asked.Asked-asked.Since)/1000, 10) // for an outside provider
	}
	return ui.Address(signInPath,
		"tenant", asked.TenantID, "app", asked.ClientID, "redirect", back, "email", asked.LoginHint, "prompt", prompt, "max_age", maxAge), err
}
