// Package signin lets people in. Every way of signing in ends in one function, which checks the
// lockout and the second factor, and has package authn apply the policy and open the session.
package signin

import (
	"cmp"
	"context"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authn"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/factor"
	"github.com/gatehouse-id/gatehouse/internal/core/limit"
	"github.com/gatehouse-id/gatehouse/internal/core/mail"
	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/core/tenant"
	"github.com/gatehouse-id/gatehouse/internal/kit/clock"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/password"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/kit/throttle"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

// Deps is what a Service uses.
type Deps struct {
	Accounts       account.Repository
	Tenants        tenant.Repository
	AccountService *account.Service
	Authn          *authn.Service
	Sessions       *session.Service
	Settings       func() settings.Values
	OneTimeTokens  *onetime.Service
	Lockouts       *limit.Lockouts
	Windows        *limit.Windows
	Throttle       *throttle.Throttle
	Passwords      password.Policy
	Guard          *authz.Guard
	Activity       *activity.Service
	Box            *secret.Box
	Tx             txn.Runner
	Now            clock.Clock
	Factors        *factor.Service
	Mail           *mail.Service
	MailLimit      *limit.Mail
	PublicURL      string
}

// Service signs people in.
type Service struct{ deps Deps }

// NewService returns a Service.
func NewService(deps Deps) *Service { return &Service{deps: deps} }

// Attempt is what every way of signing in has in common.
type Attempt struct {
	TenantID string
	Channel  session.Channel
	ClientID string
	Client   authz.Client
	// OTP is the second factor, where it comes along with the first.
	OTP string
	// NewPassword replaces a password that must be changed, where it comes along with that.
	NewPassword string
}

// begin spends one of the client's requests, and checks what every attempt has.
func (s *Service) begin(attempt *Attempt) error {
	if err := s.deps.Throttle.Take(attempt.Client.IP); err != nil {
		return err
	}
	return attempt.clean()
}

// beginWith is begin for a first factor, which the tenant must allow.
func (s *Service) beginWith(ctx context.Context, attempt *Attempt, method settings.Method) error {
	if err := s.begin(attempt); err != nil {
		return err
	}
	return s.deps.Authn.CheckMethod(ctx, attempt.TenantID, method)
}

func (a *Attempt) clean() error {
	return fault.First(
		text.Required("tenantId", &a.TenantID, text.MaxName),
		text.Optional("clientId", &a.ClientID, text.MaxName),
		text.Optional("otp", &a.OTP, text.MaxName),
	)
}

// claimant is the account that someone says they are. An unknown name has a claimant too, with an
// empty account, so that it is counted, locked and answered like any other.
type claimant struct {
	limit.Login
	account account.Account
}

func (s *Service) claimantOf(a account.Account, client authz.Client) claimant {
	return claimant{account: a, Login: limit.Login{TenantID: a.TenantID, Subject: a.ID, Device: s.deviceOf(client, a)}}
}

// find looks up an e-mail address or a username.
func (s *Service) find(ctx context.Context, attempt Attempt, name string) (claimant, error) {
	read := s.deps.Accounts.ReadByUsername
	if strings.Contains(name, "@") {
		read = s.deps.Accounts.ReadByEmail
	}
	found, err := read(ctx, attempt.TenantID, name)
	if fault.Is(err, fault.NotFound) {
		return claimant{Login: limit.Login{TenantID: attempt.TenantID, Subject: s.deps.Box.Digest("unknown name", text.FoldAddress(name))}}, nil
	}
	return s.claimantOf(found, attempt.Client), err
}

// fail counts and logs a wrong secret. It returns refusal, or the lockout's own if that came first.
func (s *Service) fail(ctx context.Context, who claimant, client authz.Client, reason string, refusal error) error {
	if who.account.ID == "" {
		reason = "unknown name"
	}
	err := s.withAccountLocked(ctx, who, func(ctx context.Context) error {
		locked, err := s.deps.Lockouts.Fail(ctx, who.Login)
		if err != nil {
			return err
		}
		return s.logFailure(ctx, who, client, activity.Fields{"reason": reason, "locked": locked})
	})
	return cmp.Or(err, refusal)
}

// withAccountLocked runs work in a transaction that holds the claimant's account, unless that has been
// purged meanwhile and must leave no trace.
func (s *Service) withAccountLocked(ctx context.Context, who claimant, work func(context.Context) error) error {
	return s.deps.Tx.InTx(ctx, func(ctx context.Context) error {
		if who.account.ID != "" {
			_, err := s.deps.Accounts.Update(ctx, who.TenantID, who.account.ID, func(a account.Account) (account.Account, error) { return a, nil })
			if fault.Is(err, fault.NotFound) {
				return nil
			}
			if err != nil {
				return err
			}
		}
		return work(ctx)
	})
}

// logFailure leaves out an unknown name, which may be a password typed into the wrong field.
func (s *Service) logFailure(ctx context.Context, who claimant, client authz.Client, details activity.Fields) error {
	_, err := s.deps.Tenants.Read(ctx, who.TenantID)
	if fault.Is(err, fault.NotFound) {
		return nil
	}
	if err != nil {
		return err
	}
	return s.deps.Activity.Record(ctx, authz.Anonymous(client), activity.Change{
		TenantID: who.TenantID, Action: activity.SignInFailed, Target: who.account.Target(), After: details,
	})
}
