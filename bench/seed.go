package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
	"github.com/gatehouse-id/gatehouse/internal/store/sqlstore"
)

const (
	batchSize  = 5_000
	sampleSize = 1_000
)

// seed writes accounts straight to the store of a stopped server, and returns a sample of their ids.
func seed(ctx context.Context, s *server, count int) (sample []string, err error) {
	db, err := openStore(ctx, s)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, db.Close()) }()

	accounts := db.Directory().Accounts
	ids := make([]string, count)
	for start := 0; start < count; start += batchSize {
		err := db.InTx(ctx, func(ctx context.Context) error {
			for n := start; n < min(start+batchSize, count); n++ {
				ids[n] = ident.New()
				if err := accounts.Create(ctx, seededAccount(ids[n], n)); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	for n := 0; n < count; n += count/sampleSize + 1 {
		sample = append(sample, ids[n])
	}
	if s.databaseURL == "" {
		return sample, nil
	}
	return sample, settlePostgres(ctx, s.databaseURL)
}

func openStore(ctx context.Context, s *server) (*sqlstore.DB, error) {
	if s.databaseURL != "" {
		return sqlstore.OpenPostgres(ctx, s.databaseURL)
	}
	return sqlstore.OpenSQLite(ctx, filepath.Join(s.dataDir(), "gatehouse.db"))
}

var (
	givenNames  = strings.Fields("Ada Bruno Chen Dalia Emeka Freya Goran Hana Ivan Jorge Kaito Leila Mateo")
	familyNames = strings.Fields("Novak Okafor Patel Quinn Rossi Silva Tanaka Ueda Varga Weber Young")
)

func seededAccount(id string, n int) account.Account {
	now := time.Now()
	given, family := givenNames[n%len(givenNames)], familyNames[n%len(familyNames)]
	return account.Account{
		State: authz.State{Verified: true, Enabled: true},
		ID:    id, TenantID: tenantID, Name: given + " " + family,
		Email:   strings.ToLower(fmt.Sprintf("%s.%s%d@example.com", given, family, n)),
		Grants:  authz.Grants{{Kind: authz.RoleGrant, Name: roleName, GrantedAt: now}},
		Created: now, Modified: now,
	}
}

// settlePostgres does now the housekeeping that would otherwise start in the middle of a run.
func settlePostgres(ctx context.Context, url string) error {
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return err
	}
	_, vacuumErr := conn.Exec(ctx, "VACUUM ANALYZE")
	_, checkpointErr := conn.Exec(ctx, "CHECKPOINT")
	return errors.Join(vacuumErr, checkpointErr, conn.Close(ctx))
}
