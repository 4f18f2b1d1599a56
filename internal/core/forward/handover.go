package forward

import (
	"context"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/application"
	"github.com/gatehouse-id/gatehouse/internal/core/authn"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

const (
	handover         onetime.Purpose = "site-entry"
	handoverLifetime                 = time.Minute
	// CallbackPath is where a site's proxy passes requests on to Gatehouse.
	CallbackPath = "/auth/callback"
)

// CheckPage refuses to send anyone to a page that is not the application's.
func CheckPage(app application.Application, page string) error {
	if !app.Serves(page) {
		return fault.New(fault.Invalid, "the page to return to is not on an address that %s has registered", app.Name)
	}
	return nil
}

// IssueHandover returns the address at which a person who is signed in to the portal enters a site. It works
// once, and only in the browser whose secret on the site's host has the digest browser.
func (s *Service) IssueHandover(ctx context.Context, actor authz.Principal, app application.Application, page, browser string) (string, error) {
	if err := fault.First(CheckPage(app, page), app.AdmitPrincipal(actor), text.Required("state", &browser, text.MaxName)); err != nil {
		return "", err
	}
	code, err := s.deps.OneTimeTokens.Issue(ctx, onetime.Token{
		Purpose: handover, TenantID: actor.TenantID, AccountID: actor.AccountID,
		Data: map[string]string{"session": actor.SessionID, "application": app.ID, "page": page, onetime.Browser: browser},
	}, handoverLifetime)
	return application.Origin(page) + CallbackPath + "?code=" + code, err
}

// RedeemHandover spends the code of IssueHandover, and returns the site's session and the page to go to.
// It returns the page also beside the refusal of a code that was issued for another browser.
func (s *Service) RedeemHandover(ctx context.Context, code, browserSecret string, client authz.Client) (opened session.Live, page string, err error) {
	t, err := s.deps.OneTimeTokens.SpendIn(ctx, handover, code, browserSecret)
	if err != nil {
		return opened, t.Data["page"], err
	}
	app, err := s.deps.Applications.Read(ctx, t.TenantID, t.Data["application"])
	if err != nil {
		return opened, "", err
	}
	entry := authn.Entry{PortalSessionID: t.Data["session"], Application: app, Channel: session.ChannelSite}
	opened, err = s.deps.Authn.EnterApplication(ctx, entry, client)
	return opened, t.Data["page"], err
}
