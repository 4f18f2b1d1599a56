package app

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/token"
	"github.com/gatehouse-id/gatehouse/internal/kit/clock"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
	"github.com/gatehouse-id/gatehouse/internal/store/sqlstore"
)

const (
	databaseFile = "gatehouse.db"
	keyFile      = "secret.key"
)

// openSQL connects to PostgreSQL, or else opens the named file in the data directory.
func openSQL(ctx context.Context, cfg Config, file string) (*sqlstore.DB, error) {
	return openSQLAt(ctx, cfg, file, sqlstore.LatestSchema())
}

func openSQLAt(ctx context.Context, cfg Config, file string, schema int) (*sqlstore.DB, error) {
	if cfg.DatabaseURL != "" {
		db, err := sqlstore.OpenPostgresAt(ctx, cfg.DatabaseURL, schema)
		if err != nil {
			return nil, fmt.Errorf("DATABASE_URL: %w", err)
		}
		if cfg.Shared.URL != "" {
			db.AllowPauses() // its locks guard changes in MongoDB
		}
		return db, nil
	}
	if err := os.MkdirAll(cfg.DataDir, 0o700); err != nil {
		return nil, fmt.Errorf("DATA_DIR: %w", err)
	}
	path := filepath.Join(cfg.DataDir, file)
	db, err := sqlstore.OpenSQLiteAt(ctx, path, schema)
	if err != nil {
		return nil, fmt.Errorf("DATA_DIR: open %s: %w", path, err)
	}
	return db, nil
}

var errWrongKey = errors.New("SECRET_KEY does not fit this database; use the key with which it was made")

// openKeys checks the secret key against the database. A new database is bound to it from then on.
func openKeys(ctx context.Context, cfg Config, db *sqlstore.DB, now clock.Clock) (*secret.Box, *token.Keyring, error) {
	key, err := secretKey(ctx, cfg, db)
	if err != nil {
		return nil, nil, err
	}
	box, err := secret.NewBox(key)
	if err != nil {
		return nil, nil, err
	}
	keyring, err := token.OpenKeyring(ctx, db.Records().SigningKeys, box, db, now)
	if errors.Is(err, token.ErrWrongSecretKey) {
		err = errWrongKey
	}
	return box, keyring, err
}

// secretKey returns the configured key, else the one in the data directory. It makes one only for
// a database that holds nothing encrypted yet.
func secretKey(ctx context.Context, cfg Config, db *sqlstore.DB) (string, error) {
	if cfg.SecretKey != "" {
		return cfg.SecretKey, nil
	}
	// Read first: another process that starts now writes its key file before its signing key.
	sealed, err := db.Records().SigningKeys.List(ctx)
	if err != nil {
		return "", err
	}
	path := filepath.Join(cfg.DataDir, keyFile)
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		if len(sealed) > 0 {
			return "", fmt.Errorf("SECRET_KEY is unset and %s is missing, but the database was made with a key; set it, or restore that file", path)
		}
		err := writeOnce(path, func(file io.Writer) error {
			_, err := fmt.Fprintln(file, secret.New())
			return err
		})
		if err != nil && !errors.Is(err, fs.ErrExist) {
			return "", fmt.Errorf("DATA_DIR: %w", err)
		}
	}
	return storedKey(cfg)
}

// storedKey returns the configured key, else the one in the data directory.
func storedKey(cfg Config) (string, error) {
	if cfg.SecretKey != "" {
		return cfg.SecretKey, nil
	}
	path := filepath.Join(cfg.DataDir, keyFile)
	raw, err := os.ReadFile(filepath.Clean(path))
	if err != nil {
		return "", fmt.Errorf("DATA_DIR: %w", err)
	}
	key := strings.TrimSpace(string(raw))
	if len(key) < minSecretKey {
		return "", fmt.Errorf("the SECRET_KEY in %s must be at least %d characters", path, minSecretKey)
	}
	return key, nil
}

// writeOnce makes an owner-only file that appears whole. It fails if another process has made it first.
func writeOnce(path string, write func(io.Writer) error) error {
	file, err := os.CreateTemp(filepath.Dir(path), ".new-*")
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(file.Name()) }()
	if err := errors.Join(write(file), file.Sync(), file.Close()); err != nil {
		return err
	}
	if err := os.Link(file.Name(), path); err == nil || errors.Is(err, fs.ErrExist) {
		return err
	}
	return os.Rename(file.Name(), path) // for a file system without hard links
}
