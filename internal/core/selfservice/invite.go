package selfservice

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/notice"
	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

// Invite makes an account with no password, and mails its owner a link to choose one. An account
// that exists can be invited too, if its address was never proved or it has nothing of its own to sign in with.
func (s *Service) Invite(ctx context.Context, actor authz.Principal, tenantID string, draft account.Draft) (account.Account, error) {
	if err := fault.First(actor.Require(tenantID, authz.ManageAccounts), text.Email("email", &draft.Email)); err != nil {
		return account.Account{}, err
	}
	if err := s.checkJoinable(ctx, tenantID); err != nil {
		return account.Account{}, err
	}
	draft.Password, draft.MustChangePassword = "", false
	send := func(ctx context.Context, a account.Account) error {
		if err := s.deps.MailLimit.Take(ctx, actor.IP, a.Email); err != nil {
			return err
		}
		return s.send(ctx, Invitation, Return{}, a, notice.To(a, "", map[string]string{"Inviter": actor.Email}), nil)
	}
	return txn.Get(ctx, s.deps.Tx, func(ctx context.Context) (account.Account, error) {
		known, err := s.deps.Directory.ReadByEmail(ctx, tenantID, draft.Email)
		if fault.Is(err, fault.NotFound) {
			return s.deps.Accounts.CreateUnverified(ctx, actor, tenantID, draft, send)
		}
		if err == nil {
			known, err = s.adopt(ctx, actor, known, draft)
		}
		if err != nil {
			return known, err
		}
		return known, send(ctx, known)
	})
}

// adopt readies an existing account for an invitation.
func (s *Service) adopt(ctx context.Context, actor authz.Principal, a account.Account, draft account.Draft) (account.Account, error) {
	if err := s.deps.Accounts.Reinvite(ctx, actor, a.TenantID, a.ID, draft.Name); err != nil {
		return a, err
	}
	held, err := s.deps.Guard.Subject(ctx, a.TenantID, a.ID)
	if err != nil {
		return a, err
	}
	for _, role := range draft.Roles {
		// Assigning it again would remove the end that it may have.
		if slices.Contains(held.Roles, strings.TrimSpace(role)) {
			continue
		}
		if err := s.deps.RBAC.Assign(ctx, actor, a.TenantID, a.ID, authz.RoleGrant, role); err != nil {
			return a, err
		}
	}
	return s.deps.Directory.Read(ctx, a.TenantID, a.ID)
}

const invitationAccepted = "account.invitation_accepted"

// Accept proves an invited address, and sets its password if the tenant uses passwords.
func (s *Service) Accept(ctx context.Context, link Link, password string) (Proof, error) {
	uses, err := s.UsesPasswords(ctx, strings.TrimSpace(link.TenantID))
	if err != nil {
		return Proof{}, err
	}
	if uses {
		return s.setPassword(ctx, Invitation, link, password, invitationAccepted, func(context.Context, account.Account) error { return nil })
	}
	if _, err := s.Peek(ctx, Invitation, link); err != nil {
		return Proof{}, err
	}
	if err := s.checkJoinable(ctx, strings.TrimSpace(link.TenantID)); err != nil {
		return Proof{}, err
	}
	return txn.Get(ctx, s.deps.Tx, func(ctx context.Context) (Proof, error) {
		a, err := s.redeem(ctx, Invitation, link, invitationAccepted, func(a *account.Account, _ onetime.Token) { a.VerifyByMailbox() })
		return Proof{owner: a, method: settings.Email}, err
	})
}

// OpenInvitation returns the id of the account's invitation, or nothing if it has none that works. The id is no secret.
func (s *Service) OpenInvitation(ctx context.Context, a account.Account) (string, error) {
	t, err := s.deps.OneTimeTokens.Outstanding(ctx, a.TenantID, a.ID, Invitation.purpose)
	if t.Data[boundTo] != binding(a) {
		return "", err
	}
	return t.Digest, err
}

// AcceptByProvider accepts the invitation with that id, with no password. Only package social may call it, in the
// transaction that links an identity which has shown the invitation's link or its address.
func (s *Service) AcceptByProvider(ctx context.Context, client authz.Client, tenantID, accountID, invitationID string) error {
	_, err := s.deps.Accounts.UpdateAsOwner(ctx, client, tenantID, accountID, invitationAccepted, func(a *account.Account) error {
		if open, err := s.OpenInvitation(ctx, *a); err != nil || open == "" || open != invitationID {
			return cmp.Or(err, onetime.Refusal())
		}
		a.VerifyByMailbox()
		return nil
	})
	if err != nil {
		return err
	}
	return s.deps.OneTimeTokens.Void(ctx, tenantID, accountID, Invitation.purpose)
}
