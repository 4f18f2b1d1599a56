package cli

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/gatehouse-id/gatehouse/internal/app"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
)

func keysCommand() *cobra.Command {
	return group("keys", "List or rotate the keys that sign tokens",
		appCommand("list", "List the signing keys, newest first", func(cmd *cobra.Command, a *app.App) error {
			keys, err := a.Tokens.Keys(cmd.Context(), authz.Operator())
			for _, key := range keys {
				status := "retired"
				if key.Signs {
					status = "signing"
				} else if key.Published {
					status = "published until " + key.NeededUntil.Format(time.RFC3339)
				}
				_, _ = fmt.Fprintln(cmd.OutOrStdout(), key.ID, key.Created.Format(time.RFC3339), status)
			}
			return err
		}),
		appCommand("rotate", "Sign with a new key, on every node at once", func(cmd *cobra.Command, a *app.App) error {
			key, err := a.Tokens.Rotate(cmd.Context(), authz.Operator())
			if err == nil {
				_, err = fmt.Fprintf(cmd.OutOrStdout(), "Key %s signs from now on. Older keys stay published until their tokens expire.\n", key.ID)
			}
			return err
		}))
}
