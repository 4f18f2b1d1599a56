// Package forward answers the proxies and services that put their own sites behind Gatehouse.
package forward

import (
	"context"
	"slices"

	"github.com/gatehouse-id/gatehouse/internal/core/application"
	"github.com/gatehouse-id/gatehouse/internal/core/authn"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

// Deps is what a Service uses.
type Deps struct {
	Applications  application.Repository
	Authn         *authn.Service
	Guard         *authz.Guard
	OneTimeTokens *onetime.Service
}

// Service decides who may pass, and carries a sign-in from the portal to a site.
type Service struct{ deps Deps }

// NewService returns a Service.
func NewService(deps Deps) *Service { return &Service{deps: deps} }

// Rule says who may pass: the people of an application or of a tenant, who hold all that it lists.
type Rule struct {
	ClientID, TenantID string
	Roles, Permissions []string
}

// Credentials is what a request brought.
type Credentials struct {
	SiteCookie, PortalCookie, Bearer string
	Client                           authz.Client
}

// Check returns the account that passes. It refuses as Unauthenticated where signing in may help. Beside
// any other refusal it returns the account that was refused, if that is known.
func (s *Service) Check(ctx context.Context, rule Rule, given Credentials) (authz.Subject, error) {
	if rule.ClientID == "" && rule.TenantID == "" {
		return authz.Subject{}, fault.Field("app", "or tenant is required, so that another tenant's account never passes")
	}
	var credentials []authn.Credential
	if given.SiteCookie != "" {
		credentials = append(credentials, authn.Presented(given.SiteCookie, authn.SiteCookie))
	}
	if given.Bearer != "" {
		credentials = append(credentials, authn.Presented(given.Bearer, authn.AccessToken, authn.OpenIDAccessToken, authn.APIKey, authn.BulwarkToken))
	}
	// Only a site on Gatehouse's own host sees the portal's cookie.
	if given.PortalCookie != "" {
		credentials = append(credentials, authn.Presented(given.PortalCookie, authn.PortalCookie))
	}
	refusal := error(fault.New(fault.Unauthenticated, "sign in, or send an access token or an API key"))
	for _, credential := range credentials {
		result, err := s.deps.Authn.Authenticate(ctx, credential, given.Client)
		if err == nil {
			err = s.admitToApplication(ctx, rule, result.Actor)
		}
		if err == nil {
			return result.Actor.Subject, rule.admit(result.Actor.Subject)
		}
		if refusal = err; !fault.Is(err, fault.Unauthenticated) {
			return s.holderOf(ctx, credential, given.Client), err
		}
	}
	return authz.Subject{}, refusal
}

// holderOf is for the words of a refusal, which a failure to find out must not replace.
func (s *Service) holderOf(ctx context.Context, credential authn.Credential, client authz.Client) authz.Subject {
	held, err := s.deps.Authn.SessionOf(ctx, credential, client)
	if err != nil {
		return authz.Subject{}
	}
	subject, _ := s.deps.Guard.Subject(ctx, held.TenantID, held.AccountID)
	return subject
}

func (r Rule) admit(subject authz.Subject) error {
	if r.TenantID != "" && subject.TenantID != r.TenantID {
		return fault.New(fault.Unauthenticated, "this account belongs to another organisation").Coded("wrong-tenant")
	}
	for _, role := range r.Roles {
		if !slices.Contains(subject.Roles, role) {
			return fault.New(fault.Forbidden, "this page needs the role %.128q", role).Coded(authz.CodeRoleRequired)
		}
	}
	for _, key := range r.Permissions {
		if !slices.Contains(subject.Permissions, key) {
			return fault.New(fault.Forbidden, "this page needs the permission %.260q", key)
		}
	}
	return nil
}

// admitToApplication refuses a credential that is not for the rule's application. A token is for the one
// to which it was issued, or for none. An API key or a portal session is for all, unless it is bound to one.
func (s *Service) admitToApplication(ctx context.Context, rule Rule, actor authz.Principal) error {
	if actor.ClientID == rule.ClientID {
		return nil
	}
	if actor.ApplicationID != "" || (actor.Credential != authn.APIKey && actor.Credential != authn.PortalCookie) {
		return fault.New(fault.Unauthenticated, "this credential was not issued for this application").Coded("token-invalid")
	}
	app, err := s.deps.Applications.ReadByClientID(ctx, rule.ClientID)
	if fault.Is(err, fault.NotFound) {
		return fault.New(fault.Unauthenticated, "no application has this client id")
	}
	if err != nil {
		return err
	}
	return app.Admit(actor.Subject)
}
