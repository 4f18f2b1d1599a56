package sqlstore

import (
	"context"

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
