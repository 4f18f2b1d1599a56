package mongostore

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
)

func (r accounts) LocateEmail(ctx context.Context, spellings []string) (refs []account.Ref, err error) {
	for _, spelling := range spellings {
		found, err := r.db.accounts.findIgnoringCase(ctx, nil, "email", spelling)
		if err != nil {
			return nil, err
		}
		for _, s := range found {
			refs = append(refs, account.Ref{TenantID: s.doc.TenantID, ID: s.doc.ID})
		}
	}
	return refs, nil
}

// withIDs is the filter of these accounts, or of all if ids is nil.
func withIDs(ids *[]string) bson.D {
	if ids == nil {
		return nil
	}
	// Inside $and, since the filter may have another condition on the id.
	return where("$and", bson.A{where("id", where("$in", *ids))})
}
