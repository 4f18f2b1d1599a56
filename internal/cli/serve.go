package cli

import (
	"github.com/spf13/cobra"

	"github.com/gatehouse-id/gatehouse/internal/app"
)

func serveCommand() *cobra.Command {
	return &cobra.Command{
		Use: "serve", Short: "Run the server", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return withApp(cmd.Context(), func(a *app.App) error { return a.Serve(cmd.Context()) })
		},
	}
}
