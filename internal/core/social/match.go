package social

import (
	"cmp"
	"context"
	"slices"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

// linked runs work while nobody else can link this identity. It gets the account that has it, if any.
func (s *Service) linked(ctx context.Context, config Config, who identity, work func(context.Context, *account.Account) error) error {
	if text.Required("subject", new(who.Subject), 255) != nil {
		return fault.New(fault.Unauthenticated, "%s did not say who you are", config.Name)
	}
	return s.deps.Tx.InTx(ctx, func(ctx context.Context) error {
		if err := s.deps.Tx.Lock(ctx, "identity "+config.TenantID+" "+who.Subject); err != nil {
			return err
		}
		owner, err := s.deps.Directory.ReadByLink(ctx, config.TenantID, config.link(who.Subject))
		if fault.Is(err, fault.NotFound) {
			return work(ctx, nil)
		}
		if err != nil {
			return err
		}
		return work(ctx, &owner)
	})
}

// match returns an identity's account: the one that it is linked to, one that it may join, or a new one.
func (s *Service) match(ctx context.Context, client authz.Client, config Config, who identity) (owner account.Account, err error) {
	err = s.linked(ctx, config, who, func(ctx context.Context, known *account.Account) (err error) {
		if known != nil {
			owner = *known
			return nil
		}
		// Nothing is told about the accounts here to someone who has not shown that the address is theirs.
		if !who.Verified || text.Email("email", &who.Email) != nil {
			if config.isGoogle() {
				return refuse("%s has not verified that your e-mail address is still yours, which it does only for Gmail and Workspace; "+
					"sign in another way, and link it under your account", config.Name)
			}
			return refuse("%s has not verified your e-mail address; if you were invited, open the invitation's link, "+
				"and otherwise sign in another way, and link it under your account", config.Name)
		}
		owner, err = s.deps.Directory.ReadByEmail(ctx, config.TenantID, who.Email)
		if fault.Is(err, fault.NotFound) {
			owner, err = s.register(ctx, client, config, who)
		} else if err == nil {
			owner, err = s.join(ctx, client, owner, config, who)
		}
		return err
	})
	return owner, err
}

// join links an identity to the account with its address, which Gatehouse must have verified or an admin invited.
func (s *Service) join(ctx context.Context, client authz.Client, owner account.Account, config Config, who identity) (account.Account, error) {
	invitation, err := s.deps.SelfService.OpenInvitation(ctx, owner)
	switch {
	case err != nil:
		return owner, err
	// One application's provider does not speak for the whole account, and so cannot verify its address.
	case invitation != "" && config.LinkByEmail && config.ApplicationID == "":
		if err := s.deps.SelfService.AcceptByProvider(ctx, client, owner.TenantID, owner.ID, invitation); err != nil {
			return owner, err
		}
	case !config.LinkByEmail || !owner.Verified:
		return owner, refuse("an account with your address is not linked to %s; if you were invited, open the invitation's link, "+
			"and otherwise sign in another way, and link it under your account", config.Name)
	}
	return s.attach(ctx, client, owner.ID, config, who)
}

// linkInvited accepts an invitation, and links the identity with which its holder came back.
func (s *Service) linkInvited(ctx context.Context, client authz.Client, config Config, who identity, accountID, invitation string) error {
	if err := s.deps.Authn.CheckMethod(ctx, config.TenantID, settings.Provider); err != nil {
		return err
	}
	return s.linked(ctx, config, who, func(ctx context.Context, known *account.Account) error {
		if known != nil && known.ID != accountID {
			return linkedElsewhere(config)
		}
		if err := s.deps.SelfService.AcceptByProvider(ctx, client, config.TenantID, accountID, invitation); err != nil {
			return err
		}
		// Verifying an address drops the links from before.
		if known != nil && known.Verified {
			return nil
		}
		_, err := s.attach(ctx, client, accountID, config, who)
		return err
	})
}

func linkedElsewhere(config Config) error {
	return fault.New(fault.Conflict, "this %s identity is linked to another account", config.Name)
}

func refuse(format, provider string) error {
	return fault.New(fault.Unauthenticated, format, provider).Coded("not-linked")
}

func (s *Service) register(ctx context.Context, client authz.Client, config Config, who identity) (account.Account, error) {
	open, err := s.deps.SelfService.IsOpen(ctx, config.TenantID)
	if err != nil || !open {
		return account.Account{}, cmp.Or(err, refuse("no account here is linked to your %s identity; ask an admin for an invitation", config.Name))
	}
	if text.Optional("name", &who.Name, text.MaxName) != nil {
		who.Name = ""
	}
	return s.deps.Accounts.CreateLinked(ctx, client, config.TenantID, account.Draft{Email: who.Email, Name: who.Name}, config.link(who.Subject))
}

func (s *Service) attach(ctx context.Context, client authz.Client, accountID string, config Config, who identity) (account.Account, error) {
	owner, err := s.deps.Accounts.UpdateAsOwner(ctx, client, config.TenantID, accountID, "account.linked", func(a *account.Account) error {
		if slices.ContainsFunc(a.Links, func(link account.Link) bool { return link.Provider == config.Provider }) {
			return fault.New(fault.Conflict, "the account is linked to another %s identity; unlink that first", config.Name)
		}
		a.Links = append(slices.Clone(a.Links), config.link(who.Subject))
		return nil
	})
	if err != nil {
		return owner, err
	}
	return owner, s.deps.Notices.Send(ctx, owner, "factors_changed", map[string]string{"Change": config.Name + " was linked, and can now sign in."})
}

func (s *Service) linkOwn(ctx context.Context, actor authz.Principal, config Config, who identity) error {
	return s.linked(ctx, config, who, func(ctx context.Context, known *account.Account) (err error) {
		if known == nil {
			_, err = s.attach(ctx, actor.Client, actor.AccountID, config, who)
		} else if known.ID != actor.AccountID {
			err = linkedElsewhere(config)
		}
		return err
	})
}
