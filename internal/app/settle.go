package app

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/store"
)

// settleNotes finishes the SQL half of each change to MongoDB that was begun by then and never confirmed.
func (a *App) settleNotes(ctx context.Context, until time.Time) error {
	if a.shared == nil {
		return nil
	}
	notes, err := a.shared.notes.List(ctx, until)
	for _, note := range notes {
		if err := a.Records.Tx.InTx(ctx, func(ctx context.Context) error { return a.settle(ctx, note) }); err != nil {
			return fmt.Errorf("settle an unconfirmed change to MongoDB: %w", err)
		}
		if err := a.shared.notes.Delete(ctx, note.ID); err != nil {
			return err
		}
	}
	return err
}

// settle logs the change, and assumes the worst of it: an account's sessions end, and what belonged
// to a thing that is gone goes too.
func (a *App) settle(ctx context.Context, note activity.Entry) error {
	if err := a.Records.Tx.Lock(ctx, store.NoteLock(note.ID)); err != nil {
		return err
	}
	if open, err := a.shared.notes.Exists(ctx, note.ID); err != nil || !open {
		return err
	}
	if _, err := a.Records.Activity.Read(ctx, note.TenantID, note.ID); !fault.Is(err, fault.NotFound) {
		return err // logged already
	}
	a.log.WarnContext(ctx, "a change to MongoDB was never confirmed; it is in the activity log", "action", note.Action, "target", note.Target.ID)
	note.Action += "_unconfirmed"
	if err := a.Activity.Add(ctx, note); err != nil {
		return err
	}
	switch note.Target.Type {
	case "account":
		return a.settleAccount(ctx, note.TenantID, note.Target.ID)
	case "tenant":
		if _, err := a.Directory.Tenants.Read(ctx, note.Target.ID); !fault.Is(err, fault.NotFound) {
			return err
		}
		return errors.Join(a.Activity.Excuse(ctx, note.Target.ID), a.Records.Belongings.DeleteOfTenant(ctx, note.Target.ID))
	}
	return nil
}

func (a *App) settleAccount(ctx context.Context, tenantID, id string) error {
	_, err := a.Directory.Accounts.Read(ctx, tenantID, id)
	if fault.Is(err, fault.NotFound) {
		return errors.Join(a.Records.Belongings.DeleteOfAccount(ctx, tenantID, id), a.Activity.Erase(ctx, id))
	}
	if fault.Is(err, fault.Unavailable) {
		return err
	}
	if _, err := a.Records.Sessions.DeleteOfAccount(ctx, tenantID, id); fault.Is(err, fault.Unavailable) {
		return err
	}
	return a.Records.Belongings.Revoke(ctx, tenantID, id, "")
}
