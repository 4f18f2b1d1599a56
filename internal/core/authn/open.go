package authn

import (
	"context"
	"slices"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/application"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

// SignIn is a first factor that has been found right.
type SignIn struct {
	TenantID, AccountID string
	Method              settings.Method
	Channel             session.Channel
	// ClientID is free text, or an application's client id, which binds the session to that application.
	ClientID string
}

// Admission is a sign-in that the policy allows, once it has any second factor that it needs.
type Admission struct {
	Subject authz.Subject
	draft   session.Draft
	values  settings.Values
}

// CheckMethod refuses a way of signing in that a tenant does not offer now, before any secret is looked at.
func (s *Service) CheckMethod(ctx context.Context, tenantID string, method settings.Method) error {
	values, err := s.deps.Settings.ForTenant(ctx, tenantID)
	if err != nil {
		return err
	}
	return values.CheckMethod(method)
}

// CheckTenant refuses a suspended tenant. It is for an application's own token, which has no principal.
func (s *Service) CheckTenant(ctx context.Context, tenantID string) error {
	values, err := s.deps.Settings.ForTenant(ctx, tenantID)
	if err != nil {
		return err
	}
	return values.CheckActive()
}

// AdmitSignIn refuses an account that may not sign in this way now. Only package signin may call it.
func (s *Service) AdmitSignIn(ctx context.Context, in SignIn) (Admission, error) {
	subject, err := s.deps.Guard.Admit(ctx, in.TenantID, in.AccountID)
	if err != nil {
		return Admission{}, err
	}
	values, err := s.deps.Settings.ForTenant(ctx, in.TenantID)
	if err != nil {
		return Admission{}, err
	}
	if err := s.checkMethod(ctx, subject, in.Method, values.Policy); err != nil {
		return Admission{}, err
	}
	if in.Channel == session.ChannelConsole && subject.Power == authz.None {
		return Admission{}, fault.New(fault.Unauthenticated, "this account is not an admin, and the console is for admins").Coded("not-admin")
	}
	applicationID, err := s.admitToClient(ctx, subject, in.ClientID)
	if err != nil {
		return Admission{}, err
	}
	draft := session.Draft{Channel: in.Channel, ClientID: in.ClientID, ApplicationID: applicationID}
	return Admission{Subject: subject, draft: draft, values: values}, nil
}

// admitToClient returns the id of the application that a client id names, or nothing for free text.
func (s *Service) admitToClient(ctx context.Context, subject authz.Subject, clientID string) (applicationID string, err error) {
	if clientID == "" {
		return "", nil
	}
	app, err := s.deps.Applications.ReadByClientID(ctx, clientID)
	if err == nil {
		return app.ID, app.Admit(subject)
	}
	if !fault.Is(err, fault.NotFound) {
		return "", err
	}
	// Taken for free text, a deleted application's id would lose its required role and gain admin power.
	retired, err := s.deps.Applications.IsRetired(ctx, clientID)
	if err == nil && retired {
		err = fault.New(fault.Unauthenticated, "the application with this client id has been deleted").On("clientId").Coded("application-deleted")
	}
	return "", err
}

// Open opens the session of a sign-in whose factors have all been checked. Call it in the transaction of AdmitSignIn.
func (s *Service) Open(ctx context.Context, admitted Admission, methods []string, signedIn, authTime time.Time, client authz.Client) (session.Live, error) {
	admitted.draft.Methods, admitted.draft.SignedIn, admitted.draft.AuthTime = methods, signedIn, authTime
	return s.open(ctx, admitted, client)
}

// kindOfChannel is the credential that a new session is handed out as.
var kindOfChannel = map[session.Channel]authz.CredentialKind{
	session.ChannelAPI: AccessToken, session.ChannelConsole: ConsoleCookie, session.ChannelPortal: PortalCookie,
	session.ChannelSite: SiteCookie, session.ChannelOpenID: OpenIDAccessToken,
}

func (s *Service) open(ctx context.Context, admitted Admission, client authz.Client) (session.Live, error) {
	opened, cookieSecret, err := s.deps.Sessions.Create(ctx, admitted.Subject, admitted.draft, client, admitted.values)
	if err != nil {
		return session.Live{}, err
	}
	result, err := s.enforce(ctx, evidence{kind: kindOfChannel[opened.Channel], session: &opened}, admitted.Subject, admitted.values, client)
	result.Secret = cookieSecret
	return result.Live, err
}

// Entry asks for an application's session on the strength of a portal session.
type Entry struct {
	PortalSessionID string
	Application     application.Application
	Channel         session.Channel
	Scopes          []string
}

// EnterApplication opens a session for one application. It ends with the portal's, unless it has offline access.
func (s *Service) EnterApplication(ctx context.Context, entry Entry, client authz.Client) (session.Live, error) {
	app := entry.Application
	return txn.Get(ctx, s.deps.Tx, func(ctx context.Context) (session.Live, error) {
		if err := s.deps.Sessions.Lock(ctx, app.TenantID, entry.PortalSessionID); err != nil {
			return session.Live{}, err
		}
		portal, err := s.Authenticate(ctx, Presented(entry.PortalSessionID, PortalSessionID).InTenant(app.TenantID), client)
		if err != nil {
			return session.Live{}, err
		}
		if err := app.AdmitPrincipal(portal.Actor); err != nil {
			return session.Live{}, err
		}
		draft := session.Draft{
			Channel: entry.Channel, ClientID: app.ClientID, ApplicationID: app.ID, Scopes: entry.Scopes,
			Methods: portal.Session.Methods, SignedIn: portal.Session.SignedIn, AuthTime: portal.Session.AuthTime,
		}
		if !slices.Contains(entry.Scopes, session.ScopeOffline) {
			draft.ParentID = portal.Session.ID
		}
		opened, err := s.open(ctx, Admission{Subject: portal.Actor.Subject, draft: draft, values: portal.values}, client)
		if fault.Is(err, fault.NotFound) {
			return session.Live{}, session.Ended() // the application was deleted this very moment
		}
		if err != nil {
			return session.Live{}, err
		}
		details := opened.Session.Fields()
		details["application"] = app.Name
		return opened, s.deps.Activity.Record(ctx, portal.Actor, activity.Change{
			TenantID: app.TenantID, Action: "session.application_entered", After: details,
			Target: activity.AccountTarget(portal.Actor.AccountID, portal.Actor.Email),
		})
	})
}
