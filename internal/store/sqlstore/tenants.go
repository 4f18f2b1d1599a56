package sqlstore

import (
	"context"

	"github.com/gatehouse-id/gatehouse/internal/core/tenant"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

type tenants struct{ db *DB }

const tenantColumns = "id, name, description, coalesce(domain, ''), created, modified"

func scanTenant(row scanner) (t tenant.Tenant, err error) {
	err = row.Scan(&t.ID, &t.Name, &t.Description, &t.Domain, instant{&t.Created}, instant{&t.Modified})
	return t, err
}

func tenantError(err error) error {
	err = taken(err, "name_key", "name", "a tenant with this name already exists")
	err = taken(err, "domain", "domain", "another tenant already has this domain")
	return taken(err, "id", "id", "a tenant with this id already exists")
}

func (r tenants) Create(ctx context.Context, t tenant.Tenant) error {
	return tenantError(r.db.insert(ctx, "tenants", "id, name, name_key, description, domain, search, created, modified",
		t.ID, t.Name, text.Fold(t.Name), t.Description, orNull(text.Fold(t.Domain)), searchable(t.Name, t.Domain), t.Created, t.Modified))
}

func (r tenants) Read(ctx context.Context, id string) (tenant.Tenant, error) {
	return lookUp(ctx, r.db, "tenant", scanTenant, "SELECT "+tenantColumns+" FROM tenants WHERE id = ?", id)
}

func (r tenants) ReadByLabel(ctx context.Context, label string) (tenant.Tenant, error) {
	key := text.Fold(label)
	return readOne(ctx, r.db, "tenant", scanTenant,
		"SELECT "+tenantColumns+" FROM tenants WHERE name_key = ? OR domain = ? ORDER BY name_key = ? DESC", key, key, key)
}

func (r tenants) List(ctx context.Context, query string, page paging.Request) (paging.Page[tenant.Tenant], error) {
	list := listing[tenant.Tenant]{db: r.db, columns: tenantColumns, from: "tenants", read: scanTenant, keys: []string{"seq"}, small: true}
	list.search("search", query)
	return list.page(ctx, page)
}

func (r tenants) Update(ctx context.Context, id string, change func(tenant.Tenant) (tenant.Tenant, error)) (tenant.Tenant, error) {
	return edit[tenant.Tenant]{
		table: "tenants", where: "id = ?", args: []any{id},
		read: func(ctx context.Context) (tenant.Tenant, error) { return r.Read(ctx, id) },
		write: func(ctx context.Context, t tenant.Tenant) error {
			return tenantError(r.db.exec(ctx,
				"UPDATE tenants SET name = ?, name_key = ?, description = ?, domain = ?, search = ?, modified = ? WHERE id = ?",
				t.Name, text.Fold(t.Name), t.Description, orNull(text.Fold(t.Domain)), searchable(t.Name, t.Domain), t.Modified, id))
		},
	}.apply(ctx, r.db, change)
}

func (r tenants) Delete(ctx context.Context, id string) error {
	return r.db.InTx(ctx, func(ctx context.Context) error {
		if err := r.db.execOne(ctx, "tenant", "DELETE FROM tenants WHERE id = ?", id); err != nil {
			return err
		}
		return r.db.exec(ctx, "DELETE FROM account_counts WHERE tenant_id = ?", id)
	})
}
