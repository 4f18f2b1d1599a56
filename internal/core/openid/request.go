package openid

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/gatehouse-id/gatehouse/internal/core/application"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/token"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

const (
	requestLabel = "authorization request"
	// requestLifetime leaves time to register, or to reset a password, on the way.
	requestLifetime = time.Hour
	maxState        = 2048
	maxNonce        = 512
	maxAge          = 100 * 365 * 24 * 3600
)

// Request is an application's request for a sign-in.
type Request struct {
	TenantID    string   `json:"t"`
	ClientID    string   `json:"c"`
	RedirectURI string   `json:"r"`
	State       string   `json:"s,omitempty"`
	Nonce       string   `json:"n,omitempty"`
	Scopes      []string `json:"p"`
	Challenge   string   `json:"k,omitempty"`
	LoginHint   string   `json:"h,omitempty"`
	// Subject is the only account that will do, if one is named.
	Subject string `json:"u,omitempty"`
	// Silent forbids showing any page, and Consent demands one that asks.
	Silent  bool `json:"q,omitempty"`
	Consent bool `json:"a,omitempty"`
	// Asked is when the request came, and Since the oldest sign-in that will do, in Unix milliseconds.
	Asked int64 `json:"w"`
	Since int64 `json:"f,omitempty"`
	// SelectAccount demands a sign-in after Asked, which a pass through a provider will do for.
	SelectAccount bool `json:"x,omitempty"`
}

// CheckRedirect returns the application of a request, if it has registered the address to return to.
// Until then no error may be sent there.
func (s *Service) CheckRedirect(ctx context.Context, r Request) (application.Application, error) {
	app, err := s.application(ctx, r.TenantID, r.ClientID)
	if err == nil && !application.IsRegistered(app.RedirectURIs, r.RedirectURI) {
		return app, fault.New(fault.Invalid, "%s has not registered the redirect_uri %.200q; an admin can add it to the application", app.Name, r.RedirectURI)
	}
	return app, err
}

// RequestOptions are the parameters of a request that are checked, and not kept as they came.
type RequestOptions struct {
	ChallengeMethod string
	IDTokenHint     string
	// MaxAge is in seconds.
	MaxAge *uint
	// SelectAccount asks for a new sign-in, since a browser holds one account.
	SelectAccount bool
}

// Accept checks the rest of a request that has passed CheckRedirect.
func (s *Service) Accept(ctx context.Context, app application.Application, r Request, options RequestOptions) (Request, error) {
	r.Scopes = slices.DeleteFunc(Scopes(), func(scope string) bool { return !slices.Contains(r.Scopes, scope) })
	r.LoginHint, r.Asked = text.Clip(r.LoginHint, text.MaxEmail), s.deps.Now().UnixMilli()
	if options.MaxAge != nil {
		r.Since = r.Asked - 1000*int64(min(*options.MaxAge, maxAge))
	}
	r.SelectAccount = options.SelectAccount
	switch {
	case !slices.Contains(r.Scopes, ScopeOpenID):
		return r, refuse(CodeInvalidScope, "scope must include openid")
	case len(r.State) > maxState || len(r.Nonce) > maxNonce || !utf8.ValidString(r.State+" "+r.Nonce):
		return r, refuse(CodeInvalidRequest, "state and nonce must be text of at most %d and %d bytes", maxState, maxNonce)
	case r.Challenge == "" && app.Public:
		return r, refuse(CodeInvalidRequest, "a public client must send a code_challenge, with code_challenge_method S256")
	case (r.Challenge != "" || options.ChallengeMethod != "") && (options.ChallengeMethod != "S256" || !isChallenge(r.Challenge)):
		return r, refuse(CodeInvalidRequest, "code_challenge must be 43 characters of base64url, with code_challenge_method S256")
	case options.IDTokenHint == "":
		return r, nil
	}
	hint, err := s.readHint(ctx, r.TenantID, r.ClientID, options.IDTokenHint)
	r.Subject = hint.AccountID
	return r, err
}

