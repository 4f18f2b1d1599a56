package sqlstore

import (
	"context"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/mail"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

type outbox struct{ db *DB }

const (
	outboxColumns = "id, tenant_id, account_id, type, recipient, status, attempts, answer, created, due, expires"
	outboxDue     = "status = 'queued' AND due <= ? AND expires > ?"
)

func scanOutboxEntry(row scanner) (mail.Entry, error) { return scanOutboxRow(row) }

func scanOutboxRow(row scanner, more ...any) (e mail.Entry, err error) {
	err = row.Scan(append([]any{
		&e.ID, &e.TenantID, &e.AccountID, &e.Type, &e.To, (*string)(&e.Status), &e.Attempts, &e.Answer,
		instant{&e.Created}, instant{&e.Due}, instant{&e.Expires},
	}, more...)...)
	return e, err
}

func (r outbox) Create(ctx context.Context, e mail.Entry, sealed []byte) error {
	return r.db.insert(ctx, "outbox", outboxColumns+", leased, contents",
		e.ID, e.TenantID, e.AccountID, e.Type, e.To, e.Status, e.Attempts, e.Answer, e.Created, e.Due, e.Expires, false, sealed)
}

func (r outbox) Read(ctx context.Context, tenantID, id string) (mail.Entry, error) {
	query, args := "SELECT "+outboxColumns+" FROM outbox WHERE id = ?", []any{id}
	if tenantID != "" {
		query, args = query+" AND tenant_id = ?", append(args, tenantID)
	}
	return readOne(ctx, r.db, "message", scanOutboxEntry, query, args...)
}

func (r outbox) List(ctx context.Context, tenantID string, status mail.Status, page paging.Request) (paging.Page[mail.Entry], error) {
	list := listing[mail.Entry]{db: r.db, columns: outboxColumns, from: "outbox", read: scanOutboxEntry, keys: []string{"seq"}, descending: true}
	list.filter("tenant_id = ?", tenantID)
	if status == mail.Undelivered {
		list.where("(status IN ('failed', 'expired') OR (status = 'queued' AND answer <> ''))")
	} else {
		list.filter("status = ?", string(status))
	}
	return list.page(ctx, page)
}

func (r outbox) DueTenants(ctx context.Context, now time.Time) ([]string, error) {
	return readAll(ctx, r.db, scanValue[string], "SELECT DISTINCT tenant_id FROM outbox WHERE "+outboxDue, now, now)
}

// Claim holds no lock or session between its statements, so it also works through a pooler. Of two
// nodes that read the same row, the count of attempts lets only one update it.
func (r outbox) Claim(ctx context.Context, tenantID string, now, until time.Time) (mail.Entry, []byte, error) {
	for {
		var sealed []byte
		e, err := readOne(ctx, r.db, "message", func(row scanner) (mail.Entry, error) { return scanOutboxRow(row, &sealed) },
			"SELECT "+outboxColumns+", contents FROM outbox WHERE tenant_id = ? AND "+outboxDue+" ORDER BY due, seq LIMIT 1", tenantID, now, now)
		if err != nil {
			return mail.Entry{}, nil, err
		}
		claimed, err := r.db.affect(ctx, "UPDATE outbox SET attempts = attempts + 1, leased = TRUE, due = ? WHERE id = ? AND attempts = ? AND "+outboxDue,
			until, e.ID, e.Attempts, now, now)
		if err != nil || claimed > 0 {
			e.Attempts, e.Due = e.Attempts+1, until
			return e, sealed, err
		}
	}
}

func (r outbox) RecordOutcome(ctx context.Context, e mail.Entry) error {
	erase := ""
	if e.Status == mail.Sent {
		erase = ", contents = NULL"
	}
	return r.db.exec(ctx, "UPDATE outbox SET status = ?, answer = ?, due = ?, leased = FALSE"+erase+" WHERE id = ? AND attempts = ?",
		e.Status, e.Answer, e.Due, e.ID, e.Attempts)
}

func (r outbox) Requeue(ctx context.Context, tenantID, id string, now time.Time) error {
	return r.db.exec(ctx, "UPDATE outbox SET status = 'queued', due = ? WHERE tenant_id = ? AND id = ? AND contents IS NOT NULL AND NOT leased",
		now, tenantID, id)
}

func (r outbox) Trim(ctx context.Context, now, cutoff time.Time) error {
	// The lease of a node that is still sending is left to run out.
	err := r.db.exec(ctx, `UPDATE outbox SET contents = NULL, status = CASE status WHEN 'queued' THEN 'expired' ELSE status END
		WHERE contents IS NOT NULL AND expires <= ? AND NOT (leased AND due > ?)`, now, now)
	if err != nil {
		return err
	}
	return r.db.deleteInBatches(ctx, "outbox", "seq", "expires < ?", cutoff)
}
