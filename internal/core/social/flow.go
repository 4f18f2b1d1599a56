package social

import (
	"context"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/signin"
	"github.com/gatehouse-id/gatehouse/internal/core/ticket"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

const (
	away    ticket.Purpose = "provider-state"
	awayFor                = 10 * time.Minute
	// maxReturn bounds what a stranger can have stored.
	maxReturn = 8 << 10
)

// Trip is a browser's visit to a provider.
type Trip struct {
	Provider string
	// Browser is a secret in the browser's cookie, without which the trip cannot end.
	Browser string
	// Return is carried along for the door.
	Return string
}

// Begin returns the provider's address at which a sign-in goes on.
func (s *Service) Begin(ctx context.Context, client authz.Client, tenantID, applicationID string, trip Trip) (string, error) {
	if err := fault.First(s.deps.Throttle.Take(client.IP), text.Optional("redirect", &trip.Return, maxReturn)); err != nil {
		return "", err
	}
	offered, err := s.Offered(ctx, tenantID, applicationID)
	if err != nil {
		return "", err
	}
	return s.depart(ctx, offered, trip, authz.Anonymous(client))
}

// BeginLink is Begin for a person who adds a provider to their account.
func (s *Service) BeginLink(ctx context.Context, actor authz.Actor, currentPassword string, trip Trip) (string, error) {
	linkable, err := s.Linkable(ctx, actor.TenantID)
	if err := fault.First(err, s.deps.SignIn.Confirm(ctx, actor, currentPassword)); err != nil {
		return "", err
	}
	return s.depart(ctx, linkable, trip, actor)
}

func (s *Service) depart(ctx context.Context, configs []Config, trip Trip, actor authz.Actor) (string, error) {
	config, err := pick(configs, trip.Provider)
	if err != nil {
		return "", err
	}
	_, remote, err := s.providers.reach(ctx, config)
	if err != nil {
		return "", err
	}
	nonce, verifier := secret.New(), oauth2.GenerateVerifier()
	state, err := s.deps.Tickets.Issue(ctx, ticket.Ticket{Purpose: away, TenantID: config.TenantID, AccountID: actor.AccountID, Data: map[string]string{
		"config": config.ID, "issuer": config.Issuer, "nonce": nonce, "verifier": verifier, "return": trip.Return,
		"session": actor.SessionID, ticket.Browser: secret.Digest(trip.Browser),
	}}, awayFor)
	return s.client(config, remote).AuthCodeURL(state, oidc.Nonce(nonce), oauth2.S256ChallengeOption(verifier)), err
}

func (s *Service) client(config Config, remote provider) *oauth2.Config {
	endpoint, scopes := remote.endpoint()
	return &oauth2.Config{ClientID: config.ClientID, Endpoint: endpoint, Scopes: scopes, RedirectURL: s.CallbackURL(config.Provider)}
}

// Answer is what a provider sends the browser back with.
type Answer struct {
	Provider, Browser   string
	State, Code, Issuer string
}

// Arrival is the end of a trip.
type Arrival struct {
	TenantID, Return string
	// Token is for signin.WithVoucher. It is empty when the trip linked a provider.
	Token string
}

// Finish checks a provider's answer. The actor is whoever is signed in to the portal, if anyone.
// Once the state was found good, the arrival names its tenant even beside an error.
func (s *Service) Finish(ctx context.Context, actor authz.Actor, answer Answer) (Arrival, error) {
	if err := s.deps.Throttle.Take(actor.IP); err != nil {
		return Arrival{}, err
	}
	t, err := s.deps.Tickets.SpendIn(ctx, away, answer.State, answer.Browser)
	if err != nil {
		return Arrival{}, err
	}
	arrival := Arrival{TenantID: t.TenantID, Return: t.Data["return"]}
	config, err := s.deps.Configs.Read(ctx, t.TenantID, t.Data["config"])
	if err != nil {
		return arrival, err
	}
	// The callback's path and the iss of RFC 9207 keep one provider's code from being sent to another.
	if !config.Enabled || config.Provider != answer.Provider || config.Issuer != t.Data["issuer"] ||
		(answer.Issuer != "" && config.Provider != GitHub && answer.Issuer != config.Issuer) {
		return arrival, ticket.Refusal()
	}
	who, err := s.exchange(ctx, config, t, answer.Code)
	if err != nil {
		return arrival, err
	}
	if t.AccountID != "" {
		if actor.SessionID != t.Data["session"] {
			return arrival, ticket.Refusal()
		}
		return arrival, s.linkOwn(ctx, actor, config, who)
	}
	owner, err := s.match(ctx, actor.Client, config, who)
	if err == nil {
		arrival.Token, err = s.deps.SignIn.Vouch(ctx, owner, answer.Browser)
	}
	return arrival, err
}

func (s *Service) exchange(ctx context.Context, config Config, t ticket.Ticket, code string) (identity, error) {
	if code == "" {
		return identity{}, fault.New(fault.Unauthenticated, "the sign-in was cancelled or refused at %s", config.Name)
	}
	ctx, remote, err := s.providers.reach(ctx, config)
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
	if err := fault.First(s.deps.Throttle.Take(attempt.Client.IP), text.Required("provider", &providerName, text.MaxName), text.Required("id", &raw, 16<<10)); err != nil {
		return session.Live{}, err
	}
	app, err := s.deps.Applications.ReadByClientID(ctx, strings.TrimSpace(attempt.ClientID))
	if err != nil && !fault.Is(err, fault.NotFound) {
		return session.Live{}, err
	}
	offered, err := s.Offered(ctx, attempt.TenantID, app.ID)
	config, missing := pick(offered, strings.ToLower(providerName))
	if err := fault.First(err, missing); err != nil {
		return session.Live{}, err
	}
	who, err := s.readIDToken(ctx, config, raw)
	if err != nil {
		return session.Live{}, err
	}
	owner, err := s.match(ctx, attempt.Client, config, who)
	if err != nil {
		return session.Live{}, err
	}
	return s.deps.SignIn.WithProvider(ctx, attempt, owner)
}

func (s *Service) readIDToken(ctx context.Context, config Config, raw string) (identity, error) {
	ctx, remote, err := s.providers.reach(ctx, config)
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
