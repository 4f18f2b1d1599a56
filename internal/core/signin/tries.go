package signin

import (
	"context"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/limit"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

// outOfTries explains the refusal of a pending sign-in that has used up its tries. It never gets more, so the
// only wait that means anything is that of the account's lockout.
func (s *Service) outOfTries(ctx context.Context, pending Pending, refusal error) error {
	if !fault.Is(refusal, fault.RateLimited) {
		return refusal
	}
	err := s.deps.Lockouts.Check(ctx, s.claimantOf(pending.proof.account, pending.attempt.Client).Login)
	if fault.HasCode(err, limit.CodeLocked) {
		return fault.Throttled(fault.From(err).RetryAfter)
	}
	if err != nil {
		return err
	}
	return &fault.Error{Kind: fault.RateLimited, Message: "too many wrong codes; start the sign-in again", RetryAfter: time.Second}
}
