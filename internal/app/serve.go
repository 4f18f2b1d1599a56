package app

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"runtime/debug"
	"sync"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/kit/intake"
	"github.com/gatehouse-id/gatehouse/internal/web"
)

const (
	stopTimeout = 20 * time.Second
	jobsPeriod  = 10 * time.Second
	sealPeriod  = 500 * time.Millisecond
	// settingsPeriod is how soon a setting that was changed on another node is in force here.
	settingsPeriod = 2 * time.Second
	// clientStallTimeout is how long a client may take over its headers, or pause in its body.
	clientStallTimeout = 10 * time.Second
	largeBodies        = 16
)

// Handler returns every entry point behind one handler.
func (a *App) Handler() http.Handler {
	return web.New(web.Deps{
		Services: a.Services, Ready: a.Ping, PublicURL: a.cfg.PublicURL, TrustedProxies: a.cfg.TrustedProxies, Log: a.log, Now: a.now,
		MetricsToken: a.cfg.MetricsToken,
	})
}

// Serve answers requests and runs the background jobs until ctx ends. It then lets the requests in
// flight finish.
func (a *App) Serve(ctx context.Context) error {
	reserveHeadroom()
	if err := a.adviseOnSwap(ctx); err != nil {
		return err
	}
	invitation, err := a.ensureAdmin(ctx)
	if err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", a.cfg.Address())
	if err != nil {
		return fmt.Errorf("LISTEN_HOST and PORT: %w", err)
	}
	server := &http.Server{
		Handler: a.Handler(), ErrorLog: slog.NewLogLogger(a.log.Handler(), slog.LevelWarn), MaxHeaderBytes: 32 << 10,
		ReadHeaderTimeout: clientStallTimeout, ReadTimeout: 30 * time.Second, WriteTimeout: time.Minute, IdleTimeout: 2 * time.Minute,
	}
	intake.Guard(server, intake.Limits{Connections: a.cfg.MaxConnections, LargeBodies: largeBodies, StallTimeout: clientStallTimeout})

	var background sync.WaitGroup
	defer background.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	background.Go(func() { repeat(ctx, jobsPeriod, a.RunDueJobs) })
	background.Go(func() { a.Mail.Run(ctx) })
	background.Go(func() { a.finishSearchBacklog(ctx) })
	background.Go(func() { repeat(ctx, sealPeriod, a.SealLog) })
	// While the database is down the last values stay in force, and the requests report the outage.
	background.Go(func() { repeat(ctx, settingsPeriod, func(ctx context.Context) { _ = a.Settings.Refresh(ctx) }) })

	background.Go(debug.FreeOSMemory) // what the start needed, such as a password's hash
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	a.log.InfoContext(ctx, "listening", "address", listener.Addr().String(), "url", a.cfg.PublicURL)
	// Printed and not logged, since it holds a secret.
	fmt.Print(invitation)
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}

	a.log.InfoContext(ctx, "stopping")
	patience, giveUp := context.WithTimeout(context.WithoutCancel(ctx), stopTimeout)
	defer giveUp()
	if err := server.Shutdown(patience); err != nil {
		a.log.WarnContext(ctx, "cutting off the requests that are still running")
		return server.Close()
	}
	return nil
}
