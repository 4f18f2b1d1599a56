package signin

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authn"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/factor"
	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

// The first factors, as the activity log names them.
const (
	byPassword = "password"
	byCode     = "code"
	byLink     = "link"
	byPasskey  = "passkey"
	byProvider = "provider"
)

// firstFactors gives each its sign-in method, which the policy must allow, and its words in RFC 8176.
var firstFactors = map[string]struct {
	method settings.Method
	amr    []string
}{
	byPassword: {settings.Password, []string{session.AMRPassword}},
	byCode:     {settings.Email, []string{session.AMRCode}},
	byLink:     {settings.Email, []string{session.AMRCode}},
	byPasskey:  {settings.Passkey, []string{session.AMRPasskey, "user", authz.MethodMultiFactor}},
	byProvider: {settings.Provider, []string{session.AMRFederated}},
}

// singleFactors names the first factor of each sign-in method that a second factor may follow.
var singleFactors = map[settings.Method]string{settings.Password: byPassword, settings.Email: byCode, settings.Provider: byProvider}

// proof is a first factor that was found right.
type proof struct {
	account account.Account // as it was when the factor was checked
	method  string
	// providerAuthTime is when a provider says that the person authenticated, or zero if it does not say.
	providerAuthTime time.Time
	// upgradedHash replaces a password hash of an outdated scheme, and newHash a password that must be changed.
	upgradedHash, newHash string
	// spend uses up a factor that works once, in the transaction that accepts it.
	spend func(context.Context) error
	// second names the second factor, once one has been found right.
	second string
	// enrolled says that this factor was set up during the sign-in.
	enrolled bool
	// stepUpFrom is the open session whose first factor this is, if any. By itself that opens no other.
	stepUpFrom string
}

func (p proof) byMail() bool { return firstFactors[p.method].method == settings.Email }

// first treats a provider as the mailbox: it often hosts that, or was linked on the address alone.
func (p proof) first() factor.FirstFactor {
	return factor.FirstFactor{Account: p.account, ByMail: p.byMail() || p.method == byProvider, Password: p.method == byPassword}
}

func (p proof) use(ctx context.Context) error {
	if p.spend == nil {
		return nil
	}
	return p.spend(ctx)
}

// methods names the factors of the sign-in in the words of RFC 8176.
func (p proof) methods() []string {
	methods := firstFactors[p.method].amr
	switch p.second {
	case "":
		return slices.Clone(methods)
	case byPasskey:
		return session.WithSecondFactor(methods, session.AMRPasskey)
	}
	return session.WithSecondFactor(methods, session.AMRCode)
}

// authTime is when the person last proved that they were there. A provider may let a browser through
// without asking, so it is now only if they have also given a second factor that they had before.
func (p proof) authTime(now time.Time) time.Time {
	if p.method == byProvider && (p.second == "" || p.enrolled) {
		return p.providerAuthTime
	}
	return now
}

// complete ends every sign-in: it checks the lockout, the policy and the second factor, and opens the session.
// It holds the account's row while it works, so that a disable, purge or new password that lands at
// the same moment either refuses this sign-in or ends its session, and guesses are judged one at a time.
func (s *Service) complete(ctx context.Context, attempt Attempt, given proof) (live session.Live, err error) {
	// A refusal, unlike an error, commits what led to it: a counted guess, a mailed code.
	var refusal error
	err = s.deps.Tx.InTx(context.WithoutCancel(ctx), func(ctx context.Context) error {
		p := given
		admitted, err := s.lockAndAdmit(ctx, attempt, &p)
		if err != nil {
			return err
		}
		if refusal, err = s.checkPasswordChange(ctx, attempt, p); err != nil || refusal != nil {
			return err
		}
		if refusal, err = s.checkSecondFactor(ctx, attempt, &p, admitted.Subject); err != nil || refusal != nil {
			return err
		}
		live, err = s.open(ctx, attempt, p, admitted)
		return err
	})
	if err := cmp.Or(err, refusal); err != nil {
		return session.Live{}, err
	}
	return live, nil
}

// lockAndAdmit locks the account, and refuses it unless it may sign in this way now.
func (s *Service) lockAndAdmit(ctx context.Context, attempt Attempt, p *proof) (authn.Admission, error) {
	if err := s.lockAccount(ctx, p); err != nil {
		return authn.Admission{}, err
	}
	// A passkey cannot be guessed, so it passes a lockout.
	if p.method != byPasskey {
		if err := s.deps.Lockouts.Check(ctx, s.claimantOf(p.account, attempt.Client).Login); err != nil {
			return authn.Admission{}, err
		}
	}
	return s.deps.Authn.AdmitSignIn(ctx, authn.SignIn{
		TenantID: p.account.TenantID, AccountID: p.account.ID, Method: firstFactors[p.method].method,
		Channel: attempt.Channel, ClientID: attempt.ClientID,
	})
}

