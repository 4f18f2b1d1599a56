package app

import (
	"log/slog"
	"os"

	"golang.org/x/term"
)

// NewLogger logs to standard error: as text on a terminal and as JSON elsewhere, unless the
// configuration says which.
func NewLogger(cfg Config) *slog.Logger {
	options := &slog.HandlerOptions{Level: cfg.LogLevel}
	if cfg.LogFormat == "text" || (cfg.LogFormat == "" && term.IsTerminal(int(os.Stderr.Fd()))) {
		return slog.New(slog.NewTextHandler(os.Stderr, options))
	}
	return slog.New(slog.NewJSONHandler(os.Stderr, options))
}
