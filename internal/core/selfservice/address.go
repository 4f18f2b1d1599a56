package selfservice

import (
	"context"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/notice"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

// ChangeEmail mails a link to the actor's new address, which takes effect when that is verified.
func (s *Service) ChangeEmail(ctx context.Context, actor authz.Principal, email, currentPassword string, back Return) error {
	if err := fault.First(actor.Require(actor.TenantID, authz.None), text.Email("email", &email)); err != nil {
		return err
	}
	if err := s.deps.SignIn.Confirm(ctx, actor, currentPassword); err != nil {
		return err
	}
	// Counted first and apart, so that asking is no free way to learn which addresses have accounts.
	if err := s.deps.MailLimit.Take(ctx, actor.IP, email); err != nil {
		return err
	}
	return s.deps.Tx.InTx(ctx, func(ctx context.Context) error {
		// An application's token lacks its account's power, and must not gain it by a reset at the new address.
		if _, err := s.deps.Guard.RequireRankOver(ctx, actor, actor.TenantID, actor.AccountID); err != nil {
			return err
		}
		_, err := s.deps.Directory.ReadByEmail(ctx, actor.TenantID, email)
		if err == nil {
			return fault.New(fault.Conflict, "an account with this email already exists").On("email")
		}
		if !fault.Is(err, fault.NotFound) {
			return err
		}
		a, err := s.deps.Directory.Read(ctx, actor.TenantID, actor.AccountID)
		if err != nil {
			return err
		}
		message := notice.To(a, "", nil)
		message.To = email
		return s.send(ctx, Verification, back, a, message, map[string]string{ownSession: actor.SessionID})
	})
}

// PendingEmail returns the address to which the actor has asked to move, for as long as its link works.
func (s *Service) PendingEmail(ctx context.Context, actor authz.Principal) (string, error) {
	if err := actor.Require(actor.TenantID, authz.None); err != nil {
		return "", err
	}
	a, err := s.deps.Directory.Read(ctx, actor.TenantID, actor.AccountID)
	if err != nil {
		return "", err
	}
	t, err := s.deps.OneTimeTokens.Outstanding(ctx, a.TenantID, a.ID, Verification.purpose)
	if t.Data[boundTo] != binding(a) || text.FoldAddress(t.Data[sentTo]) == text.FoldAddress(a.Email) {
		return "", err
	}
	return t.Data[sentTo], err
}

// CancelEmailChange voids the link of ChangeEmail.
func (s *Service) CancelEmailChange(ctx context.Context, actor authz.Principal) error {
	pending, err := s.PendingEmail(ctx, actor)
	if err != nil {
		return err
	}
	if pending == "" {
		return fault.New(fault.Conflict, "no change of address is waiting: it was confirmed or cancelled, or its link has expired")
	}
	return s.deps.OneTimeTokens.Void(ctx, actor.TenantID, actor.AccountID, Verification.purpose)
}
