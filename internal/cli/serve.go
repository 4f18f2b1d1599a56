package cli

import (
	"github.com/spf13/cobra"

	"github.com/gatehouse-id/gatehouse/internal/app"
)

func serveCommand() *cobra.Command {
	return appCommand("serve", "Run the server", func(cmd *cobra.Command, a *app.App) error { return a.Serve(cmd.Context()) })
}
