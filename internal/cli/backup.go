package cli

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/gatehouse-id/gatehouse/internal/app"
)

// archiveCommand is a command that works on one archive, and opens no more than the database.
func archiveCommand(use, short, long string, run func(cmd *cobra.Command, cfg app.Config, path string) error) *cobra.Command {
	return &cobra.Command{
		Use: use + " FILE", Short: short, Long: long, Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			cfg, err := readConfig()
			if err != nil {
				return err
			}
			return run(cmd, cfg, args[0])
		},
	}
}

func backupCommand() *cobra.Command {
	return archiveCommand("backup", "Save the whole installation in one archive",
		"Save the whole installation, as it is at one instant, in one checksummed archive; - is standard output.\n"+
			"The server may be running. The archive does not hold SECRET_KEY, and cannot be restored without it.", runBackup)
}

func runBackup(cmd *cobra.Command, cfg app.Config, path string) (err error) {
	var saved app.Archived
	report := cmd.OutOrStdout()
	switch {
	case path != standardStream:
		saved, err = app.BackupToFile(cmd.Context(), cfg, path)
	case term.IsTerminal(int(os.Stdout.Fd())):
		err = errors.New("an archive is not written to a terminal; redirect standard output, or name a file")
	default:
		report, path = cmd.ErrOrStderr(), "to standard output"
		saved, err = app.Backup(cmd.Context(), cfg, cmd.OutOrStdout())
	}
	if err != nil {
		return err
	}
	return reportArchive(report, "Wrote "+path, saved, "It holds password hashes and personal data, so keep it private.\n"+
		"It does not hold SECRET_KEY (or DATA_DIR/secret.key), and cannot be restored without it: keep a copy of that elsewhere.\n")
}

func restoreCommand() *cobra.Command {
	return archiveCommand("restore", "Fill an empty database from an archive",
		"Fill an empty database, SQLite or PostgreSQL, from an archive of either; - is standard input.\n"+
			"It needs the SECRET_KEY of the installation that was saved.\n"+
			"A damaged archive, a wrong key or a database in use is refused, and nothing is changed.", runRestore)
}

func runRestore(cmd *cobra.Command, cfg app.Config, path string) error {
	if path == standardStream && term.IsTerminal(int(os.Stdin.Fd())) {
		return errors.New("an archive is not read from a terminal; redirect standard input, or name a file")
	}
	file, _, err := openSeekable(path, math.MaxInt64)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	saved, err := app.Restore(cmd.Context(), cfg, file)
	if err != nil {
		return err
	}
	if path == standardStream {
		path = "from standard input"
	}
	return reportArchive(cmd.OutOrStdout(), "Restored "+path, saved, "Start the server with the same SECRET_KEY.\n")
}

func reportArchive(to io.Writer, done string, saved app.Archived, advice string) error {
	if saved.WithoutDirectory {
		advice += "It covers the SQL part only. Tenants, accounts, roles, keys and mail templates are in MongoDB, which needs its own backup.\n"
	}
	_, err := fmt.Fprintf(to, "%s: %d rows, as of %s.\n%s", done, saved.Rows, saved.Created.Format(time.RFC3339), advice)
	return err
}
