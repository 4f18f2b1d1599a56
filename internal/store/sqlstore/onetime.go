package sqlstore

import (
	"context"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

type oneTimeTokens struct{ db *DB }

const (
	oneTimeTokenColumns = "digest, purpose, tenant_id, account_id, data, expires"
	liveOneTimeToken    = " FROM tickets WHERE digest = ? AND purpose = ? AND expires > ?" //nolint:gosec // a query
)

func scanOneTimeToken(row scanner) (t onetime.Token, err error) {
	err = row.Scan(&t.Digest, (*string)(&t.Purpose), &t.TenantID, &t.AccountID, fromJSON{&t.Data}, instant{&t.Expires})
	return t, err
}

func (r oneTimeTokens) Create(ctx context.Context, t onetime.Token) error {
	return r.db.insert(ctx, "tickets", oneTimeTokenColumns, t.Digest, t.Purpose, t.TenantID, t.AccountID, toJSON(t.Data), t.Expires)
}

func (r oneTimeTokens) Read(ctx context.Context, purpose onetime.Purpose, digest string, now time.Time) (onetime.Token, error) {
	return readOne(ctx, r.db, "ticket", scanOneTimeToken, "SELECT "+oneTimeTokenColumns+liveOneTimeToken, digest, purpose, now)
}

func (r oneTimeTokens) ReadOfAccount(
	ctx context.Context, tenantID, accountID string, purpose onetime.Purpose, now time.Time,
) (onetime.Token, error) {
	return readOne(ctx, r.db, "ticket", scanOneTimeToken, "SELECT "+oneTimeTokenColumns+
		" FROM tickets WHERE tenant_id = ? AND account_id = ? AND purpose = ? AND expires > ? ORDER BY expires DESC LIMIT 1",
		tenantID, accountID, purpose, now)
}

func (r oneTimeTokens) Spend(ctx context.Context, purpose onetime.Purpose, digest string, now time.Time) (onetime.Token, error) {
	return txn.Get(ctx, r.db, func(ctx context.Context) (onetime.Token, error) {
		return readOne(ctx, r.db, "ticket", scanOneTimeToken, "DELETE"+liveOneTimeToken+" RETURNING "+oneTimeTokenColumns, digest, purpose, now)
	})
}

func (r oneTimeTokens) DeleteOfAccount(ctx context.Context, tenantID, accountID string, purpose onetime.Purpose) error {
	if purpose == onetime.AnyPurpose {
		return r.db.exec(ctx, "DELETE FROM tickets WHERE tenant_id = ? AND account_id = ?", tenantID, accountID)
	}
	return r.db.InTx(ctx, func(ctx context.Context) error {
		if err := r.db.Lock(ctx, "tickets "+accountID); err != nil {
			return err
		}
		return r.db.exec(ctx, "DELETE FROM tickets WHERE tenant_id = ? AND account_id = ? AND purpose = ?", tenantID, accountID, purpose)
	})
}
