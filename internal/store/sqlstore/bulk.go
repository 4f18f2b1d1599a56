package sqlstore

import (
	"context"
	"errors"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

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
		seqs, err := r.insertUntaken(ctx, accounts)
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

// insertUntaken inserts the accounts that clash with no other, and returns the seq of each by its id.
func (r accounts) insertUntaken(ctx context.Context, accounts []account.Account) (map[string]int64, error) {
	rows, seqs := make([][]any, len(accounts)), make(map[string]int64, len(accounts))
	for i, a := range accounts {
		rows[i] = append(accountValues(a), a.ID, a.TenantID, a.Created)
	}
	insert := func(onConflict string) error {
		clear(seqs)
		return r.db.insertAtOnce(ctx, "accounts", changeableAccountColumns+", id, tenant_id, created", rows, onConflict+" RETURNING id, seq", func(row scanner) error {
			var id string
			var seq int64
			err := row.Scan(&id, &seq)
			seqs[id] = seq
			return err
		})
	}
	if r.db.postgres {
		// Clashes are rare, and ON CONFLICT makes PostgreSQL walk every unique index twice.
		if err := r.db.exec(ctx, "SAVEPOINT untaken"); err != nil {
			return nil, err
		}
		err := insert("")
		if v, ok := errors.AsType[*violationError](err); !ok || !v.unique {
			return seqs, err
		}
		if err := r.db.exec(ctx, "ROLLBACK TO SAVEPOINT untaken"); err != nil {
			return nil, err
		}
	}
	return seqs, insert(" ON CONFLICT DO NOTHING")
}