// lockAccount also stores what the first factor has changed: an upgraded hash, or a verified address.
func (s *Service) lockAccount(ctx context.Context, p *proof) (err error) {
	checked := p.account
	if p.upgradedHash != "" {
		// A password that a reset link set is recognised by its hash, which must stay until a second factor confirms it.
		mailed, err := s.deps.Factors.PasswordCameByMail(ctx, checked)
		if err != nil {
			return err
		}
		if mailed {
			p.upgradedHash = ""
		}
	}
	p.account, err = s.deps.Accounts.Update(ctx, checked.TenantID, checked.ID, func(a account.Account) (account.Account, error) {
		if a.PasswordHash != checked.PasswordHash {
			return a, errPasswordChanged
		}
		if p.upgradedHash != "" {
			a.PasswordHash = p.upgradedHash
		}
		if p.byMail() {
			a.VerifyByMailbox()
		}
		return a, nil
	})
	if fault.Is(err, fault.NotFound) {
		return wrongPassword()
	}
	return err
}

// checkPasswordChange refuses a password that must be changed, unless its replacement has been given. It
// comes before the second factor, so that asking for the replacement uses up no code.
func (s *Service) checkPasswordChange(ctx context.Context, attempt Attempt, p proof) (refusal, err error) {
	if mustChange, err := s.needsNewPassword(ctx, p); err != nil || !mustChange {
		return nil, err
	}
	if attempt.Channel == session.ChannelAPI {
		return fault.New(fault.Unauthenticated,
			"this password must be changed; send the same again with newPassword").On("newPassword").Coded(account.CodePasswordChange), nil
	}
	return s.pause(ctx, attempt, p, StepNewPassword)
}

func (s *Service) needsNewPassword(ctx context.Context, p proof) (bool, error) {
	if p.method != byPassword || p.newHash != "" {
		return false, nil
	}
	return s.deps.AccountService.MustChangePassword(ctx, p.account.TenantID, p.account.ID)
}

// checkSecondFactor sets p.second if a second factor was needed and given, or refuses.
func (s *Service) checkSecondFactor(ctx context.Context, attempt Attempt, p *proof, subject authz.Subject) (refusal, err error) {
	if p.method == byPasskey || p.second != "" {
		return nil, nil
	}
	challenge, err := s.deps.Factors.Challenge(ctx, subject, p.first())
	if err != nil {
		return nil, err
	}
	if !challenge.Code && !challenge.Enrol {
		if p.stepUpFrom != "" {
			return nil, startAgain()
		}
		return nil, nil
	}
	if challenge.Enrol {
		if err := s.checkMayEnrol(ctx, attempt, *p); err != nil {
			return nil, err
		}
	}
	if challenge.Enrol || attempt.OTP == "" {
		return s.challenge(ctx, attempt, *p, challenge)
	}
	if p.second, err = s.deps.Factors.Spend(ctx, challenge, p.first(), attempt.OTP); err != nil || p.second != "" {
		return nil, err
	}
	wrong := fault.New(fault.Unauthenticated, "this second-factor code is wrong, has expired, or was used").On("otp").Coded("second-factor-wrong")
	return wrong, s.fail(ctx, s.claimantOf(p.account, attempt.Client), attempt.Client, "wrong second factor", nil)
}

func (s *Service) open(ctx context.Context, attempt Attempt, p proof, admitted authn.Admission) (session.Live, error) {
	if err := p.use(ctx); err != nil {
		return session.Live{}, err
	}
	if p.newHash != "" {
		if err := s.deps.AccountService.ReplaceTemporaryPassword(ctx, attempt.Client, p.account.TenantID, p.account.ID, p.newHash); err != nil {
			return session.Live{}, err
		}
	}
	// A first password voids an invitation. Without one it would stay a way into an account that is now in use.
	if p.account.PasswordHash == "" {
		if err := s.deps.OneTimeTokens.Void(ctx, p.account.TenantID, p.account.ID, onetime.Invitation); err != nil {
			return session.Live{}, err
		}
	}
	now := s.deps.Now()
	live, err := s.deps.Authn.Open(ctx, admitted, p.methods(), now, p.authTime(now), attempt.Client)
	if err != nil {
		return session.Live{}, err
	}
	// One application's provider could otherwise buy itself guesses at the password of the whole account.
	if p.method != byProvider || p.second != "" || live.Actor.ApplicationID == "" {
		if err := s.deps.Lockouts.Succeed(ctx, s.claimantOf(p.account, attempt.Client).Login); err != nil {
			return session.Live{}, err
		}
	}
	details := live.Session.Fields()
	if details["method"] = p.method; p.second != "" {
		details["secondFactor"] = p.second
	}
	return live, s.deps.Activity.Record(ctx, live.Actor, activity.Change{
		TenantID: p.account.TenantID, Action: activity.SignedIn, Target: p.account.Target(), After: details,
	})
}
