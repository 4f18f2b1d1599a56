package factor

import (
	"context"
	"slices"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/limit"
	"github.com/gatehouse-id/gatehouse/internal/core/mail"
	"github.com/gatehouse-id/gatehouse/internal/core/notice"
	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/core/tenant"
	"github.com/gatehouse-id/gatehouse/internal/kit/clock"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

// Deps is what a Service uses.
type Deps struct {
	Factors       Repository
	Passkeys      PasskeyRepository
	Accounts      account.Repository
	Tenants       tenant.Repository
	OneTimeTokens *onetime.Service
	Mail          *mail.Service
	MailLimit     *limit.Mail
	Notices       *notice.Service
	Settings      *settings.Service
	Sessions      *session.Service
	// HasProvider reports whether the account is linked to a provider that its whole tenant offers.
	HasProvider func(ctx context.Context, owner account.Account) (bool, error)
	Confirmer   authz.Confirmer
	Guard       *authz.Guard
	Activity    *activity.Service
	Box         *secret.Box
	Tx          txn.Runner
	Now         clock.Clock
	PublicURL   string
}

// Service manages and checks factors.
type Service struct{ deps Deps }

// NewService returns a Service.
func NewService(deps Deps) *Service { return &Service{deps: deps} }

// Summary is what an account has, without its secrets.
type Summary struct {
	TOTP, MailedCodes, MagicLink, PasskeyStep bool
	RecoveryCodes                             int
	Passkeys                                  []Passkey
	// Required says that the tenant demands a second factor of this account.
	Required bool
	policy   settings.Policy
}

// TwoStep reports whether no single factor but a passkey signs in to the account.
func (s Summary) TwoStep() bool {
	onlyPasskeys := slices.Equal(s.policy.SignInMethods, []settings.Method{settings.Passkey})
	return s.TOTP || s.MailedCodes || s.PasskeyStep || (len(s.Passkeys) > 0 && (s.Required || onlyPasskeys))
}

// Protected reports whether the account has something that can serve as a second factor.
func (s Summary) Protected() bool { return s.TOTP || s.MailedCodes || len(s.Passkeys) > 0 }

// OnlyMailedCodes reports whether mailed codes are the only second factor. A sign-in that began at the mailbox or
// at a provider then takes a recovery code.
func (s Summary) OnlyMailedCodes() bool { return s.MailedCodes && !s.TOTP && len(s.Passkeys) == 0 }

// Summarize tells an account, or an admin, what it has.
func (s *Service) Summarize(ctx context.Context, actor authz.Principal, tenantID, accountID string) (Summary, error) {
	if err := actor.RequireSelfOr(tenantID, accountID, authz.ReadAccounts); err != nil {
		return Summary{}, err
	}
	subject, err := s.deps.Guard.Subject(ctx, tenantID, accountID)
	if err != nil {
		return Summary{}, err
	}
	summary, _, err := s.summarize(ctx, subject)
	return summary, err
}

func (s *Service) summarize(ctx context.Context, subject authz.Subject) (Summary, Factors, error) {
	f, err := s.deps.Factors.Read(ctx, subject.TenantID, subject.AccountID)
	if err != nil {
		return Summary{}, f, err
	}
	passkeys, err := s.deps.Passkeys.List(ctx, subject.TenantID, subject.AccountID)
	if err != nil {
		return Summary{}, f, err
	}
	values, err := s.deps.Settings.ForTenant(ctx, subject.TenantID)
	return Summary{
		TOTP: len(f.TOTP) > 0, MailedCodes: f.MailedCodes, MagicLink: f.MagicLink, RecoveryCodes: len(f.Recovery), Passkeys: passkeys,
		PasskeyStep: f.PasskeyStep, Required: values.NeedsSecondFactor(subject.Power), policy: values.Policy,
	}, f, err
}

// change is one logged change to an account's factors, of which its owner is told.
type change struct {
	action, notice string
	// apply runs while the account and its factors are held.
	apply func(ctx context.Context, owner account.Account, f *Factors) error
	// shows names, in the words of RFC 8176, a factor that the actor has shown by making the change.
	shows string
}

// own makes a change to the actor's own factors, who must be there in person.
func (s *Service) own(ctx context.Context, actor authz.Principal, currentPassword string, c change) error {
	return s.manage(ctx, actor, actor.TenantID, actor.AccountID, currentPassword, c)
}

func (s *Service) manage(ctx context.Context, actor authz.Principal, tenantID, accountID, currentPassword string, c change) error {
	if err := actor.RequireSelfOr(tenantID, accountID, authz.ManageAccounts); err != nil {
		return err
	}
	if actor.Is(tenantID, accountID) {
		if err := s.deps.Confirmer.Confirm(ctx, actor, currentPassword); err != nil {
			return err
		}
	}
	return s.commit(ctx, actor, tenantID, accountID, c)
}

func (s *Service) commit(ctx context.Context, actor authz.Principal, tenantID, accountID string, c change) error {
	return s.deps.Tx.InTx(ctx, func(ctx context.Context) error {
		subject, err := s.deps.Guard.RequireRankOver(ctx, actor, tenantID, accountID)
		if err != nil {
			return err
		}
		owner, err := s.deps.Accounts.Update(ctx, tenantID, accountID, func(a account.Account) (account.Account, error) { return a, nil })
		if err != nil {
			return err
		}
		before, _, err := s.summarize(ctx, subject)
		if err != nil {
			return err
		}
		if err := s.apply(ctx, owner, c); err != nil {
			return err
		}
		after, _, err := s.summarize(ctx, subject)
		if err != nil {
			return err
		}
		if actor.Is(tenantID, accountID) {
			if err := s.checkOwnChange(ctx, owner, before, after); err != nil {
				return err
			}
		}
		// Setting up one's first second factor shows it, as at a sign-in that must enrol one.
		if c.shows != "" && !before.Protected() {
			if err := s.deps.Sessions.AddSecondFactor(ctx, actor, c.shows); err != nil {
				return err
			}
		}
		return s.report(ctx, actor, owner, c, before, after)
	})
}

func (s *Service) apply(ctx context.Context, owner account.Account, c change) error {
	_, err := s.deps.Factors.Update(ctx, owner.TenantID, owner.ID, func(f Factors) (Factors, error) {
		if err := c.apply(ctx, owner, &f); err != nil {
			return f, err
		}
		hasPasskey, err := s.HasPasskey(ctx, owner.TenantID, owner.ID)
		f.PasskeyStep = f.PasskeyStep && hasPasskey
		// Recovery codes go with the last factor, or whoever kept them would pass the next one.
		if !f.Any() && !hasPasskey {
			f.Recovery = nil
		}
		return f, err
	})
	return err
}

// checkOwnChange refuses a change with which the owner would break the policy, or shut themselves out.
func (s *Service) checkOwnChange(ctx context.Context, owner account.Account, before, after Summary) error {
	if after.Required && before.Protected() && !after.Protected() {
		return fault.New(fault.Conflict, "a second factor is required here, and this is your last; add another first")
	}
	could, err := s.canSignIn(ctx, owner, before, false)
	if err != nil || !could {
		return err
	}
	if can, err := s.canSignIn(ctx, owner, after, false); err != nil || can {
		return err
	}
	return fault.New(fault.Conflict, "this would leave you no way to sign in by the methods that are allowed here")
}

func (s *Service) protected(ctx context.Context, owner account.Account, f Factors) (bool, error) {
	if f.Any() {
		return true, nil
	}
	return s.HasPasskey(ctx, owner.TenantID, owner.ID)
}

func (s *Service) report(ctx context.Context, actor authz.Principal, owner account.Account, c change, before, after Summary) error {
	was, is := activity.Diff(before.fields(), after.fields())
	err := s.deps.Activity.Record(ctx, actor, activity.Change{TenantID: owner.TenantID, Action: c.action, Target: owner.Target(), Before: was, After: is})
	if err != nil || c.notice == "" {
		return err
	}
	return s.deps.Notices.Send(ctx, owner, "factors_changed", map[string]string{"Change": c.notice})
}

func (s Summary) fields() activity.Fields {
	names := []string{}
	for _, passkey := range s.Passkeys {
		names = append(names, passkey.Name)
	}
	return activity.Fields{
		"authenticator": s.TOTP, "mailedCodes": s.MailedCodes, "magicLink": s.MagicLink, "passkeyStep": s.PasskeyStep,
		"recoveryCodes": s.RecoveryCodes, "passkeys": names,
	}
}

func onOff(on bool) string {
	if on {
		return "on"
	}
	return "off"
}

// SetMailedCodes switches mailed codes on or off. It returns recovery codes if the account had none.
func (s *Service) SetMailedCodes(ctx context.Context, actor authz.Principal, on bool, currentPassword string) (recovery []string, err error) {
	err = s.own(ctx, actor, currentPassword, change{action: "factor.mailed_codes_" + onOff(on), notice: "Sign-in codes by mail were switched " + onOff(on) + ".",
		apply: func(_ context.Context, owner account.Account, f *Factors) error {
			if f.MailedCodes = on; on {
				recovery = s.ensureRecovery(owner.ID, f)
			}
			return nil
		}})
	return recovery, err
}

// SetMagicLink switches signing in by mail on or off: to the console or, in the system tenant, anywhere.
func (s *Service) SetMagicLink(ctx context.Context, actor authz.Principal, on bool, currentPassword string) error {
	return s.own(ctx, actor, currentPassword, change{action: "factor.magic_link_" + onOff(on), notice: "Signing in by a mailed link was switched " + onOff(on) + ".",
		apply: func(_ context.Context, _ account.Account, f *Factors) error {
			f.MagicLink = on
			return nil
		}})
}

// Reset removes an account's authenticator, mailed codes and recovery codes, for an owner who has
// lost them. Passkeys stay.
func (s *Service) Reset(ctx context.Context, actor authz.Principal, tenantID, accountID, currentPassword string) error {
	return s.manage(ctx, actor, tenantID, accountID, currentPassword, change{action: "factor.reset", notice: "An admin removed your second factors.",
		apply: func(_ context.Context, _ account.Account, f *Factors) error {
			*f = Factors{MagicLink: f.MagicLink}
			return nil
		}})
}

// Clear removes all that an account has here, passkeys too. The caller has authorised and logs it.
func (s *Service) Clear(ctx context.Context, tenantID, accountID string) error {
	passkeys, err := s.deps.Passkeys.List(ctx, tenantID, accountID)
	if err != nil {
		return err
	}
	for _, passkey := range passkeys {
		if err := s.deps.Passkeys.Delete(ctx, tenantID, passkey.ID); err != nil {
			return err
		}
	}
	_, err = s.deps.Factors.Update(ctx, tenantID, accountID, func(Factors) (Factors, error) { return Factors{}, nil })
	return err
}

// HasPasskey reports whether an account can sign in with a passkey.
func (s *Service) HasPasskey(ctx context.Context, tenantID, accountID string) (bool, error) {
	passkeys, err := s.deps.Passkeys.List(ctx, tenantID, accountID)
	return len(passkeys) > 0, err
}
