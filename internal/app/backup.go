package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"

	"github.com/gatehouse-id/gatehouse/internal/core/token"
	"github.com/gatehouse-id/gatehouse/internal/kit/archive"
	"github.com/gatehouse-id/gatehouse/internal/kit/clock"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
	"github.com/gatehouse-id/gatehouse/internal/store/sqlstore"
)

// Archived describes an archive.
type Archived struct {
	archive.Header
	Rows int
}

// openWithoutMigrating opens the database without migrating it; it is nil if there is no SQLite file.
func openWithoutMigrating(ctx context.Context, cfg Config) (*sqlstore.DB, error) {
	if _, err := os.Stat(filepath.Join(cfg.DataDir, databaseFile)); cfg.DatabaseURL == "" && errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return openSQLAt(ctx, cfg, databaseFile, 0)
}

// BackupToFile is Backup into a new file, which appears only when it is complete.
func BackupToFile(ctx context.Context, cfg Config, path string) (saved Archived, err error) {
	if _, err := os.Lstat(path); err == nil {
		return saved, fmt.Errorf("%s exists, and is not overwritten; name another file", path)
	}
	if _, err := os.Stat(filepath.Dir(path)); err != nil {
		return saved, fmt.Errorf("cannot write %s: %w", path, err)
	}
	err = writeOnce(path, func(file io.Writer) (err error) {
		saved, err = Backup(ctx, cfg, file)
		return err
	})
	return saved, err
}

// Backup writes the SQL database as an archive. One that fails halfway gets no checksum, so Restore refuses it.
func Backup(ctx context.Context, cfg Config, to io.Writer) (saved Archived, err error) {
	db, err := openWithoutMigrating(ctx, cfg)
	if err != nil {
		return saved, err
	}
	var keys []token.StoredKey
	if db != nil {
		defer func() { err = errors.Join(err, db.Close()) }()
		if db.Schema() > 0 {
			keys, err = db.Records().SigningKeys.List(ctx)
		}
	}
	if len(keys) == 0 {
		return saved, cmp.Or(err, errors.New("there is no installation to back up; check DATA_DIR or DATABASE_URL"))
	}
	saved.Header = archive.Header{Created: clock.System(), Schema: db.Schema(), WithoutDirectory: cfg.Shared.URL != "", KeyID: keys[0].ID, SealedKey: keys[0].Sealed}
	out, err := archive.NewWriter(to, saved.Header)
	if err != nil {
		return saved, err
	}
	if err := db.Dump(ctx, out); err != nil {
		return saved, err
	}
	saved.Rows = out.Rows
	return saved, out.Close()
}

// Restore fills an empty database from an archive. It checks the archive, the database and the key
// before it writes anything.
func Restore(ctx context.Context, cfg Config, file io.ReaderAt) (Archived, error) {
	saved, err := readArchive(file, func(in *archive.Reader) error { return in.Each(nil, nil) })
	if err != nil {
		return saved, err
	}
	if saved.Schema > sqlstore.LatestSchema() {
		return saved, errors.New("the archive is from a newer release of Gatehouse; restore it with that")
	}
	if err := checkTarget(ctx, cfg, saved.Schema); err != nil {
		return saved, err
	}
	if err := checkKey(cfg, saved.Header); err != nil {
		return saved, err
	}
	// The rows go into the schema that they came from. The next start migrates it, like any other.
	db, err := openSQLAt(ctx, cfg, databaseFile, saved.Schema)
	if err != nil {
		return saved, err
	}
	_, err = readArchive(file, func(in *archive.Reader) error { return db.Load(ctx, in) })
	return saved, errors.Join(err, db.Close())
}

func readArchive(file io.ReaderAt, read func(*archive.Reader) error) (Archived, error) {
	in, err := archive.NewReader(io.NewSectionReader(file, 0, math.MaxInt64))
	if err != nil {
		return Archived{}, err
	}
	err = read(in)
	return Archived{Header: in.Header, Rows: in.Rows}, err
}

func checkTarget(ctx context.Context, cfg Config, schema int) error {
	db, err := openWithoutMigrating(ctx, cfg)
	if db == nil {
		return err
	}
	if err = db.CheckUnused(ctx); err == nil && db.Schema() > schema {
		err = errors.New("the database is empty, but has a newer schema than the archive")
	}
	if err != nil {
		err = fmt.Errorf("%w; restore into a new DATA_DIR, or a new PostgreSQL database", err)
	}
	return errors.Join(err, db.Close())
}

func checkKey(cfg Config, header archive.Header) error {
	key, err := storedKey(cfg)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("the archive needs the SECRET_KEY of the installation that it came from; set it, or copy that installation's %s into %s", keyFile, cfg.DataDir)
	}
	if err != nil {
		return err
	}
	box, err := secret.NewBox(key)
	if err == nil && !(token.StoredKey{ID: header.KeyID, Sealed: header.SealedKey}).OpensWith(box) {
		return errors.New("SECRET_KEY does not fit this archive; use the key of the installation that it came from")
	}
	return err
}
