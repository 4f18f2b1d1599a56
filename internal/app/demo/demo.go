// Package demo runs Gatehouse on a throwaway database that is filled with made-up tenants, accounts
// and activity.
package demo

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"os"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/app"
	"github.com/gatehouse-id/gatehouse/internal/kit/clock"
)

// Access says how to get into a demo. All its admins share one password.
type Access struct {
	PublicURL string
	Username  string // of the system admin
	Password  string
	Tenants   []TenantAccess
}

// TenantAccess names a sample tenant and its admin.
type TenantAccess struct{ ID, Name, Username string }

// Run fills a database in a temporary directory, serves it until ctx ends, and removes it. It calls
// announce when the data is there.
func Run(ctx context.Context, lookup func(name string) string, announce func(Access) error) (err error) {
	cfg, err := app.ReadConfig(harmless(lookup))
	if err != nil {
		return err
	}
	if err := checkAddress(ctx, cfg.Address()); err != nil {
		return err
	}
	if cfg.DataDir, err = os.MkdirTemp("", "gatehouse-demo-"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(cfg.DataDir)) }()

	log, now := app.NewLogger(cfg), clock.System()
	past := clock.NewManual(now.Add(-oldest))
	access := Access{PublicURL: cfg.PublicURL, Username: systemAdmin, Password: rand.Text()}
	with := func(now clock.Clock, work func(*app.App) error) error {
		installation, err := app.Open(ctx, cfg, log, now)
		if err != nil {
			return err
		}
		return errors.Join(work(installation), installation.Close())
	}
	err = with(past.Now, func(a *app.App) (err error) {
		access.Tenants, err = seed(ctx, a, past, now, access.Password)
		return err
	})
	if err != nil {
		return fmt.Errorf("make the sample data: %w", err)
	}
	return with(clock.System, func(a *app.App) error {
		if err := announce(access); err != nil {
			return err
		}
		return a.Serve(ctx)
	})
}

// harmless lets through only the variables that say where to listen and how to log, so that no
// other, present or future, can lead the demo to real data.
func harmless(lookup func(name string) string) func(name string) string {
	return func(name string) string {
		if name == "PORT" || name == "LISTEN_HOST" || name == "PUBLIC_URL" || strings.HasPrefix(name, "LOG_") {
			return lookup(name)
		}
		return ""
	}
}

// checkAddress keeps the demo from announcing an address at which another server answers.
func checkAddress(ctx context.Context, address string) error {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return fmt.Errorf("LISTEN_HOST and PORT: %w", err)
	}
	return listener.Close()
}