func isChallenge(challenge string) bool {
	digest, err := base64.RawURLEncoding.DecodeString(challenge)
	return err == nil && len(digest) == sha256.Size
}

// readHint reads an ID token of any age. An empty clientID accepts that of any application.
func (s *Service) readHint(ctx context.Context, tenantID, clientID, raw string) (token.Claims, error) {
	hint, err := s.deps.Tokens.ReadIgnoringExpiry(ctx, raw, token.OpenIDIDToken)
	if isRefusal(err) || (err == nil && (hint.TenantID != tenantID || hint.ClientID != cmp.Or(clientID, hint.ClientID))) {
		return token.Claims{}, refuse(CodeInvalidRequest, "id_token_hint is not an ID token that this issuer gave to this application")
	}
	return hint, err
}

// Seal packs an accepted request for the browser to carry, so that an unauthenticated request writes
// nothing to the database.
func (s *Service) Seal(r Request) (string, error) {
	plain, err := json.Marshal(r)
	return base64.RawURLEncoding.EncodeToString(s.deps.Box.Seal(requestLabel, plain)), err
}

// CodeExpired marks the refusal of a request that is too old, beside which Unseal returns its application.
const CodeExpired = "request-expired"

// Unseal unpacks what Seal made, and checks again that its application still wants it.
func (s *Service) Unseal(ctx context.Context, sealed string) (r Request, app application.Application, err error) {
	expired := fault.New(fault.Invalid, "this sign-in has expired; go back to the application and start again")
	packed, _ := base64.RawURLEncoding.DecodeString(sealed) // what does not decode does not open
	plain, err := s.deps.Box.Open(requestLabel, packed)
	if err != nil || json.Unmarshal(plain, &r) != nil {
		return Request{}, app, expired
	}
	app, err = s.CheckRedirect(ctx, r)
	if err == nil && s.deps.Now().Sub(time.UnixMilli(r.Asked)) > requestLifetime {
		return Request{}, app, expired.Coded(CodeExpired)
	}
	return r, app, err
}

// MetBy reports whether a session of the portal answers the request without another sign-in.
func (r Request) MetBy(live session.Live) bool {
	if r.SelectAccount && !r.AnsweredBy(live) {
		return false
	}
	return r.acceptsAccountOf(live) && live.Session.SignedIn.UnixMilli() >= r.Since && r.acceptsAuthTime(live.Actor.AuthTime)
}

// WantsOtherMethod reports whether the right person has just signed in for the request, but through a provider
// that did not ask them who they are.
func (r Request) WantsOtherMethod(live session.Live) bool {
	return r.acceptsAccountOf(live) && r.AnsweredBy(live) && !r.acceptsAuthTime(live.Actor.AuthTime)
}

func (r Request) acceptsAccountOf(live session.Live) bool {
	actor := live.Actor
	return actor.TenantID == r.TenantID && cmp.Or(actor.ClientID, r.ClientID) == r.ClientID && cmp.Or(r.Subject, actor.AccountID) == actor.AccountID
}

// acceptsAuthTime lets a provider that does not say when it authenticated someone meet a long max_age, which
// limits a session's age, but never a demand for a recent sign-in.
func (r Request) acceptsAuthTime(authTime time.Time) bool {
	switch {
	case r.Since == 0:
		return true
	case authTime.IsZero():
		return r.Asked-r.Since > authz.RecentSignIn.Milliseconds()
	}
	return authTime.UnixMilli() >= r.Since
}

// AnsweredBy reports whether the session was opened in answer to the request.
func (r Request) AnsweredBy(live session.Live) bool {
	return live.Actor.TenantID == r.TenantID && cmp.Or(live.Actor.ClientID, r.ClientID) == r.ClientID && live.Session.SignedIn.UnixMilli() >= r.Asked
}
