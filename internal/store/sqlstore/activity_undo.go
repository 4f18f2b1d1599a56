package sqlstore

import (
	"context"
	"slices"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

// undoIndex returns the parts of a query of the index activity_undos: the id of the entry that an undo
// took back, and a FROM clause whose WHERE may be added to.
func (r entries) undoIndex() (undoneID, from string) {
	find, table := "instr", "activity INDEXED BY activity_undos"
	if r.db.postgres {
		find, table = "strpos", "activity"
	}
	return "substr(new_values, " + find + `(new_values, '"entryId":"') + 11, 36)`,
		" FROM " + table + " WHERE action || '' = '" + activity.Undone + "'"
}

func (r entries) Undos(ctx context.Context, of []activity.Entry) ([]activity.Entry, error) {
	if len(of) == 0 {
		return nil, nil
	}
	var tenantIDs, ids []any
	for _, e := range of {
		if ids = append(ids, e.ID); !slices.Contains(tenantIDs, any(e.TenantID)) {
			tenantIDs = append(tenantIDs, e.TenantID)
		}
	}
	undoneID, from := r.undoIndex()
	return collect(ctx, r.db, scanEntry, statement{
		text: "SELECT " + entryColumns + from + " AND tenant_id IN (" + placeholders(len(tenantIDs)) + ")" +
			" AND " + undoneID + " IN (" + placeholders(len(ids)) + ")",
		args: slices.Concat(tenantIDs, ids), replan: true,
	})
}

// wasUndone is the condition, with its arguments, that an entry was undone. It reads only the undos of
// one tenant, if given, and those from a time on.
func (r entries) wasUndone(tenantID string, since any) (condition string, args []any) {
	undoneID, from := r.undoIndex()
	where, args := inTenant(tenantID)
	if since != nil {
		where, args = where+" AND at >= ?", append(args, since)
	}
	return "id IN (SELECT " + undoneID + from + " AND " + where + ")", args
}

func (r entries) ChangesSince(ctx context.Context, e activity.Entry, page paging.Request) (paging.Page[activity.Entry], error) {
	list := r.newestFirst()
	list.scope(e.TenantID, true)
	// These two conditions are those of the index activity_changes.
	list.where("tenant_id || ' ' || target_id = ?", e.TenantID+" "+e.Target.ID)
	list.where("substr(action, 1, 7) NOT IN ('signin.', 'session')")
	list.where("at >= ?", e.Time)
	return list.page(ctx, page)
}
