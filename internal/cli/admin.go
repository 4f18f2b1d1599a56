package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gatehouse-id/gatehouse/internal/app"
	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

func adminCommand() *cobra.Command {
	create := passwordCommand("create EMAIL", "Make a system admin", func(ctx context.Context, a *app.App, draft account.Draft) (string, error) {
		admin, err := a.Accounts.CreateAdmin(ctx, authz.Operator(), draft)
		if err != nil {
			return "", err
		}
		note, err := allowPasswords(ctx, a, admin.TenantID)
		return fmt.Sprintf("Made the system admin %s, in tenant %s.%s", admin.Email, admin.TenantID, note), err
	})

	var tenant string
	reset := passwordCommand("reset EMAIL", "Get a locked-out admin back in", func(ctx context.Context, a *app.App, draft account.Draft) (string, error) {
		home, err := findTenant(ctx, a, tenant)
		if err != nil {
			return "", err
		}
		email := draft.Email
		err = a.Accounts.ResetAccess(ctx, authz.Operator(), home.ID, email, draft.Password, draft.MustChangePassword)
		if fault.Is(err, fault.NotFound) {
			err = fmt.Errorf("%w: there is no %s in tenant %s; name another tenant with --tenant", err, email, home.Name)
		}
		if err != nil {
			return "", err
		}
		note, err := allowPasswords(ctx, a, home.ID)
		if home.Suspended {
			note += "\nThe tenant " + home.Name + " is suspended, so nobody signs in to it until a system admin resumes it."
		}
		return fmt.Sprintf("%s has a new password, is enabled and unlocked, has no second factor or passkey, and was signed out everywhere.%s", email, note), err
	})
	reset.Flags().StringVar(&tenant, "tenant", authz.SystemTenant, "the `id` or name of the account's tenant")

	return group("admin", "Make an admin, or get one back in", create, reset)
}

// allowPasswords makes sure that the password which a command has set can be used, and says what it did. In the
// system tenant nobody else could turn passwords on. In any other it only tells, since a system admin can.
func allowPasswords(ctx context.Context, a *app.App, tenantID string) (note string, err error) {
	setting, err := a.Settings.Get(ctx, authz.Operator(), tenantID, settings.SignInMethods)
	if err != nil || slices.Contains(strings.Split(setting.Value, ","), string(settings.Password)) {
		return "", err
	}
	if tenantID != authz.SystemTenant {
		return "\nThis tenant's SIGN_IN_METHODS is " + setting.Value + ", so the password does not sign in until that is changed.", nil
	}
	err = a.Settings.Set(ctx, authz.Operator(), tenantID, settings.SignInMethods, setting.Value+","+string(settings.Password))
	return "\nPasswords were turned off for the system tenant, and have been added to its SIGN_IN_METHODS.", err
}

// passwordCommand is a command that gives the account at an address a password.
func passwordCommand(use, short string, run func(ctx context.Context, a *app.App, draft account.Draft) (report string, err error)) *cobra.Command {
	var fromStdin, temporary bool
	cmd := &cobra.Command{
		Use: use, Short: short,
		Long: short + ".\nOn a terminal it asks for the password. Elsewhere it makes one up and prints it, unless --password-stdin is given.",
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) != 1 {
				return fmt.Errorf("give one e-mail address: %s", cmd.UseLine())
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			password, generated, err := choosePassword(cmd, fromStdin)
			if err != nil {
				return err
			}
			return withApp(cmd.Context(), func(a *app.App) error {
				report, err := run(cmd.Context(), a, account.Draft{Email: args[0], Password: password, MustChangePassword: temporary})
				if err != nil {
					return err
				}
				if generated {
					report += "\nPassword: " + password
				}
				_, err = fmt.Fprintln(cmd.OutOrStdout(), report)
				return err
			})
		},
	}
	cmd.Flags().BoolVar(&fromStdin, "password-stdin", false, "read the password from the first line of standard input")
	cmd.Flags().BoolVar(&temporary, "must-change-password", false, "make the account choose another password at its next sign-in")
	return cmd
}
