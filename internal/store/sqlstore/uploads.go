package sqlstore

import (
	"context"

	"github.com/gatehouse-id/gatehouse/internal/core/transfer"
)

type uploads struct{ db *DB }

func (r uploads) Create(ctx context.Context, u transfer.Upload, keep int) error {
	if err := r.db.insert(ctx, "imports", "id, tenant_id, account_id, progress, expires", u.ID, u.TenantID, u.AccountID, toJSON(u), u.Expires); err != nil {
		return err
	}
	const own = " FROM imports WHERE tenant_id = ? AND account_id = ?"
	return r.db.exec(ctx, "DELETE"+own+" AND id NOT IN (SELECT id"+own+" ORDER BY expires DESC, id DESC LIMIT ?)", u.TenantID, u.AccountID, u.TenantID, u.AccountID, keep)
}

func scanUpload(row scanner) (u transfer.Upload, err error) {
	err = row.Scan(fromJSON{&u})
	return u, err
}

func (r uploads) Read(ctx context.Context, tenantID, id string) (transfer.Upload, error) {
	return readOne(ctx, r.db, "import", scanUpload, "SELECT progress FROM imports WHERE id = ? AND tenant_id = ?", id, tenantID)
}

func (r uploads) List(ctx context.Context, tenantID, accountID string, limit int) ([]transfer.Upload, error) {
	where, args := inTenant(tenantID)
	return readAll(ctx, r.db, scanUpload, "SELECT progress FROM imports WHERE "+where+" AND account_id = ? ORDER BY expires DESC, id DESC LIMIT ?",
		append(args, accountID, limit)...)
}

func (r uploads) Update(ctx context.Context, tenantID, id string, change func(transfer.Upload) (transfer.Upload, error)) (transfer.Upload, error) {
	return edit[transfer.Upload]{
		table: "imports", where: "tenant_id = ? AND id = ?", args: []any{tenantID, id},
		read: func(ctx context.Context) (transfer.Upload, error) { return r.Read(ctx, tenantID, id) },
		write: func(ctx context.Context, u transfer.Upload) error {
			return r.db.exec(ctx, "UPDATE imports SET progress = ? WHERE id = ?", toJSON(u), id)
		},
	}.apply(ctx, r.db, change)
}

func (r uploads) Delete(ctx context.Context, tenantID, id string) error {
	return r.db.execOne(ctx, "import", "DELETE FROM imports WHERE tenant_id = ? AND id = ?", tenantID, id)
}

func (r uploads) PutPart(ctx context.Context, id, name string, sealed []byte) error {
	if err := r.db.allowBulk(ctx); err != nil {
		return err
	}
	const query = `INSERT INTO import_parts (import_id, name, sealed) VALUES (?, ?, ?)
		ON CONFLICT (import_id, name) DO UPDATE SET sealed = excluded.sealed`
	_, err := r.db.runner(ctx).exec(ctx, statement{text: query, args: bind([]any{id, name, sealed}), bulk: true})
	return orphaned(err, "import")
}

func (r uploads) ReadPart(ctx context.Context, id, name string) ([]byte, error) {
	const query = "SELECT sealed FROM import_parts WHERE import_id = ? AND name = ?"
	return collectOne(ctx, r.db, "import", scanValue[[]byte], statement{text: query, args: []any{id, name}, bulk: true})
}
