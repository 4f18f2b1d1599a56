// Package cli is the command line, one file for each command.
package cli

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/gatehouse-id/gatehouse/internal/app"
	"github.com/gatehouse-id/gatehouse/internal/kit/clock"
)

// version is set by the linker in a release.
var version string

// Main runs the command that args name, and returns the exit status.
func Main(args []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// After the first signal, a second one ends the process at once.
	context.AfterFunc(ctx, stop)

	// Gatehouse logs through a logger of its own. A library would put the contents of requests into this one.
	slog.SetDefault(slog.New(slog.DiscardHandler))

	root := serveCommand()
	root.Use, root.Version = "gatehouse", currentVersion()
	root.Short = "A multi-tenant identity server"
	root.Long = "Gatehouse is a multi-tenant identity server. With no command it serves.\nIt is configured by environment variables, which it also reads from ./.env."
	root.SilenceUsage, root.SilenceErrors = true, true
	root.AddCommand(serveCommand(), demoCommand(), doctorCommand(), readyCommand(), adminCommand(), migrateCommand(), openAPICommand())
	root.AddCommand(importCommand(), exportCommand(), backupCommand(), restoreCommand(), keysCommand(), activityCommand())
	if len(args) == 1 && args[0] == "-version" {
		args = []string{"--version"}
	}
	root.SetArgs(args)
	if err := root.ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "gatehouse:", err)
		return 1
	}
	return 0
}

func currentVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}

func readConfig() (app.Config, error) {
	lookup, err := app.Environment()
	if err != nil {
		return app.Config{}, err
	}
	return app.ReadConfig(lookup)
}

// withApp runs work on the installation that the environment describes.
func withApp(ctx context.Context, work func(*app.App) error) error {
	cfg, err := readConfig()
	if err != nil {
		return err
	}
	return withConfig(ctx, cfg, work)
}

func withConfig(ctx context.Context, cfg app.Config, work func(*app.App) error) error {
	installation, err := app.Open(ctx, cfg, app.NewLogger(cfg), clock.System)
	if err != nil {
		return err
	}
	err = work(installation)
	installation.SealLog(context.WithoutCancel(ctx))
	return errors.Join(err, installation.Close())
}

// group is a command that only holds others. Unlike cobra's default, it refuses an unknown one.
func group(name, short string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: name, Short: short, Args: cobra.NoArgs, RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() }}
	cmd.AddCommand(commands...)
	return cmd
}

// appCommand is a command with no arguments that works on the installation.
func appCommand(use, short string, run func(*cobra.Command, *app.App) error) *cobra.Command {
	return &cobra.Command{Use: use, Short: short, Args: cobra.NoArgs, RunE: func(cmd *cobra.Command, _ []string) error {
		return withApp(cmd.Context(), func(a *app.App) error { return run(cmd, a) })
	}}
}
