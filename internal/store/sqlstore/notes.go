package sqlstore

import (
	"context"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/store"
)

type notes struct{ db *DB }

// Notes returns the notes. They must outlive a transaction that fails, so use a DB that runs none.
func (db *DB) Notes() store.Notes { return notes{db} }

func (r notes) Create(ctx context.Context, note activity.Entry) error {
	return r.db.insert(ctx, "directory_notes", "id, at, entry", note.ID, note.Time, toJSON(note))
}

func (r notes) List(ctx context.Context, until time.Time) ([]activity.Entry, error) {
	return readAll(ctx, r.db, func(row scanner) (note activity.Entry, err error) {
		err = row.Scan(fromJSON{&note})
		return note, err
	}, "SELECT entry FROM directory_notes WHERE at <= ? ORDER BY at, id", until)
}

func (r notes) Exists(ctx context.Context, id string) (bool, error) {
	n, err := r.db.count(ctx, "SELECT count(*) FROM directory_notes WHERE id = ?", id)
	return n > 0, err
}

func (r notes) Delete(ctx context.Context, id string) error {
	return r.db.exec(ctx, "DELETE FROM directory_notes WHERE id = ?", id)
}
