package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/gatehouse-id/gatehouse/internal/app"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/transfer"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/sheet"
)

// importMemory makes the collector work harder before an import's set of addresses doubles the heap.
const importMemory = 96 << 20

// pipeLimit is enough of a pipe for an import to tell that it is too long.
const pipeLimit = transfer.MaxFile + 1

func importCommand() *cobra.Command {
	var tenant, firebaseFile string
	var asJSON bool
	var job transfer.Job
	cmd := &cobra.Command{
		Use: "import --tenant TENANT FILE...", Short: "Bring accounts in from a spreadsheet, Keycloak, Auth0 or Firebase", Args: cobra.MinimumNArgs(1),
		Long: "Bring accounts in, with their password hashes, from CSV, TSV, xlsx, or an export of Gatehouse, Keycloak, Auth0 or Firebase.\n" +
			"The format is recognised from the content; - is standard input. The server may be running.\n" +
			"A row that fails stops no other, and makes the exit status 1. After an interruption, run the same command again.",
		RunE: func(cmd *cobra.Command, paths []string) (err error) {
			named := append([]string{firebaseFile}, paths...)
			if i := slices.Index(named, standardStream); i >= 0 && slices.Contains(named[i+1:], standardStream) {
				return errors.New("standard input can be read only once; give - for one file at most")
			}
			if job.FirebaseHashConfig, err = readSmallText(firebaseFile); err != nil {
				return fmt.Errorf("--firebase-hash-config: %w", err)
			}
			for _, path := range paths {
				file, size, err := openSeekable(path, pipeLimit)
				if err != nil {
					return err
				}
				defer func() { _ = file.Close() }()
				job.Files = append(job.Files, transfer.File{Name: path, Content: file, Size: size})
			}
			debug.SetMemoryLimit(min(importMemory, debug.SetMemoryLimit(-1)))
			return withTenant(cmd.Context(), tenant, func(a *app.App, tenantID string) error { return runImport(cmd, a, tenantID, job, asJSON) })
		},
	}
	tenantFlag(cmd, &tenant)
	flags := cmd.Flags()
	flags.BoolVar(&job.DryRun, "dry-run", false, "report what would happen, and change nothing")
	flags.BoolVar(&job.Update, "update", false, "change the accounts that exist, instead of skipping them")
	flags.BoolVar(&asJSON, "json", false, "print the report as JSON")
	flags.StringVar((*string)(&job.DateOrder), "date-order", "", "dmy or mdy, for dates such as 03/04/2024")
	flags.StringVar(&firebaseFile, "firebase-hash-config", "", "a `file` with the hash_config block from Firebase's console")
	return cmd
}

func runImport(cmd *cobra.Command, a *app.App, tenantID string, job transfer.Job, asJSON bool) error {
	if term.IsTerminal(int(os.Stderr.Fd())) {
		job.Progress = drawProgress
	}
	report, err := a.Transfer.Import(cmd.Context(), authz.Operator(), tenantID, job)
	if job.Progress != nil {
		fmt.Fprint(os.Stderr, "\r\x1b[K")
	}
	if err != nil && len(report.Files) == 0 {
		return fault.Rename(fault.Rename(err, "dateOrder", "--date-order"), "firebaseHashConfig", "--firebase-hash-config")
	}
	text := describeImport(report)
	if asJSON {
		encoded, _ := json.MarshalIndent(report, "", "  ") // only text and numbers
		text = string(encoded) + "\n"
	}
	_, writeErr := io.WriteString(cmd.OutOrStdout(), text)
	switch {
	case err != nil:
		return fmt.Errorf("%w; run the same command again to do the rest", err)
	case report.Failed > 0:
		return fmt.Errorf("%d of %d rows failed", report.Failed, report.Rows())
	}
	return writeErr
}

func drawProgress(report transfer.Report, share float64) error {
	const width = 30
	bar := ""
	if filled := min(int(share*width), width); share > 0 {
		bar = fmt.Sprintf("[%s%s] %3.0f%%  ", strings.Repeat("#", filled), strings.Repeat("-", width-filled), 100*share)
	}
	fmt.Fprintf(os.Stderr, "\r\x1b[K%s%s rows", bar, humanize.Comma(int64(report.Rows())))
	return nil
}

func describeImport(report transfer.Report) string {
	var lines []string
	add := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	for _, file := range report.Files {
		add("%s: %s", file.Name, strings.TrimSuffix(file.Format+", "+file.Encoding, ", "))
		for _, column := range file.Columns {
			if column.Field == "" {
				add("  the column %q is ignored", column.Header)
			}
		}
	}
	for _, p := range report.Problems {
		add("%s, row %d (%q): %s", p.File, p.Row, p.Email, p.Cause)
	}
	if unlisted := report.Failed - len(report.Problems); unlisted > 0 {
		add("%d more rows failed.", unlisted)
	}
	for _, warning := range report.Warnings {
		add("Note: %s", warning)
	}
	if made := slices.Concat(report.RolesCreated, report.PermissionsCreated); len(made) > 0 {
		add("New roles and permissions: %s", strings.Join(made, ", "))
	}
	add("Created %d, updated %d, skipped %d, failed %d.", report.Created, report.Updated, report.Skipped, report.Failed)
	if report.DryRun {
		add("This was a dry run: nothing was changed.")
	}
	return strings.Join(lines, "\n") + "\n"
}

func readSmallText(path string) (string, error) {
	if path == "" {
		return "", nil
	}
	file, size, err := openSeekable(path, pipeLimit)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }()
	return sheet.ReadText(file, min(size, sheet.MaxRow))
}
