package sqlstore

import (
	"context"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/token"
)

type signingKeys struct{ db *DB }

func (r signingKeys) Create(ctx context.Context, key token.StoredKey) error {
	return r.db.insert(ctx, "signing_keys", "id, sealed, created", key.ID, key.Sealed, key.Created)
}

func (r signingKeys) List(ctx context.Context) ([]token.StoredKey, error) {
	return readAll(ctx, r.db, func(row scanner) (key token.StoredKey, err error) {
		err = row.Scan(&key.ID, &key.Sealed, instant{&key.Created})
		return key, err
	}, "SELECT id, sealed, created FROM signing_keys ORDER BY created DESC, id DESC")
}

func (r signingKeys) Need(ctx context.Context, id string, until time.Time) error {
	return r.db.exec(ctx, `INSERT INTO signing_key_uses (key_id, needed_until) VALUES (?, ?)
		ON CONFLICT (key_id) DO UPDATE SET needed_until = excluded.needed_until WHERE signing_key_uses.needed_until < excluded.needed_until`, id, until)
}

func (r signingKeys) Needs(ctx context.Context) (map[string]time.Time, error) {
	stored, err := readMap[string, int64](ctx, r.db, "SELECT key_id, needed_until FROM signing_key_uses")
	needs := make(map[string]time.Time, len(stored))
	for id, until := range stored {
		needs[id] = fromMillis(until)
	}
	return needs, err
}
