package sqlstore

import (
	"context"
	"errors"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

func (r accounts) CreateMany(ctx context.Context, accounts []account.Account) (map[string]bool, error) {
	return txn.Get(ctx, r.db, func(ctx context.Context) (map[string]bool, error) {
		accounts, err := r.withoutTwins(ctx, accounts)
		if err != nil {
			return nil, err
		}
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
