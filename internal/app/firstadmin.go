package app

import (
	"context"
	"fmt"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

// ensureAdmin makes the first system admin from the configuration, when there is none. With nothing
// configured, it returns a text with the link that makes one.
func (a *App) ensureAdmin(ctx context.Context) (invitation string, err error) {
	configured := a.cfg.AdminEmail != "" || a.cfg.AdminPassword != ""
	exists, err := a.guard.HasSystemAdmin(ctx)
	switch {
	case err != nil:
		return "", err
	case !exists && !configured:
		a.log.WarnContext(ctx, "there is no system admin yet; open the set-up link on standard output, or run: gatehouse admin create you@example.com")
		secret, err := a.Setup.Begin(ctx)
		return fmt.Sprintf("\nCreate the first admin within 30 minutes at:\n\n  %s/gui/setup?token=%s\n\n", a.cfg.PublicURL, secret), err
	case !exists:
		if err := a.createConfiguredAdmin(ctx); err != nil {
			return "", err
		}
	}
	if configured {
		a.log.WarnContext(ctx, "ADMIN_ACCOUNT and ADMIN_ACCOUNT_PASSWORD only make the first admin, who now exists; unset them")
	}
	return "", nil
}

func (a *App) createConfiguredAdmin(ctx context.Context) error {
	admin, err := a.Accounts.CreateFirstAdmin(ctx, authz.Operator(), account.Draft{Email: a.cfg.AdminEmail, Password: a.cfg.AdminPassword})
	switch {
	case err == nil:
		a.log.InfoContext(ctx, "made the first system admin", "email", admin.Email)
		return nil
	case fault.HasCode(err, account.CodeAdminExists):
		return nil // another node was quicker
	case fault.Is(err, fault.Conflict):
		return fmt.Errorf("ADMIN_ACCOUNT: %w, and is not promoted; name another address", err)
	case fault.From(err).Field == "password":
		return fmt.Errorf("ADMIN_ACCOUNT_PASSWORD: %w", err)
	}
	return fmt.Errorf("ADMIN_ACCOUNT: %w", err)
}
