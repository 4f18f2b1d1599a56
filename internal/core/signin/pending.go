package signin

import (
	"context"
	"errors"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/factor"
	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
)

const (
	pendingPurpose onetime.Purpose = "pending-sign-in"
	// PendingLifetime is how long a sign-in waits for its next step.
	PendingLifetime = 10 * time.Minute

	// CodeEnrolment marks the sign-in API's request that a second factor be set up first.
	CodeEnrolment = "second-factor-enrolment-required"
	// CodeStartAgain marks the refusal of a pending sign-in that is over.
	CodeStartAgain = "start-again"
)

// Step is what a pending sign-in waits for.
type Step int

// The steps. A new password comes before the other two.
const (
	StepVerify Step = iota
	StepEnrol
	StepNewPassword
)

// PendingError tells a browser's entry point that the first factor was right, and that a step must follow.
// Its token opens nothing but that step.
type PendingError struct {
	Token string
	Step  Step
	// Email is the address of the account that is signing in.
	Email string
}

func (*PendingError) Error() string { return "the sign-in awaits its next step" }

func isPending(err error) bool {
	_, pending := errors.AsType[*PendingError](err)
	return pending || fault.HasCode(err, authz.CodeSecondFactor) || fault.HasCode(err, account.CodePasswordChange) || fault.HasCode(err, CodeEnrolment)
}

func startAgain() error {
	return fault.New(fault.Unauthenticated, "this sign-in has expired, or had too many tries; start again").Coded(CodeStartAgain)
}

// Pending is a sign-in between its first factor and its end.
type Pending struct {
	factor.Challenge
	TenantID string
	Step     Step
	attempt  Attempt
	proof    proof
	// actor may enrol a factor, and is never handed to an entry point.
	actor authz.Principal
}

// Email is the address of the account that is signing in.
func (p Pending) Email() string { return p.proof.account.Email }

// ByPassword reports whether the first factor was a password.
func (p Pending) ByPassword() bool { return p.proof.method == byPassword }

// HasNewPassword reports whether a new password has been chosen, and waits for the sign-in to end.
func (p Pending) HasNewPassword() bool { return p.proof.newHash != "" }

// pause uses up a browser's first factor, and gives it a token with which to go on at a step.
func (s *Service) pause(ctx context.Context, attempt Attempt, p proof, step Step) (pending, err error) {
	if err := p.use(ctx); err != nil {
		return nil, err
	}
	token, err := s.deps.OneTimeTokens.Issue(ctx, onetime.Token{
		Purpose: pendingPurpose, TenantID: p.account.TenantID, AccountID: p.account.ID, Data: map[string]string{
			"door": string(attempt.Channel), "clientId": attempt.ClientID, "method": p.method,
			"authTime": formatTime(p.providerAuthTime), "newHash": p.newHash, "stepUp": p.stepUpFrom,
		},
	}, PendingLifetime)
	return &PendingError{Token: token, Step: step, Email: p.account.Email}, err
}

// formatTime and parseTime carry a time, which may be zero, in a one-time token.
func formatTime(t time.Time) string { return t.UTC().Format(time.RFC3339Nano) }

func parseTime(text string) time.Time {
	t, _ := time.Parse(time.RFC3339Nano, text) // what does not parse is not known
	return t
}

// beginStep is begin for a step, which must be the one that the sign-in waits for.
func (s *Service) beginStep(pending *Pending, step Step) error {
	if pending.Step != step {
		return startAgain()
	}
	return s.begin(&pending.attempt)
}

// Resume returns the pending sign-in of a token, as things stand now.
func (s *Service) Resume(ctx context.Context, token string, channel session.Channel, client authz.Client) (Pending, error) {
	t, err := s.deps.OneTimeTokens.Peek(ctx, pendingPurpose, token)
	if fault.HasCode(err, onetime.CodeSpent) || (err == nil && t.Data["door"] != string(channel)) {
		return Pending{}, startAgain()
	}
	if err != nil {
		return Pending{}, err
	}
	subject, err := s.deps.Guard.Admit(ctx, t.TenantID, t.AccountID)
	if err != nil {
		return Pending{}, err
	}
	pending := Pending{
		TenantID: t.TenantID, attempt: Attempt{TenantID: t.TenantID, Channel: channel, ClientID: t.Data["clientId"], Client: client},
		actor: authz.Principal{Subject: subject, Client: client, Kind: authz.KindAccount, SessionID: secret.Digest(token), AuthTime: s.deps.Now()},
		proof: proof{method: t.Data["method"], spend: func(ctx context.Context) error {
			_, err := s.deps.OneTimeTokens.Spend(ctx, pendingPurpose, token)
			if fault.HasCode(err, onetime.CodeSpent) {
				return startAgain()
			}
			return err
		}},
	}
	pending.proof.providerAuthTime, pending.proof.newHash = parseTime(t.Data["authTime"]), t.Data["newHash"]
	if pending.proof.stepUpFrom = t.Data["stepUp"]; pending.proof.stepUpFrom != "" {
		// A sign-out ends the step-up too.
		if _, err := s.deps.Sessions.Find(ctx, t.TenantID, pending.proof.stepUpFrom); err != nil {
			return Pending{}, err
		}
	}
	if pending.proof.account, err = s.deps.Accounts.Read(ctx, t.TenantID, t.AccountID); err != nil {
		return Pending{}, err
	}
	if pending.Challenge, err = s.deps.Factors.Challenge(ctx, subject, pending.proof.first()); err != nil {
		return Pending{}, err
	}
	mustChange, err := s.needsNewPassword(ctx, pending.proof)
	if mustChange {
		pending.Step = StepNewPassword
	} else if pending.Enrol {
		pending.Step = StepEnrol
	}
	return pending, err
}

func restartIfPasswordChanged(live session.Live, err error) (session.Live, error) {
	if errors.Is(err, errPasswordChanged) {
		err = startAgain()
	}
	return live, err
}
