package sqlstore

import (
	"context"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

// chunks splits rows into the groups that one statement takes. SQLite's driver binds in quadratic time,
// and PostgreSQL pays for each round trip. The sizes repeat, so that prepared statements are used again.
func chunks[T any](db *DB, rows []T) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		size := 64
		if db.postgres {
			size = 512
		}
		for len(rows) > 0 {
			for size > len(rows) {
				size /= 8
			}
			if !yield(rows[:size]) {
				return
			}
			rows = rows[size:]
		}
	}
}

// insertMany inserts rows, in a transaction. A tail that ends in RETURNING gives its rows to each.
func (db *DB) insertMany(ctx context.Context, table, columns string, rows [][]any, tail string, each func(scanner) error) error {
	for some := range chunks(db, rows) {
		values := strings.Repeat(", ("+placeholders(len(some[0]))+")", len(some))[2:]
		s := statement{text: "INSERT INTO " + table + " (" + columns + ") VALUES " + values + tail, args: bind(slices.Concat(some...))}
		if err := db.runner(ctx).query(ctx, s, each); err != nil {
			return err
		}
	}
	return nil
}

// insertAtOnce is insertMany for rows that hold no bytes. SQLite gets them as JSON in one statement,
// since each statement costs it a journal and a segment of the search index.
func (db *DB) insertAtOnce(ctx context.Context, table, columns string, rows [][]any, tail string, each func(scanner) error) error {
	if db.postgres || len(rows) == 0 {
		return db.insertMany(ctx, table, columns, rows, tail, each)
	}
	bound, picks := make([][]any, len(rows)), make([]string, len(rows[0]))
	for i, row := range rows {
		bound[i] = bind(row)
	}
	for i := range picks {
		picks[i] = "value ->> '$[" + strconv.Itoa(i) + "]'"
	}
	// Without a WHERE, the ON of an ON CONFLICT would be read as a join's.
	query := "INSERT INTO " + table + " (" + columns + ") SELECT " + strings.Join(picks, ", ") + " FROM jsonb_each(?) WHERE true" + tail
	return db.runner(ctx).query(ctx, statement{text: query, args: []any{toJSON(bound)}}, each)
}

func (r accounts) ReadByEmails(ctx context.Context, tenantID string, emails []string) (map[string]account.Account, error) {
	found := map[string]account.Account{}
	for some := range chunks(r.db, emails) {
		args := []any{tenantID}
		for _, email := range some {
			args = append(args, text.Fold(email))
		}
		query := r.selectWhere + "a.email_key IN (" + placeholders(len(some)) + ")"
		if r.db.postgres {
			// While a tenant grows faster than its statistics, the planner would rather scan it.
			query = "SELECT one.* FROM (SELECT CAST(? AS TEXT) AS id) t, unnest(CAST(ARRAY[" + placeholders(len(some)) + "] AS TEXT[])) e, LATERAL (SELECT " +
				r.columns + " FROM accounts a WHERE a.tenant_id = t.id AND a.email_key = e LIMIT 1) one"
		}
		accounts, err := collect(ctx, r.db, scanAccount, statement{text: query, args: args, replan: true})
		if err != nil {
			return nil, err
		}
		for _, a := range accounts {
			found[text.Fold(a.Email)] = a
		}
	}
	return found, nil
}

func (r accounts) CreateMany(ctx context.Context, accounts []account.Account) (map[string]bool, error) {
	return txn.Get(ctx, r.db, func(ctx context.Context) (map[string]bool, error) {
		rows, seqs := make([][]any, len(accounts)), make(map[string]int64, len(accounts))
		for i, a := range accounts {
			rows[i] = append(accountValues(a), a.ID, a.TenantID, a.Created)
		}
		err := r.db.insertAtOnce(ctx, "accounts", changeableAccountColumns+", id, tenant_id, created", rows, " ON CONFLICT DO NOTHING RETURNING id, seq", func(row scanner) error {
			var id string
			var seq int64
			err := row.Scan(&id, &seq)
			seqs[id] = seq
			return err
		})
		if err != nil {
			return nil, accountError(err)
		}
		created := make(map[string]bool, len(seqs))
		var held, links [][]any
		for _, a := range accounts {
			seq, ok := seqs[a.ID]
			if !ok {
				continue
			}
			created[a.ID] = true
			for _, g := range a.Grants {
				var role, permission any = g.Name, nil
				if g.Kind == authz.PermissionGrant {
					role, permission = nil, g.Name
				}
				held = append(held, []any{seq, a.TenantID, role, permission, g.GrantedBy, g.GrantedAt, g.Expires})
			}
			for _, link := range a.Links {
				links = append(links, []any{seq, a.TenantID, link.Provider, link.Subject, link.Issuer})
			}
		}
		if err := r.db.insertAtOnce(ctx, "grants", "account_seq, tenant_id, role, permission, granted_by, granted_at, expires", held, "", nil); err != nil {
			return nil, orphaned(err, "role or permission")
		}
		return created, r.db.insertAtOnce(ctx, "account_links", "account_seq, tenant_id, provider, subject, issuer", links, "", nil)
	})
}
