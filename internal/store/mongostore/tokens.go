package mongostore

import (
	"context"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

// dropTokens signs an address out of BulwarkAuth, which accepts a token only while it has such a row.
func (db *DB) dropTokens(ctx context.Context, tenantID, email string) (int, error) {
	return db.dropAll(ctx, "tokens", where("tenantId", tenantID, "email", email), db.timeout)
}

func (db *DB) dropAll(ctx context.Context, name string, filter bson.D, limit time.Duration) (dropped int, err error) {
	err = db.run(ctx, limit, func(ctx context.Context) error {
		result, err := db.database.Collection(name).DeleteMany(ctx, filter)
		if err == nil {
			dropped = int(result.DeletedCount)
		}
		return err
	})
	return dropped, err
}

// Sessions returns the sessions of the SQL side, with one addition: signing an account out
// everywhere reaches BulwarkAuth too.
func (db *DB) Sessions(own session.Repository) session.Repository { return sessions{own, db} }

type sessions struct {
	session.Repository

	db *DB
}

func (r sessions) DeleteOfAccount(ctx context.Context, tenantID, accountID string) (int, error) {
	var theirs int
	s, err := r.db.accounts.one(ctx, byID(tenantID, accountID))
	if err == nil {
		theirs, err = r.db.dropTokens(ctx, tenantID, s.doc.Email)
	}
	if err != nil && !fault.Is(err, fault.NotFound) {
		return 0, err
	}
	ours, err := r.Repository.DeleteOfAccount(ctx, tenantID, accountID)
	return ours + theirs, err
}
