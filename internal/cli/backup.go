package cli

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/gatehouse-id/gatehouse/internal/app"
)

// archiveCommand is a command that works on one archive, and opens no more than the database.
func archiveCommand(use, short, long, report string, run func(context.Context, app.Config, string) (app.Archived, error)) *cobra.Command {
	return &cobra.Command{
		Use: use + " FILE", Short: short, Long: long, Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			cfg, err := readConfig()
			if err != nil {
				return err
			}
			saved, err := run(cmd.Context(), cfg, args[0])
			if err != nil {
				return err
			}
			if saved.WithoutDirectory {
				report += "It covers the SQL part only. Tenants, accounts, roles, keys and mail templates are in MongoDB, which needs its own backup.\n"
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), report, args[0], saved.Rows, saved.Created.Format(time.RFC3339))
			return err
		},
	}
}

func backupCommand() *cobra.Command {
	return archiveCommand("backup", "Save the whole installation in one archive",
		"Save the whole installation, as it is at one instant, in one checksummed archive. The server may be running.\n"+
			"The archive does not hold SECRET_KEY, and cannot be restored without it.",
		"Wrote %s: %d rows, as of %s.\nIt holds password hashes and personal data, so keep it private.\n"+
			"It does not hold SECRET_KEY (or DATA_DIR/secret.key), and cannot be restored without it: keep a copy of that elsewhere.\n", app.Backup)
}

func restoreCommand() *cobra.Command {
	return archiveCommand("restore", "Fill an empty database from an archive",
		"Fill an empty database, SQLite or PostgreSQL, from an archive of either. It needs the SECRET_KEY of the installation that was saved.\n"+
			"A damaged archive, a wrong key or a database in use is refused, and nothing is changed.",
		"Restored %s: %d rows, as of %s.\nStart the server with the same SECRET_KEY.\n", app.Restore)
}
