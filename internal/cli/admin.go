package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gatehouse-id/gatehouse/internal/app"
	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

func adminCommand() *cobra.Command {
	create := passwordCommand("create EMAIL", "Make a system admin", func(ctx context.Context, a *app.App, email, password string) (string, error) {
		admin, err := a.Accounts.CreateAdmin(ctx, authz.Operator(), account.Draft{Email: email, Password: password})
		return fmt.Sprintf("Made the system admin %s, in tenant %s.", admin.Email, admin.TenantID), err
	})

	var tenantID string
	reset := passwordCommand("reset EMAIL", "Get a locked-out admin back in", func(ctx context.Context, a *app.App, email, password string) (string, error) {
		err := a.Accounts.ResetAccess(ctx, authz.Operator(), tenantID, email, password)
		if fault.Is(err, fault.NotFound) {
			err = fmt.Errorf("%w: there is no %s in tenant %s; name another tenant with --tenant", err, email, tenantID)
		}
		return fmt.Sprintf("%s has a new password, is enabled and unlocked, has no second factor or passkey, and was signed out everywhere.", email), err
	})
	reset.Flags().StringVar(&tenantID, "tenant", authz.SystemTenant, "the `id` of the account's tenant")

	return group("admin", "Make an admin, or get one back in", create, reset)
}

// passwordCommand is a command that gives the account at an address a password.
func passwordCommand(use, short string, run func(ctx context.Context, a *app.App, email, password string) (report string, err error)) *cobra.Command {
	var fromStdin bool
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
				report, err := run(cmd.Context(), a, args[0], password)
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
	return cmd
}
