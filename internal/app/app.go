package app

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"

	"github.com/gatehouse-id/gatehouse/internal/core"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/clock"
	"github.com/gatehouse-id/gatehouse/internal/store"
	"github.com/gatehouse-id/gatehouse/internal/store/sqlstore"
)

// App is an open installation: its stores, and the services on them.
type App struct {
	core.Services
	Directory store.Directory
	Records   store.Records

	cfg     Config
	log     *slog.Logger
	now     clock.Clock
	db      *sqlstore.DB
	shared  *shared // nil while the directory is in SQL
	closers []io.Closer
	guard   *authz.Guard
	// limitMail counts a mail that someone asks for.
	limitMail func(ctx context.Context, clientIP, address string) error
}

// Open connects to the stores, migrates them, and makes what every installation must have.
func Open(ctx context.Context, cfg Config, log *slog.Logger, now clock.Clock) (*App, error) {
	db, err := openSQL(ctx, cfg, databaseFile)
	if err != nil {
		return nil, err
	}
	a := &App{Directory: db.Directory(), Records: db.Records(), cfg: cfg, log: log, now: now, db: db, closers: []io.Closer{db}}
	if err := a.start(ctx); err != nil {
		return nil, errors.Join(err, a.Close())
	}
	return a, nil
}

func (a *App) start(ctx context.Context) error {
	box, keyring, err := openKeys(ctx, a.cfg, a.db, a.now)
	if err != nil {
		return err
	}
	if err := a.openShared(ctx); err != nil {
		return err
	}
	a.wire(box, keyring)
	if err := a.Settings.Refresh(ctx); err != nil {
		return err
	}
	if err := a.Tenants.Install(ctx); err != nil {
		return fmt.Errorf("make the first tenants: %w", err)
	}
	if err := a.RBAC.Repair(ctx); err != nil {
		return fmt.Errorf("repair the built-in roles: %w", err)
	}
	if err := a.APIKeys.CompleteOrigins(ctx); err != nil {
		return fmt.Errorf("limit the API keys from before the upgrade: %w", err)
	}
	if err := a.beginSearchBacklog(ctx); err != nil {
		return fmt.Errorf("update the search text from before the upgrade: %w", err)
	}
	return a.startShared(ctx)
}

// Ping reports whether every store answers.
func (a *App) Ping(ctx context.Context) error {
	if err := a.db.Ping(ctx); err != nil || a.shared == nil {
		return err
	}
	return a.shared.mongo.Ping(ctx)
}

// Close closes the stores.
func (a *App) Close() (err error) {
	for _, closer := range slices.Backward(a.closers) {
		err = errors.Join(err, closer.Close())
	}
	return err
}
