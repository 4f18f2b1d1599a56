package selfservice

import (
	"context"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/factor"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/core/signin"
)

// Proof says that someone has just redeemed an account's mailed link. Only this package makes one.
type Proof struct {
	owner account.Account
	// method is the sign-in method that it counts as, or empty if it counts as none.
	method settings.Method
}

// Owner is the account, as the link left it.
func (p Proof) Owner() account.Account { return p.owner }

// LoginCode returns the code with which one browser goes on to sign in as the proof's owner, under every rule of a
// sign-in. It is empty if the link proved too little for that.
func (s *Service) LoginCode(ctx context.Context, proof Proof, browserSecret string) (string, error) {
	if proof.method == "" {
		return "", nil
	}
	return s.deps.SignIn.IssueLoginCode(ctx, signin.Assertion{Account: proof.owner, Method: proof.method}, browserSecret)
}

// Preview is what the holder of a valid link may know before redeeming it.
type Preview struct {
	Account account.Account
	Factors factor.Summary
}

// Preview is Peek with the account's second factors, which decide what a new password alone will open.
func (s *Service) Preview(ctx context.Context, flow Flow, link Link) (Preview, error) {
	a, err := s.Peek(ctx, flow, link)
	if err != nil {
		return Preview{}, err
	}
	has, err := s.deps.Factors.Summarize(ctx, authz.Operator(), a.TenantID, a.ID)
	return Preview{Account: a, Factors: has}, err
}
