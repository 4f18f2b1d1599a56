package sqlstore

import (
	"context"

	"github.com/gatehouse-id/gatehouse/internal/core/apikey"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

type apiKeys struct{ db *DB }

const keyColumns = "id, tenant_id, account_id, name, prefix, hash, enabled, expires, last_used, created, modified"

func scanKey(row scanner) (k apikey.Key, err error) {
	err = row.Scan(&k.ID, &k.TenantID, &k.AccountID, &k.Name, &k.Prefix, &k.Hash, &k.Enabled,
		maybeInstant{&k.Expires}, maybeInstant{&k.LastUsed}, instant{&k.Created}, instant{&k.Modified})
	return k, err
}

func keyError(err error) error {
	if clash := taken(err, "prefix", "", "another key has this prefix"); fault.Is(clash, fault.Conflict) {
		return fault.From(clash).Coded(apikey.CodePrefixTaken)
	}
	return orphaned(taken(err, "name", "name", "this account already has a key with this name"), "account")
}

func (r apiKeys) Create(ctx context.Context, k apikey.Key) error {
	return keyError(r.db.execOne(ctx, "account", `INSERT INTO api_keys (`+keyColumns+`, search)
		SELECT ?, tenant_id, id, ?, ?, ?, ?, ?, ?, ?, ?, ? FROM accounts WHERE tenant_id = ? AND id = ?`,
		k.ID, k.Name, k.Prefix, k.Hash, k.Enabled, k.Expires, k.LastUsed, k.Created, k.Modified, searchable(k.Name, k.Prefix), k.TenantID, k.AccountID))
}

func (r apiKeys) Read(ctx context.Context, tenantID, id string) (apikey.Key, error) {
	return readOne(ctx, r.db, "API key", scanKey, "SELECT "+keyColumns+" FROM api_keys WHERE tenant_id = ? AND id = ?", tenantID, id)
}

func (r apiKeys) ReadByPrefix(ctx context.Context, prefix string) (apikey.Key, error) {
	return lookUp(ctx, r.db, "API key", scanKey, "SELECT "+keyColumns+" FROM api_keys WHERE prefix = ?", prefix)
}

func (r apiKeys) List(ctx context.Context, tenantID string, filter apikey.Filter, page paging.Request) (paging.Page[apikey.Key], error) {
	list := listing[apikey.Key]{db: r.db, columns: keyColumns, from: "api_keys", read: scanKey, keys: []string{"seq"}}
	list.scope(tenantID, filter.AccountID != "")
	list.filter("account_id = ?", filter.AccountID)
	list.search("search", filter.Query)
	return list.page(ctx, page)
}

func (r apiKeys) Update(ctx context.Context, tenantID, id string, change func(apikey.Key) (apikey.Key, error)) (apikey.Key, error) {
	return edit[apikey.Key]{
		table: "api_keys", where: "tenant_id = ? AND id = ?", args: []any{tenantID, id},
		read: func(ctx context.Context) (apikey.Key, error) { return r.Read(ctx, tenantID, id) },
		write: func(ctx context.Context, k apikey.Key) error {
			return keyError(r.db.exec(ctx, "UPDATE api_keys SET name = ?, enabled = ?, expires = ?, last_used = ?, search = ?, modified = ? WHERE id = ?",
				k.Name, k.Enabled, k.Expires, k.LastUsed, searchable(k.Name, k.Prefix), k.Modified, id))
		},
	}.apply(ctx, r.db, change)
}

func (r apiKeys) Delete(ctx context.Context, tenantID, id string) error {
	return r.db.execOne(ctx, "API key", "DELETE FROM api_keys WHERE tenant_id = ? AND id = ?", tenantID, id)
}
