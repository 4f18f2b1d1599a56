package sqlstore

import (
	"context"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
)

// LocateEmail asks each tenant's part of the unique index, which spares every write an index by address alone.
func (r accounts) LocateEmail(ctx context.Context, spellings []string) (refs []account.Ref, err error) {
	query := "SELECT t.id, a.id FROM tenants t CROSS JOIN accounts a WHERE a.tenant_id = t.id AND a.email_key = ?"
	if r.db.postgres {
		// The OFFSET keeps the planner from joining by a scan of all accounts.
		query = "SELECT t.id, a.id FROM tenants t, LATERAL (SELECT id FROM accounts WHERE tenant_id = t.id AND email_key = ? OFFSET 0) a"
	}
	for _, key := range spellings {
		found, err := readAll(ctx, r.db, func(row scanner) (ref account.Ref, err error) {
			err = row.Scan(&ref.TenantID, &ref.ID)
			return ref, err
		}, query, key)
		if err != nil {
			return nil, err
		}
		refs = append(refs, found...)
	}
	return refs, nil
}

// keepToIDs narrows a list of accounts to these, unless ids is nil. It goes by the list's key, which its index serves.
func keepToIDs(list *listing[account.Account], ids *[]string) {
	if ids != nil {
		list.where(list.keys[0]+" IN (SELECT seq FROM accounts WHERE id IN ("+placeholders(len(*ids))+"))", anys(*ids)...)
		list.total, list.pointRead, list.replan = nil, false, true
	}
}
