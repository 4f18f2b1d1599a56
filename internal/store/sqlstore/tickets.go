package sqlstore

import (
	"context"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/ticket"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

type tickets struct{ db *DB }

const (
	ticketColumns = "digest, purpose, tenant_id, account_id, data, expires"
	liveTicket    = " FROM tickets WHERE digest = ? AND purpose = ? AND expires > ?"
)

func scanTicket(row scanner) (t ticket.Ticket, err error) {
	err = row.Scan(&t.Digest, (*string)(&t.Purpose), &t.TenantID, &t.AccountID, fromJSON{&t.Data}, instant{&t.Expires})
	return t, err
}

func (r tickets) Create(ctx context.Context, t ticket.Ticket) error {
	return r.db.insert(ctx, "tickets", ticketColumns, t.Digest, t.Purpose, t.TenantID, t.AccountID, toJSON(t.Data), t.Expires)
}

func (r tickets) Read(ctx context.Context, purpose ticket.Purpose, digest string, now time.Time) (ticket.Ticket, error) {
	return readOne(ctx, r.db, "ticket", scanTicket, "SELECT "+ticketColumns+liveTicket, digest, purpose, now)
}

func (r tickets) Spend(ctx context.Context, purpose ticket.Purpose, digest string, now time.Time) (ticket.Ticket, error) {
	return txn.Get(ctx, r.db, func(ctx context.Context) (ticket.Ticket, error) {
		return readOne(ctx, r.db, "ticket", scanTicket, "DELETE"+liveTicket+" RETURNING "+ticketColumns, digest, purpose, now)
	})
}

func (r tickets) DeleteOfAccount(ctx context.Context, tenantID, accountID string, purpose ticket.Purpose) error {
	return r.db.InTx(ctx, func(ctx context.Context) error {
		if err := r.db.Lock(ctx, "tickets "+accountID); err != nil {
			return err
		}
		return r.db.exec(ctx, "DELETE FROM tickets WHERE tenant_id = ? AND account_id = ? AND purpose = ?", tenantID, accountID, purpose)
	})
}
