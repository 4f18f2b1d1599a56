package sqlstore

import "context"

type settingRows struct{ db *DB }

func (r settingRows) Read(ctx context.Context, tenantID string) (map[string]string, error) {
	return readMap[string, string](ctx, r.db, "SELECT name, value FROM settings WHERE tenant_id = ?", tenantID)
}

func (r settingRows) Put(ctx context.Context, tenantID, name, value string) error {
	return r.db.exec(ctx, `INSERT INTO settings (tenant_id, name, value) VALUES (?, ?, ?)
		ON CONFLICT (tenant_id, name) DO UPDATE SET value = excluded.value`, tenantID, name, value)
}

func (r settingRows) Delete(ctx context.Context, tenantID, name string) error {
	return r.db.exec(ctx, "DELETE FROM settings WHERE tenant_id = ? AND name = ?", tenantID, name)
}
