package signin

import (
	"cmp"
	"context"
	"net/url"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/limit"
	"github.com/gatehouse-id/gatehouse/internal/core/notice"
	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/kit/throttle"
)

const (
	linkPurpose onetime.Purpose = "console-link"
	// LinkPage is where the console's mailed link leads.
	LinkPage = "/gui/magic-link-login/verify"
)

var linkRule = limit.Rule{Name: "magic link", Max: 3, Window: 15 * time.Minute}

// RequestLink mails a link that signs in to the console, if the account allows that. The answer is
// the same either way. The link carries page, where the sign-in is to end.
func (s *Service) RequestLink(ctx context.Context, attempt Attempt, email, page string) error {
	if err := s.beginWith(ctx, &attempt, settings.Email); err != nil {
		return err
	}
	if err := text.Email("email", &email); err != nil {
		return err
	}
	return s.deps.Tx.InTx(ctx, func(ctx context.Context) error {
		if err := s.deps.Windows.Take(ctx, linkRule, throttle.Client(attempt.Client.IP)); err != nil {
			return err
		}
		if err := s.deps.MailLimit.Take(ctx, attempt.Client.IP, email); err != nil {
			return err
		}
		return account.EachWithEmail(ctx, s.deps.Accounts, attempt.TenantID, email, func(a account.Account) error {
			if a.Status() != account.Active {
				return nil
			}
			if allowed, err := s.deps.Factors.AllowsMagicLink(ctx, a); err != nil || !allowed {
				return err
			}
			token, err := s.deps.OneTimeTokens.Replace(ctx, onetime.Token{Purpose: linkPurpose, TenantID: a.TenantID, AccountID: a.ID}, onetime.CodeLifetime)
			if err != nil {
				return err
			}
			// The tenant and the address let the page offer a new link once this one is dead.
			link := s.deps.PublicURL + LinkPage + "?token=" + token + "&" + url.Values{"tenant": {a.TenantID}, "email": {a.Email}}.Encode()
			if page != "" {
				link += "&redirect=" + url.QueryEscape(page)
			}
			message := notice.To(a, "signin_link", map[string]string{"Link": link})
			message.Lifetime = onetime.CodeLifetime
			return s.deps.Mail.Queue(ctx, message)
		})
	})
}

// PeekLink returns the account of a link that is still valid, and spends nothing.
func (s *Service) PeekLink(ctx context.Context, token string) (account.Account, error) {
	t, err := s.deps.OneTimeTokens.Peek(ctx, linkPurpose, token)
	if err != nil {
		return account.Account{}, err
	}
	owner, err := s.deps.Accounts.Read(ctx, t.TenantID, t.AccountID)
	if err != nil {
		return owner, err
	}
	if allowed, err := s.deps.Factors.AllowsMagicLink(ctx, owner); err != nil || !allowed {
		return account.Account{}, cmp.Or(err, onetime.Refusal())
	}
	return owner, nil
}

// WithLink signs in by a mailed link.
func (s *Service) WithLink(ctx context.Context, attempt Attempt, token string) (session.Live, error) {
	if err := s.deps.Throttle.Take(attempt.Client.IP); err != nil {
		return session.Live{}, err
	}
	owner, err := s.PeekLink(ctx, token)
	if err != nil {
		return session.Live{}, err
	}
	return restartIfPasswordChanged(s.complete(ctx, attempt, proof{account: owner, method: byLink, spend: func(ctx context.Context) error {
		_, err := s.deps.OneTimeTokens.Spend(ctx, linkPurpose, token)
		return err
	}}))
}
