package main

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log"
	"net/http"
	"path/filepath"
	"strings"
	"time"

	_ "github.com/jackc/pgx/v5/stdlib"
	"golang.org/x/sync/errgroup"
	_ "modernc.org/sqlite"
)

const sampleSize = 1_000

var (
	givenNames  = strings.Fields("Ada Bruno Chen Dalia Emeka Freya Goran Hana Ivan Jorge Kaito Leila Mateo")
	familyNames = strings.Fields("Novak Okafor Patel Quinn Rossi Silva Tanaka Ueda Varga Weber Young")
)

func person(n int) (name, email string) {
	given, family := givenNames[n%len(givenNames)], familyNames[n%len(familyNames)]
	return given + " " + family, strings.ToLower(fmt.Sprintf("%s.%s%d@example.com", given, family, n))
}

// seedActivity gives each account of the seeded tenant five entries, in the hours before $1. They are not
// chained, which no page looks at.
const seedActivity = `INSERT INTO activity (id, tenant_id, at, action, actor_type, actor_id, target_type, target_id,
		actor_email, actor_key, ip, target_name, target_key, old_values, new_values)
	SELECT a.id || k.n, a.tenant_id, CAST($1 AS BIGINT) + a.seq * 5 + k.n, k.action, 'account', a.id, 'account', a.id,
		a.email, a.email_key, '192.0.2.1', a.email, a.email_key, 'null', 'null'
	FROM accounts a CROSS JOIN (SELECT 0 AS n, 'account.created' AS action UNION ALL SELECT 1, 'account.updated' UNION ALL
		SELECT 2, 'session.ended' UNION ALL SELECT 3, 'account.disabled' UNION ALL SELECT 4, 'account.enabled') k
	WHERE a.seq > $2 AND a.seq <= $3 AND a.password_hash = $4`

// fill adds the tenants and the activity to the main installation, and picks a sample of its accounts.
func (t *trial) fill(ctx context.Context) (err error) {
	log.Printf("%s: adding %d tenants and %d activity entries", t.db, t.tenants, t.entries)
	if err := t.addTenants(ctx); err != nil {
		return err
	}
	driver, address := "pgx", t.main.databaseURL
	if t.db == sqlite {
		driver, address = "sqlite", filepath.Join(t.main.dataDir(), "gatehouse.db")+"?_pragma=cache_size(-100000)"
	}
	db, err := sql.Open(driver, address)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()

	const step = 20_000
	since, added := time.Now().Add(-24*time.Hour).UnixMilli(), 0
	for from := 0; from < t.accounts+step; from += step {
		result, err := db.ExecContext(ctx, seedActivity, since, from, from+step, importedHash)
		if err != nil {
			return err
		}
		n, _ := result.RowsAffected() // both drivers know it
		added += int(n)
	}
	var sample string
	err = db.QueryRowContext(ctx, "SELECT string_agg(id, ' ') FROM accounts WHERE tenant_id = $1 AND seq % $2 = 0", tenantID, t.accounts/sampleSize).Scan(&sample)
	if t.main.sampleIDs = strings.Fields(sample); err == nil && added != t.entries {
		err = fmt.Errorf("%d entries were added, not %d", added, t.entries)
	}
	// PostgreSQL does now the housekeeping that would otherwise start in the middle of a run.
	for _, statement := range []string{"VACUUM ANALYZE", "CHECKPOINT"} {
		if err == nil && t.db == postgres {
			_, err = db.ExecContext(ctx, statement)
		}
	}
	return err
}

func (t *trial) addTenants(ctx context.Context) error {
	if err := t.main.start(ctx); err != nil {
		return err
	}
	clients, ctx := errgroup.WithContext(ctx)
	clients.SetLimit(8)
	for n := range t.tenants {
		clients.Go(func() error {
			_, err := request{
				method: http.MethodPost, paths: []string{"/api/v1/admin/tenants"}, credential: t.main.adminToken,
				body: fmt.Sprintf(`{"name":"customer-%d","description":"A customer"}`, n), status: http.StatusCreated,
			}.send(ctx, t.main.url)
			return err
		})
	}
	return errors.Join(clients.Wait(), t.main.stop())
}
