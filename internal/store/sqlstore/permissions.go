package sqlstore

import (
	"context"

	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

type permissions struct{ db *DB }

const permissionColumns = "id, tenant_id, resource, action, description, created, modified"

func scanPermission(row scanner) (p rbac.Permission, err error) {
	err = row.Scan(&p.ID, &p.TenantID, &p.Resource, &p.Action, &p.Description, instant{&p.Created}, instant{&p.Modified})
	return p, err
}

func (r permissions) Create(ctx context.Context, p rbac.Permission) error {
	err := r.db.insert(ctx, "permissions", permissionColumns+", name, search",
		p.ID, p.TenantID, p.Resource, p.Action, p.Description, p.Created, p.Modified, p.Key(), searchable(p.Key(), p.Description))
	return orphaned(taken(err, "name", "name", "a permission with this name and action already exists"), "tenant")
}

func (r permissions) Read(ctx context.Context, tenantID, key string) (rbac.Permission, error) {
	return readOne(ctx, r.db, "permission", scanPermission, "SELECT "+permissionColumns+" FROM permissions WHERE tenant_id = ? AND name = ?", tenantID, key)
}

func (r permissions) List(ctx context.Context, tenantID, query string, page paging.Request) (paging.Page[rbac.Permission], error) {
	list := listing[rbac.Permission]{
		db: r.db, columns: permissionColumns, from: "permissions", read: scanPermission, keys: []string{"name"}, byText: true, small: true,
	}
	list.where("tenant_id = ?", tenantID)
	list.search("search", query)
	return list.page(ctx, page)
}

func (r permissions) Delete(ctx context.Context, tenantID, key string) error {
	return r.db.execOne(ctx, "permission", "DELETE FROM permissions WHERE tenant_id = ? AND name = ?", tenantID, key)
}
