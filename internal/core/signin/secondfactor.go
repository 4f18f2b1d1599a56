package signin

import (
	"cmp"
	"context"
	"net/url"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/authn"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/factor"
	"github.com/gatehouse-id/gatehouse/internal/core/limit"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

var pendingRule = limit.Rule{Name: "second factor", Max: 5, Window: PendingLifetime}

// challenge asks for the second factor. A program sends its first factor again with it, so that is
// not spent; a browser gets a one-time token in exchange for it.
func (s *Service) challenge(ctx context.Context, attempt Attempt, p proof, challenge factor.Challenge) (refusal, err error) {
	if challenge.MailedCode {
		// With an authenticator at hand, a rate-limited address need not stop the sign-in.
		if err := s.deps.Factors.MailCode(ctx, p.account, attempt.Client); err != nil && (!challenge.TOTP || !fault.Is(err, fault.RateLimited)) {
			return nil, err
		}
	}
	if attempt.Channel == session.ChannelAPI {
		return s.challengeAPIClient(p, challenge), nil
	}
	if challenge.Enrol {
		return s.pause(ctx, attempt, p, StepEnrol)
	}
	return s.pause(ctx, attempt, p, StepVerify)
}

func (s *Service) challengeAPIClient(p proof, challenge factor.Challenge) error {
	if challenge.Enrol {
		return fault.New(fault.Unauthenticated, "this account must set up a second factor first, by signing in at %s/public/signin?tenant=%s",
			s.deps.PublicURL, url.QueryEscape(p.account.TenantID)).Coded(CodeEnrolment)
	}
	advice := "send the same again with otp: " + DescribeCodes(challenge)
	switch {
	case DescribeCodes(challenge) != "":
	case challenge.Passkey:
		advice = "that is a passkey, which works in a browser; make recovery codes there to sign in here"
	default:
		advice = "a mailed code cannot follow this sign-in and no recovery code is left, so ask an admin to reset it"
	}
	return fault.New(fault.Unauthenticated, "this account has a second factor; %s", advice).Coded(authz.CodeSecondFactor)
}

// DescribeCodes lists, in words, the codes that meet a challenge. It is empty if none does.
func DescribeCodes(challenge factor.Challenge) string {
	var kinds []string
	if challenge.TOTP {
		kinds = append(kinds, "the code from your authenticator app")
	}
	if challenge.MailedCode {
		kinds = append(kinds, "the code that was just mailed to you")
	}
	if challenge.RecoveryCode {
		kinds = append(kinds, "a recovery code")
	}
	return strings.Join(kinds, ", or ")
}

// Verify finishes a pending sign-in with its second factor.
func (s *Service) Verify(ctx context.Context, pending Pending, code string) (session.Live, error) {
	if err := s.beginStep(&pending, StepVerify); err != nil {
		return session.Live{}, err
	}
	if err := text.Required("otp", &code, text.MaxName); err != nil {
		return session.Live{}, err
	}
	if err := s.deps.Windows.Take(ctx, pendingRule, pending.actor.SessionID); err != nil {
		return session.Live{}, s.outOfTries(ctx, pending, err)
	}
	pending.attempt.OTP = code
	return restartIfPasswordChanged(s.complete(ctx, pending.attempt, pending.proof))
}

// checkMayEnrol keeps one application's provider from setting up a factor that guards the whole account,
// unless the account has no other way in.
func (s *Service) checkMayEnrol(ctx context.Context, attempt Attempt, p proof) error {
	if attempt.Channel == session.ChannelAPI || attempt.ClientID == "" {
		return nil
	}
	if can, err := s.deps.Factors.CanSignIn(ctx, p.account); err != nil || !can {
		return err
	}
	return fault.New(fault.Unauthenticated, "your account needs a second factor, which cannot be set up through this application's "+
		"provider; sign in another way once, and set one up").Coded(CodeEnrolment)
}

// Enrolment returns the authenticator's secret for a pending sign-in that must set one up: the same
// for as long as the sign-in lasts, or the one that token names.
func (s *Service) Enrolment(ctx context.Context, pending Pending, token string) (factor.Enrolment, error) {
	switch {
	case pending.Step != StepEnrol:
		return factor.Enrolment{}, startAgain()
	case token == "":
		return s.deps.Factors.ResumeTOTP(ctx, pending.actor)
	}
	return s.deps.Factors.Enrolment(ctx, pending.actor, token)
}

// Enrol finishes a pending sign-in by confirming a first authenticator, and returns its recovery codes.
func (s *Service) Enrol(ctx context.Context, pending Pending, token, code string) (live session.Live, recovery []string, err error) {
	if err := s.beginStep(&pending, StepEnrol); err != nil {
		return live, nil, err
	}
	p := pending.proof
	p.second, p.enrolled = "totp", true
	p.spend = func(ctx context.Context) error {
		if err := s.checkMayEnrol(ctx, pending.attempt, p); err != nil {
			return err
		}
		// Asked again while the account is held: of two browsers, only the first may enrol.
		challenge, err := s.deps.Factors.Challenge(ctx, pending.actor.Subject, p.first())
		if err != nil || !challenge.Enrol {
			return cmp.Or(err, startAgain())
		}
		if recovery, err = s.deps.Factors.ConfirmTOTP(ctx, pending.actor, token, code); err != nil {
			return err
		}
		return pending.proof.use(ctx)
	}
	live, err = restartIfPasswordChanged(s.complete(ctx, pending.attempt, p))
	return live, recovery, err
}

// StepUp asks for a second factor on behalf of a browser whose session the policy refuses for lack of one. It
// returns a PendingError, as a first factor would. The browser's own token is used again if it is still good,
// so that each page that it opens does not mail another code.
func (s *Service) StepUp(ctx context.Context, cookie authn.Credential, pendingToken string, client authz.Client) error {
	if _, err := s.deps.Authn.Authenticate(ctx, cookie, client); !fault.HasCode(err, authz.CodeSecondFactor) {
		return cmp.Or(err, startAgain())
	}
	current, err := s.deps.Authn.SessionOf(ctx, cookie, client)
	if err != nil {
		return err
	}
	if pending, err := s.Resume(ctx, pendingToken, current.Channel, client); err == nil && pending.actor.Is(current.TenantID, current.AccountID) {
		return &PendingError{Token: pendingToken, Step: pending.Step, Email: pending.Email()}
	}
	if err := s.deps.Throttle.Take(client.IP); err != nil {
		return err
	}
	p := proof{stepUpFrom: current.ID, providerAuthTime: current.AuthTime, method: singleFactors[current.FirstFactor()]}
	if p.account, err = s.deps.Accounts.Read(ctx, current.TenantID, current.AccountID); err != nil {
		return err
	}
	has, err := s.deps.Factors.Summarize(ctx, authz.Operator(), current.TenantID, current.AccountID)
	if err != nil {
		return err
	}
	// An old cookie may have been stolen, and must not be enough to set up the factor that it lacks.
	if recent := (authz.Principal{AuthTime: current.AuthTime}).IsRecent(s.deps.Now()); p.method == "" || (!has.Protected() && !recent) {
		return startAgain()
	}
	attempt := Attempt{TenantID: current.TenantID, Channel: current.Channel, ClientID: current.ClientID, Client: client}
	_, err = restartIfPasswordChanged(s.complete(ctx, attempt, p))
	return err
}
