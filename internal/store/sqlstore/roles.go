package sqlstore

import (
	"context"
	"slices"

	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

type roles struct {
	db      *DB
	columns string
}

func newRoles(db *DB) roles {
	return roles{db: db, columns: "r.id, r.tenant_id, r.name, r.description, r.created, r.modified, " +
		gather("role_permissions p WHERE p.tenant_id = r.tenant_id AND p.role = r.name", []string{"p.permission"})}
}

func scanRole(row scanner) (r rbac.Role, err error) {
	r.Permissions = []string{}
	err = row.Scan(&r.ID, &r.TenantID, &r.Name, &r.Description, instant{&r.Created}, instant{&r.Modified}, gathered{&r.Permissions})
	slices.Sort(r.Permissions)
	return r, err
}

func (r roles) Create(ctx context.Context, role rbac.Role) error {
	return r.db.InTx(ctx, func(ctx context.Context) error {
		err := r.db.insert(ctx, "roles", "id, tenant_id, name, description, search, created, modified",
			role.ID, role.TenantID, role.Name, role.Description, searchable(role.Name, role.Description), role.Created, role.Modified)
		if err != nil {
			return orphaned(taken(err, "name", "name", "a role with this name already exists"), "tenant")
		}
		return r.setPermissions(ctx, role.TenantID, role.Name, nil, role.Permissions)
	})
}

func (r roles) setPermissions(ctx context.Context, tenantID, name string, stored, wanted []string) error {
	for _, key := range wanted {
		if !slices.Contains(stored, key) {
			if err := r.db.insert(ctx, "role_permissions", "tenant_id, role, permission", tenantID, name, key); err != nil {
				return orphaned(err, "permission")
			}
		}
	}
	for _, key := range stored {
		if !slices.Contains(wanted, key) {
			if err := r.db.exec(ctx, "DELETE FROM role_permissions WHERE tenant_id = ? AND role = ? AND permission = ?", tenantID, name, key); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r roles) Read(ctx context.Context, tenantID, name string) (rbac.Role, error) {
	return readOne(ctx, r.db, "role", scanRole, "SELECT "+r.columns+" FROM roles r WHERE r.tenant_id = ? AND r.name = ?", tenantID, name)
}

func (r roles) List(ctx context.Context, tenantID, query string, page paging.Request) (paging.Page[rbac.Role], error) {
	list := listing[rbac.Role]{db: r.db, columns: r.columns, from: "roles r", read: scanRole, keys: []string{"r.name"}, byText: true, small: true}
	list.where("r.tenant_id = ?", tenantID)
	list.search("r.search", query)
	return list.page(ctx, page)
}

func (r roles) Update(ctx context.Context, tenantID, name string, change func(rbac.Role) (rbac.Role, error)) (rbac.Role, error) {
	var stored []string
	return edit[rbac.Role]{
		table: "roles", where: "tenant_id = ? AND name = ?", args: []any{tenantID, name},
		read: func(ctx context.Context) (rbac.Role, error) {
			role, err := r.Read(ctx, tenantID, name)
			stored = slices.Clone(role.Permissions)
			return role, err
		},
		write: func(ctx context.Context, role rbac.Role) error {
			err := r.db.exec(ctx, "UPDATE roles SET description = ?, search = ?, modified = ? WHERE tenant_id = ? AND name = ?",
				role.Description, searchable(name, role.Description), role.Modified, tenantID, name)
			if err != nil {
				return err
			}
			return r.setPermissions(ctx, tenantID, name, stored, role.Permissions)
		},
	}.apply(ctx, r.db, change)
}

func (r roles) Delete(ctx context.Context, tenantID, name string) error {
	return r.db.execOne(ctx, "role", "DELETE FROM roles WHERE tenant_id = ? AND name = ?", tenantID, name)
}

func (r roles) TenantsLacking(ctx context.Context, role string, permissions []string) ([]string, error) {
	// Nearly always there is none, and counting shows that in a fraction of the time.
	if lacking, err := r.countLacking(ctx, role, permissions); err != nil || lacking == 0 {
		return nil, err
	}
	query := "SELECT t.id FROM tenants t WHERE NOT EXISTS (SELECT 1 FROM roles r WHERE r.tenant_id = t.id AND r.name = ?)"
	args := []any{role}
	for _, key := range permissions {
		query += " OR NOT EXISTS (SELECT 1 FROM role_permissions p WHERE p.tenant_id = t.id AND p.role = ? AND p.permission = ?)"
		args = append(args, role, key)
	}
	return readAll(ctx, r.db, scanValue[string], query, args...)
}

// countLacking counts the rows that are missing for every tenant to have the role with the permissions.
func (r roles) countLacking(ctx context.Context, role string, permissions []string) (int, error) {
	query, args := "SELECT (SELECT count(*) FROM tenants) * ? - (SELECT count(*) FROM roles WHERE name = ?)", []any{1 + len(permissions), role}
	if len(permissions) > 0 {
		query += " - (SELECT count(*) FROM role_permissions WHERE role = ? AND permission IN (" + placeholders(len(permissions)) + "))"
		args = slices.Concat(args, []any{role}, anys(permissions))
	}
	return r.db.count(ctx, query, args...)
}

func (r roles) With(ctx context.Context, tenantID, key string) ([]string, error) {
	return readAll(ctx, r.db, scanValue[string], "SELECT role FROM role_permissions WHERE tenant_id = ? AND permission = ? ORDER BY role", tenantID, key)
}
