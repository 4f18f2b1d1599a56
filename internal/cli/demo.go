package cli

import (
	"fmt"
	"net/url"

	"github.com/spf13/cobra"

	"github.com/gatehouse-id/gatehouse/internal/app"
	"github.com/gatehouse-id/gatehouse/internal/app/demo"
)

func demoCommand() *cobra.Command {
	return &cobra.Command{
		Use: "demo", Short: "Run the server on throwaway sample data", Args: cobra.NoArgs,
		Long: "Run the server on made-up tenants, accounts and activity, in a temporary database that is removed on exit.\n" +
			"Of the configuration it reads only PORT, LISTEN_HOST, PUBLIC_URL, LOG_LEVEL and LOG_FORMAT.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			lookup, err := app.Environment()
			if err != nil {
				return err
			}
			return demo.Run(cmd.Context(), lookup, func(access demo.Access) error {
				_, err := fmt.Fprint(cmd.OutOrStdout(), demoWelcome(access))
				return err
			})
		},
	}
}

func demoWelcome(access demo.Access) string {
	text := fmt.Sprintf("Console: %s/gui/\nUsername: %s\nPassword: %s\n\nTo see what a tenant's admin sees, sign in with the same password at:\n",
		access.PublicURL, access.Username, access.Password)
	for _, tenant := range access.Tenants {
		text += fmt.Sprintf("  %s/gui/login?tenant=%s as %s (%s)\n", access.PublicURL, url.QueryEscape(tenant.ID), tenant.Username, tenant.Name)
	}
	return text + "\nAll the data is made up, and is removed when you stop the demo with Ctrl+C.\n"
}
