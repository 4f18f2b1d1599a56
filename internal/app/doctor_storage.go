package app

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/clock"
	"github.com/gatehouse-id/gatehouse/internal/store"
	"github.com/gatehouse-id/gatehouse/internal/store/mongostore"
	"github.com/gatehouse-id/gatehouse/internal/store/sqlstore"
)

func (d *doctor) checkDatabase(ctx context.Context) {
	const subject = "database"
	where, remedy := "PostgreSQL", "Check that PostgreSQL runs, and the host, user, password and database in DATABASE_URL."
	if d.cfg.DatabaseURL == "" {
		where, remedy = "SQLite in "+d.cfg.DataDir, "Check that DATA_DIR is a directory that this user owns, on a local disk with free space."
		d.checkDataDir(remedy)
	}
	db, err := openWithoutMigrating(ctx, d.cfg)
	if err == nil && db != nil && db.Schema() > 0 {
		d.keys, err = db.Records().SigningKeys.List(ctx)
	}
	d.databaseUnreadable = err != nil
	switch {
	case errors.Is(err, sqlstore.ErrNewerRelease):
		d.addFinding(Broken, subject, err.Error(), "Run the same release as the server; gatehouse --version names this one.")
	case err != nil:
		d.addFinding(Broken, subject, err.Error(), remedy)
	case len(d.keys) == 0:
		d.addFinding(Warning, subject, where+" holds no installation yet",
			"Start the server to make one. If there should be one, check DATA_DIR and DATABASE_URL.")
	case db.Schema() < sqlstore.LatestSchema():
		d.addFinding(Warning, subject, where+" is from an older release, and the next start migrates it",
			"First run: gatehouse backup FILE")
	default:
		d.db = db
		d.checkDatabaseHealth(ctx, where, remedy)
		return
	}
	if db != nil {
		_ = db.Close() // nothing was written
	}
}

func (d *doctor) checkDatabaseHealth(ctx context.Context, where, remedy string) {
	const subject = "database"
	health, err := d.db.Examine(ctx)
	if err != nil {
		d.addFinding(Broken, subject, where+" takes no writes: "+err.Error(), remedy+" It must not be read-only.")
		return
	}
	d.addFinding(Fine, subject, where+" answers, takes writes, and is up to date", "")
	if !health.Durable {
		d.addFinding(Warning, subject, "a crash of PostgreSQL can lose changes that were acknowledged",
			"Set fsync and synchronous_commit to on.")
	}
	if !health.SearchIndexed {
		d.addFinding(Warning, subject, "account search has no index, because pg_trgm was not available",
			"As a superuser, run: CREATE EXTENSION pg_trgm; CREATE INDEX CONCURRENTLY accounts_by_search ON accounts USING gin (search gin_trgm_ops) WITH (gin_pending_list_limit = 512);")
	}
	if health.ClockSkew.Abs() > 5*time.Second {
		d.addFinding(Warning, subject,
			fmt.Sprintf("its clock and this machine's differ by %s", health.ClockSkew.Abs().Round(time.Second)),
			"Run NTP on every machine: codes, tokens and grants go by the time.")
	}
}

func (d *doctor) checkDataDir(remedy string) {
	for _, name := range []string{databaseFile, keyFile} {
		path := filepath.Join(d.cfg.DataDir, name)
		info, err := os.Stat(path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			d.addFinding(Broken, "files", err.Error(), remedy)
			return
		case runtime.GOOS != "windows" && info.Mode().Perm()&0o077 != 0:
			d.addFinding(Warning, "files", path+" is open to other users", "Run: chmod go= "+path)
		}
	}
}

// checkDirectory looks for a system admin and for twins, in MongoDB if the directory is there.
func (d *doctor) checkDirectory(ctx context.Context) {
	var directory store.Directory
	if d.db != nil {
		directory = d.db.Directory()
	}
	if d.cfg.Shared.URL != "" {
		mongo, err := mongostore.Open(ctx, mongostore.Config{
			URL: d.cfg.Shared.URL, NameSeed: d.cfg.Shared.NameSeed, Now: clock.System, Report: func(context.Context, mongostore.Problem) {},
		})
		if err != nil {
			d.addFinding(Broken, "MongoDB", err.Error(), "Check that it runs, and DB_CONNECTION.")
			return
		}
		defer func() { _ = mongo.Close() }() // it was only read
		d.addFinding(Fine, "MongoDB", "database "+mongo.Name()+" answers", "")
		directory = mongo.Directory()
	}
	if directory.Entitlements == nil {
		d.addFinding(Skipped, "admin", needsDatabase, "")
		return
	}
	d.checkAdmin(ctx, directory.Entitlements)
	d.checkTwins(ctx, directory)
}

func (d *doctor) checkAdmin(ctx context.Context, entitlements authz.Repository) {
	exists, err := entitlements.HasActiveHolder(ctx, authz.SystemTenant, authz.RoleSystemAdmin, "")
	switch {
	case err != nil:
		d.addFinding(Broken, "admin", err.Error(), "Check that the database's user may read every table.")
	case !exists:
		d.addFinding(Warning, "admin", "no system admin can sign in", "Run: gatehouse admin create you@example.com")
	case d.cfg.AdminEmail != "" || d.cfg.AdminPassword != "":
		d.addFinding(Warning, "admin", "the first admin exists, but ADMIN_ACCOUNT or its password is still set",
			"Unset ADMIN_ACCOUNT and ADMIN_ACCOUNT_PASSWORD.")
	default:
		d.addFinding(Fine, "admin", "a system admin can sign in", "")
	}
}
