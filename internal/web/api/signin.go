package api

import (
	"cmp"
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/authn"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/signin"
	"github.com/gatehouse-id/gatehouse/internal/core/token"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

// InTenant is the field that every body of the sign-in API has.
type InTenant struct {
	TenantID string `json:"tenantId,omitempty" doc:"Empty means the tenant named default"`
}

func (in InTenant) tenant() string {
	return cmp.Or(strings.TrimSpace(in.TenantID), authz.DefaultTenant)
}

// accessToken is a token from the body, which must belong to the body's tenant.
func (in InTenant) accessToken(raw string) authn.Credential {
	return authn.Presented(raw, authn.AccessToken).InTenant(in.tenant())
}

type pairView struct {
	AccessToken  string `json:"accessToken"`
	RefreshToken string `json:"refreshToken"`
}

func viewPair(pair token.Pair, err error) (pairView, error) {
	return pairView{AccessToken: pair.Access, RefreshToken: pair.Refresh}, err
}

func required(field, value string) error {
	if value == "" {
		return fault.Field(field, "is required")
	}
	return nil
}

// SigningIn is what every way of signing in sends.
type SigningIn struct {
	InTenant
	ClientID string `json:"clientId,omitempty" doc:"Free text, or an application's client id, which binds the tokens to that application"`
	OTP      string `json:"otp,omitempty" doc:"The second factor, if the account has one: an authenticator's, mailed or recovery code"`
}

func (in SigningIn) attempt(c *call) signin.Attempt {
	return signin.Attempt{TenantID: in.tenant(), Channel: session.ChannelAPI, ClientID: in.ClientID, OTP: in.OTP, Client: c.actor.Client}
}

type passwordSignIn struct {
	SigningIn
	Email       string `json:"email" doc:"Or the username"`
	Password    string `json:"password"`
	NewPassword string `json:"newPassword,omitempty" doc:"Replaces a password that must be changed, and is ignored for any other"`
}

func (s *server) signIn(c *call, in passwordSignIn) (pairView, error) {
	attempt := in.attempt(c)
	attempt.NewPassword = in.NewPassword
	live, err := s.SignIn.WithPassword(c.ctx, attempt, in.Email, in.Password)
	return s.pairFor(c, live, err)
}

type codeSignIn struct {
	SigningIn
	Email string `json:"email"`
	Code  string `json:"code"`
}

func (s *server) signInByCode(c *call, in codeSignIn) (pairView, error) {
	live, _, err := s.SignIn.WithCode(c.ctx, in.attempt(c), in.Email, in.Code)
	return s.pairFor(c, live, err)
}

func (s *server) pairFor(c *call, live session.Live, err error) (pairView, error) {
	if err != nil {
		return pairView{}, err
	}
	return viewPair(s.Tokens.Issue(c.ctx, live))
}

type acknowledgement struct {
	InTenant
	AccessToken  string `json:"accessToken"`
	RefreshToken string `json:"refreshToken"`
}

func (s *server) acknowledge(c *call, in acknowledgement) error {
	if err := fault.First(required("accessToken", in.AccessToken), required("refreshToken", in.RefreshToken)); err != nil {
		return err
	}
	return s.Authn.Acknowledge(c.ctx, in.tenant(), token.Pair{Access: in.AccessToken, Refresh: in.RefreshToken}, c.actor.Client)
}

type renewal struct {
	InTenant
	RefreshToken string `json:"refreshToken"`
}

func (s *server) renew(c *call, in renewal) (pairView, error) {
	if err := required("refreshToken", in.RefreshToken); err != nil {
		return pairView{}, err
	}
	return viewPair(s.Authn.Renew(c.ctx, in.tenant(), in.RefreshToken, c.actor.Client))
}

// SignedIn is the body of a request by the holder of an access token.
type SignedIn struct {
	InTenant
	AccessToken string `json:"accessToken"`
}

func (s *server) revoke(c *call, in SignedIn) error {
	if err := required("accessToken", in.AccessToken); err != nil {
		return err
	}
	return s.Authn.SignOut(c.ctx, in.accessToken(in.AccessToken), c.actor.Client)
}

type validation struct {
	InTenant
	Token string `json:"token"`
}

// claimsView keeps the spellings that BulwarkAuth's clients read.
type claimsView struct {
	Roles       []string  `json:"roles" doc:"As they are now, not as in the token"`
	Permissions []string  `json:"permissions"`
	Issuer      string    `json:"issuer"`
	Subject     string    `json:"subject" doc:"The e-mail address"`
	Audience    string    `json:"audience"`
	ExpiresAt   time.Time `json:"expiresAT"`
	NotBefore   time.Time `json:"notBefore"`
	IssuedAt    time.Time `json:"issuedAt"`
	ID          string    `json:"Id"`
	ClientID    string    `json:"clientId"`
	TenantID    string    `json:"tenantId"`
	AccountID   string    `json:"accountId"`
}

func (s *server) validate(c *call, in validation) (claimsView, error) {
	if err := required("token", in.Token); err != nil {
		return claimsView{}, err
	}
	valid, err := s.Authn.Authenticate(c.ctx, in.accessToken(in.Token), c.actor.Client)
	if err != nil {
		return claimsView{}, err
	}
	claims := valid.Claims
	return claimsView{
		Roles: valid.Actor.Roles, Permissions: valid.Actor.Permissions,
		Issuer: claims.Issuer, Subject: valid.Actor.Email, Audience: strings.Join(claims.Audience, " "),
		ExpiresAt: claims.Expiry.Time().UTC(), NotBefore: claims.NotBefore.Time().UTC(), IssuedAt: claims.IssuedAt.Time().UTC(),
		ID: claims.ID, ClientID: claims.ClientID, TenantID: claims.TenantID, AccountID: claims.AccountID,
	}, nil
}
