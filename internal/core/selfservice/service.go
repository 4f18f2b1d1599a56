// Package selfservice is what people do for themselves by way of their mailbox: register, prove an
// address, accept an invitation, and get back in.
package selfservice

import (
	"context"
	"maps"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authn"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/factor"
	"github.com/gatehouse-id/gatehouse/internal/core/limit"
	"github.com/gatehouse-id/gatehouse/internal/core/mail"
	"github.com/gatehouse-id/gatehouse/internal/core/notice"
	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/core/signin"
	"github.com/gatehouse-id/gatehouse/internal/core/tenant"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/kit/throttle"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

// Deps is what a Service uses.
type Deps struct {
	Directory     account.Repository
	Tenants       tenant.Repository
	Sessions      *session.Service
	Authn         *authn.Service
	Accounts      *account.Service
	RBAC          *rbac.Service
	OneTimeTokens *onetime.Service
	Factors       *factor.Service
	Mail          *mail.Service
	Notices       *notice.Service
	Settings      *settings.Service
	Lockouts      *limit.Lockouts
	MailLimit     *limit.Mail
	Throttle      *throttle.Throttle
	Guard         *authz.Guard
	SignIn        *signin.Service

	Tx        txn.Runner
	PublicURL string
}

// Service runs the mailed flows.
type Service struct{ deps Deps }

// NewService returns a Service.
func NewService(deps Deps) *Service { return &Service{deps: deps} }

// Address is a mailbox in a tenant, as an unauthenticated client names it.
type Address struct {
	TenantID, Email string
	Client          authz.Client
	Return
}

// Return says where a mailed link leads. The zero value is the tenant's own page, or else Gatehouse's.
type Return struct {
	// Query is carried by a link to Gatehouse's page, which goes on from there.
	Query url.Values
	// Hosted chooses Gatehouse's page even where the tenant has its own.
	Hosted bool
}

// Link is what a mailed link brings back.
type Link struct {
	Address
	Token string
}

// Flow is one kind of mailed link.
type Flow struct {
	purpose  onetime.Purpose
	mailType string
	// Page is Gatehouse's own page for the link, and Parameter carries the secret to it.
	Page, Parameter string
	lifetime        time.Duration
	// elsewhere gives the address of the tenant's own page, if it has one.
	elsewhere func(settings.Values) string
}

// The flows.
var (
	Verification = Flow{"verify", "verification", "/public/verify", "vt", 24 * time.Hour, func(v settings.Values) string { return v.VerificationURL }}
	Reset        = Flow{"reset", "forgot", "/public/reset", "ft", time.Hour, func(v settings.Values) string { return v.ForgotPasswordURL }}
	Invitation   = Flow{onetime.Invitation, "invitation", "/public/invitation", "it", 7 * 24 * time.Hour, func(settings.Values) string { return "" }}
)

// RejectPage is where the owner of an address disowns a registration.
const RejectPage = "/public/not-me"

// What a one-time token remembers.
const (
	sentTo     = "to"
	boundTo    = "state"
	ownSession = "session"
)

// binding changes with an account's address and password, and so voids the links sent before.
func binding(a account.Account) string {
	return secret.Digest(text.Fold(a.Email) + "\n" + a.PasswordHash)
}

// admit spends one of the client's requests, checks the address, and refuses a suspended tenant.
func (s *Service) admit(ctx context.Context, address *Address) error {
	if err := s.deps.Throttle.Take(address.Client.IP); err != nil {
		return err
	}
	if err := fault.First(text.Required("tenantId", &address.TenantID, text.MaxName), text.Email("email", &address.Email)); err != nil {
		return err
	}
	return s.deps.Authn.CheckTenant(ctx, address.TenantID)
}

// checkJoinable refuses to bring someone into a tenant in which a newcomer could not sign in.
func (s *Service) checkJoinable(ctx context.Context, tenantID string) error {
	values, err := s.deps.Settings.ForTenant(ctx, tenantID)
	if err == nil && slices.Equal(values.SignInMethods, []settings.Method{settings.Passkey}) {
		return fault.New(fault.Conflict, "only passkeys sign in here, and a newcomer has none; "+
			"an admin must allow another of the SIGN_IN_METHODS while they join").Coded(settings.CodeMethodDisabled)
	}
	return err
}

// UsesPasswords reports whether a tenant's people sign in with passwords, and so choose one when they join.
func (s *Service) UsesPasswords(ctx context.Context, tenantID string) (bool, error) {
	values, err := s.deps.Settings.ForTenant(ctx, tenantID)
	return values.Allows(settings.Password), err
}

// ifAccountExists runs send for an account that may get in. Whether there is one shows in neither the
// answer nor the limits, and both cases cost one transaction. If the mail serves a sign-in method,
// the tenant must allow that.
func (s *Service) ifAccountExists(ctx context.Context, address Address, method settings.Method, send func(context.Context, account.Account) error) error {
	if err := s.admit(ctx, &address); err != nil {
		return err
	}
	if method != "" {
		if err := s.deps.Authn.CheckMethod(ctx, address.TenantID, method); err != nil {
			return err
		}
	}
	return s.deps.Tx.InTx(ctx, func(ctx context.Context) error {
		if err := s.deps.MailLimit.Take(ctx, address.Client.IP, address.Email); err != nil {
			return err
		}
		return account.EachWithEmail(ctx, s.deps.Directory, address.TenantID, address.Email, func(a account.Account) error {
			if a.Status() != account.Active && a.Status() != account.Unverified {
				return nil
			}
			return send(ctx, a)
		})
	})
}

// send mails a link, in place of any earlier one of its flow. The message says where to, and may
// bring variables; remember goes into the one-time token.
func (s *Service) send(ctx context.Context, flow Flow, back Return, a account.Account, message mail.Message, remember map[string]string) error {
	data := map[string]string{sentTo: message.To, boundTo: binding(a)}
	maps.Copy(data, remember)
	token, err := s.deps.OneTimeTokens.Replace(ctx, onetime.Token{Purpose: flow.purpose, TenantID: a.TenantID, AccountID: a.ID, Data: data}, flow.lifetime)
	if err != nil {
		return err
	}
	page, query, err := s.page(ctx, a.TenantID, flow, back)
	if err != nil {
		return err
	}
	link := flow.link(page, query, a.TenantID, message.To, token)
	variables := map[string]string{"URL": page, "Token": token, "Link": link}
	if maps.Copy(variables, message.Data); variables["PasswordChosen"] != "" {
		variables["RejectLink"] = flow.link(s.deps.PublicURL+RejectPage, nil, a.TenantID, message.To, token)
	}
	message.Type, message.Data, message.Lifetime = flow.mailType, variables, flow.lifetime
	return s.deps.Mail.Queue(ctx, message)
}

// page is where a tenant's links of that flow lead, and what they carry. The system tenant's never leave Gatehouse.
func (s *Service) page(ctx context.Context, tenantID string, flow Flow, back Return) (string, url.Values, error) {
	if tenantID != authz.SystemTenant && !back.Hosted {
		values, err := s.deps.Settings.ForTenant(ctx, tenantID)
		if err != nil || flow.elsewhere(values) != "" {
			return flow.elsewhere(values), nil, err
		}
	}
	return s.deps.PublicURL + flow.Page, back.Query, nil
}

func (f Flow) link(page string, query url.Values, tenantID, email, token string) string {
	joint := "?"
	if strings.Contains(page, "?") {
		joint = "&"
	}
	link := page + joint + "tenant=" + url.QueryEscape(tenantID) + "&email=" + url.QueryEscape(email) + "&" + f.Parameter + "=" + token
	if len(query) > 0 {
		link += "&" + query.Encode()
	}
	return link
}

// Peek returns the account of a link that is still valid, and spends nothing.
func (s *Service) Peek(ctx context.Context, flow Flow, link Link) (account.Account, error) {
	if err := s.admit(ctx, &link.Address); err != nil {
		return account.Account{}, err
	}
	if err := text.Required("token", &link.Token, text.MaxName); err != nil {
		return account.Account{}, err
	}
	t, err := s.deps.OneTimeTokens.Peek(ctx, flow.purpose, link.Token)
	if err != nil {
		return account.Account{}, err
	}
	a, err := s.deps.Directory.Read(ctx, t.TenantID, t.AccountID)
	if fault.Is(err, fault.NotFound) || (err == nil && (!link.fits(t, a) || a.CheckEnabled() != nil)) {
		return account.Account{}, onetime.Refusal()
	}
	return a, err
}

func (l Link) fits(t onetime.Token, a account.Account) bool {
	return t.TenantID == strings.TrimSpace(l.TenantID) && text.FoldAddress(t.Data[sentTo]) == text.FoldAddress(l.Email) && t.Data[boundTo] == binding(a)
}

// redeem spends a link that Peek has passed, and changes its account. Call it in a transaction.
func (s *Service) redeem(ctx context.Context, flow Flow, link Link, action string, change func(*account.Account, onetime.Token)) (account.Account, error) {
	t, err := s.deps.OneTimeTokens.Spend(ctx, flow.purpose, strings.TrimSpace(link.Token))
	if err != nil {
		return account.Account{}, err
	}
	return s.deps.Accounts.UpdateAsOwner(ctx, link.Client, t.TenantID, t.AccountID, action, func(a *account.Account) error {
		if !link.fits(t, *a) {
			return onetime.Refusal()
		}
		change(a, t)
		return nil
	})
}
