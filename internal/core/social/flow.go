package social

import (
	"context"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/core/selfservice"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/core/signin"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

const (
	statePurpose  onetime.Purpose = "provider-state"
	stateLifetime                 = 10 * time.Minute
	// maxReturn bounds what an unauthenticated request can have stored.
	maxReturn = 12 << 10
)

// Flow is a browser's visit to a provider.
type Flow struct {
	Provider string
	// Browser is a secret in the browser's cookie, without which the flow cannot end.
	Browser string
	// Return is carried along for the entry point.
	Return string
	// MaxAge, if set, asks the provider to authenticate the person again unless it did within so many seconds.
	MaxAge *uint64
	// invited is the account whose invitation the flow accepts, and invitation is that one's id.
	invited, invitation string
}

// Begin returns the provider's address at which a sign-in goes on.
func (s *Service) Begin(ctx context.Context, client authz.Client, tenantID, applicationID string, flow Flow) (string, error) {
	if err := s.deps.Throttle.Take(client.IP); err != nil {
		return "", err
	}
	if err := text.Optional("redirect", &flow.Return, maxReturn); err != nil {
		return "", err
	}
	if err := s.deps.Authn.CheckMethod(ctx, tenantID, settings.Provider); err != nil {
		return "", err
	}
	offered, err := s.Offered(ctx, tenantID, applicationID)
	if err != nil {
		return "", err
	}
	return s.authorizationURL(ctx, offered, flow, authz.Anonymous(client))
}

// BeginAccept is Begin for the holder of an invitation's link. Whichever identity comes back is linked to the invited account.
func (s *Service) BeginAccept(ctx context.Context, link selfservice.Link, flow Flow) (string, error) {
	invited, err := s.deps.SelfService.Peek(ctx, selfservice.Invitation, link)
	if err != nil {
		return "", err
	}
	// The provider must ask who is there: on a shared computer someone else may be signed in to it.
	flow.invited, flow.MaxAge = invited.ID, new(uint64)
	flow.invitation = secret.Digest(strings.TrimSpace(link.Token))
	return s.Begin(ctx, link.Client, invited.TenantID, "", flow)
}

// BeginLink is Begin for a person who adds a provider to their account.
func (s *Service) BeginLink(ctx context.Context, actor authz.Principal, currentPassword string, flow Flow) (string, error) {
	if err := s.deps.SignIn.Confirm(ctx, actor, currentPassword); err != nil {
		return "", err
	}
	linkable, err := s.Linkable(ctx, actor.TenantID)
	if err != nil {
		return "", err
	}
	return s.authorizationURL(ctx, linkable, flow, actor)
}

func (s *Service) authorizationURL(ctx context.Context, configs []Config, flow Flow, actor authz.Principal) (string, error) {
	config, err := pick(configs, flow.Provider)
	if err != nil {
		return "", err
	}
	_, remote, err := s.providers.connect(ctx, config)
	if err != nil {
		return "", err
	}
	nonce, verifier := secret.New(), oauth2.GenerateVerifier()
	state, err := s.deps.OneTimeTokens.Issue(ctx, onetime.Token{Purpose: statePurpose, TenantID: config.TenantID, AccountID: actor.AccountID, Data: map[string]string{
		"config": config.ID, "issuer": config.Issuer, "nonce": nonce, "verifier": verifier, "return": flow.Return,
		"session": actor.SessionID, onetime.Browser: secret.Digest(flow.Browser), "invited": flow.invited, "invitation": flow.invitation,
	}}, stateLifetime)
	options := append(remote.authOptions(flow.MaxAge), oidc.Nonce(nonce), oauth2.S256ChallengeOption(verifier))
	// These two take no max_age.
	if flow.invited != "" && (config.isGoogle() || config.Provider == GitHub) {
		options = append(options, oauth2.SetAuthURLParam("prompt", "select_account"))
	}
	return s.client(config, remote).AuthCodeURL(state, options...), err
}

func (s *Service) client(config Config, remote provider) *oauth2.Config {
	endpoint, scopes := remote.endpoint()
	return &oauth2.Config{ClientID: config.ClientID, Endpoint: endpoint, Scopes: scopes, RedirectURL: s.CallbackURL(config.Provider)}
}

// Callback is what a provider sends the browser back with.
type Callback struct {
	Provider, Browser   string
	State, Code, Issuer string
}

// CallbackResult is the end of a flow.
type CallbackResult struct {
	TenantID, Return string
	// Token is for signin.WithLoginCode. It is empty when the flow linked a provider.
	Token string
}

// Finish checks a provider's answer. The actor is whoever is signed in to the portal, if anyone.
// Once the state was found good, the result names its tenant even beside an error.
func (s *Service) Finish(ctx context.Context, actor authz.Principal, callback Callback) (CallbackResult, error) {
	if err := s.deps.Throttle.Take(actor.IP); err != nil {
		return CallbackResult{}, err
	}
	t, err := s.deps.OneTimeTokens.SpendIn(ctx, statePurpose, callback.State, callback.Browser)
	if err != nil {
		return CallbackResult{}, err
	}
	result := CallbackResult{TenantID: t.TenantID, Return: t.Data["return"]}
	config, err := s.deps.Configs.Read(ctx, t.TenantID, t.Data["config"])
	if err != nil {
		return result, err
	}
	// The callback's path and the iss of RFC 9207 keep one provider's code from being sent to another.
	if !config.Enabled || config.Provider != callback.Provider || config.Issuer != t.Data["issuer"] ||
		(callback.Issuer != "" && config.Provider != GitHub && callback.Issuer != config.Issuer) {
		return result, onetime.Refusal()
	}
	who, err := s.exchange(ctx, config, t, callback.Code)
	if err != nil {
		return result, err
	}
	if t.AccountID != "" {
		if actor.SessionID != t.Data["session"] {
			return result, onetime.Refusal()
		}
		return result, s.linkOwn(ctx, actor, config, who)
	}
	if t.Data["invited"] != "" {
		if err := s.linkInvited(ctx, actor.Client, config, who, t.Data["invited"], t.Data["invitation"]); err != nil {
			return result, err
		}
	}
	asserted, err := s.assert(ctx, actor.Client, config, who)
	if err == nil {
		result.Token, err = s.deps.SignIn.IssueLoginCode(ctx, asserted, callback.Browser)
	}
	return result, err
}

func (s *Service) exchange(ctx context.Context, config Config, t onetime.Token, code string) (identity, error) {
	if code == "" {
		return identity{}, fault.New(fault.Unauthenticated, "the sign-in was cancelled or refused at %s", config.Name)
	}
	ctx, remote, err := s.providers.connect(ctx, config)
	if err != nil {
		return identity{}, err
	}
	plain, err := s.deps.Box.Open(config.secretLabel(), config.SealedSecret)
	if err != nil {
		return identity{}, err
	}
	client := s.client(config, remote)
	client.ClientSecret = string(plain)
	var who identity
	granted, err := client.Exchange(ctx, code, oauth2.VerifierOption(t.Data["verifier"]))
	if err == nil {
		who, err = remote.identify(ctx, granted, t.Data["nonce"])
	}
	if err != nil {
		return identity{}, explain(config, err)
	}
	return who, nil
}

// WithIDToken signs a program's user in by an ID token that the program got from the provider.
func (s *Service) WithIDToken(ctx context.Context, attempt signin.Attempt, providerName, raw string) (session.Live, error) {
	if err := s.deps.Throttle.Take(attempt.Client.IP); err != nil {
		return session.Live{}, err
	}
	if err := fault.First(text.Required("provider", &providerName, text.MaxName), text.Required("id", &raw, 16<<10)); err != nil {
		return session.Live{}, err
	}
	app, err := s.deps.Applications.ReadByClientID(ctx, strings.TrimSpace(attempt.ClientID))
	if err != nil && !fault.Is(err, fault.NotFound) {
		return session.Live{}, err
	}
	offered, err := s.Offered(ctx, attempt.TenantID, app.ID)
	if err != nil {
		return session.Live{}, err
	}
	config, err := pick(offered, strings.ToLower(providerName))
	if err != nil {
		return session.Live{}, err
	}
	who, err := s.readIDToken(ctx, config, raw)
	if err != nil {
		return session.Live{}, err
	}
	asserted, err := s.assert(ctx, attempt.Client, config, who)
	if err != nil {
		return session.Live{}, err
	}
	return s.deps.SignIn.WithAssertion(ctx, attempt, asserted)
}

// assert turns what a provider says into a first factor. The policy is checked first, since matching
// may link or make an account.
func (s *Service) assert(ctx context.Context, client authz.Client, config Config, who identity) (asserted signin.Assertion, err error) {
	if err := s.deps.Authn.CheckMethod(ctx, config.TenantID, settings.Provider); err != nil {
		return asserted, err
	}
	if config.ApplicationID != "" {
		app, err := s.deps.Applications.Read(ctx, config.TenantID, config.ApplicationID)
		if err != nil {
			return asserted, err
		}
		asserted.ClientID = app.ClientID
	}
	asserted.Method, asserted.AuthTime = settings.Provider, who.AuthTime
	asserted.Account, err = s.match(ctx, client, config, who)
	return asserted, err
}

func (s *Service) readIDToken(ctx context.Context, config Config, raw string) (identity, error) {
	ctx, remote, err := s.providers.connect(ctx, config)
	if err != nil {
		return identity{}, err
	}
	verifier, ok := remote.(issuer)
	if !ok {
		return identity{}, fault.Field("provider", "%q issues no ID tokens; sign in with it through the portal", config.Provider)
	}
	who, _, err := verifier.read(ctx, raw)
	if err != nil {
		return identity{}, explain(config, err)
	}
	return who, nil
}
