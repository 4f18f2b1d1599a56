package sqlstore

import (
	"context"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

type entries struct{ db *DB }

const entryColumns = "id, tenant_id, at, action, actor_type, actor_id, actor_email, target_type, target_id, target_name, old_values, new_values, ip"

func scanEntry(row scanner) (e activity.Entry, err error) {
	err = row.Scan(&e.ID, &e.TenantID, instant{&e.Time}, &e.Action, (*string)(&e.Actor.Type), &e.Actor.ID, &e.Actor.Email,
		&e.Target.Type, &e.Target.ID, &e.Target.Name, fromJSON{&e.Before}, fromJSON{&e.After}, &e.IP)
	return e, err
}

func (r entries) Create(ctx context.Context, e activity.Entry) error {
	if err := counts(r).countSignIn(ctx, e); err != nil {
		return err
	}
	actorKey, targetKey := searchKeys(e)
	return r.db.insert(ctx, "activity", entryColumns+", actor_key, target_key", e.ID, e.TenantID, e.Time, e.Action, e.Actor.Type, e.Actor.ID, e.Actor.Email,
		e.Target.Type, e.Target.ID, e.Target.Name, toJSON(e.Before), toJSON(e.After), e.IP, actorKey, targetKey)
}

func (r entries) Read(ctx context.Context, tenantID, id string) (activity.Entry, error) {
	return readOne(ctx, r.db, "activity entry", scanEntry, "SELECT "+entryColumns+" FROM activity WHERE id = ? AND tenant_id = ?", id, tenantID)
}

// Actions hops through the index from one action to the next, where DISTINCT would read all of it.
func (r entries) Actions(ctx context.Context, tenantID string) ([]string, error) {
	where, args := inTenant(tenantID)
	return readAll(ctx, r.db, scanValue[string], `WITH RECURSIVE found (name) AS (
			SELECT min(action) FROM activity WHERE `+where+`
			UNION ALL
			SELECT (SELECT min(action) FROM activity WHERE `+where+` AND action > found.name) FROM found WHERE name IS NOT NULL
		) SELECT name FROM found WHERE name IS NOT NULL`, append(args, args...)...)
}

func (r entries) newestFirst() listing[activity.Entry] {
	return listing[activity.Entry]{db: r.db, columns: entryColumns, from: "activity", read: scanEntry, keys: []string{"at", "seq"}, descending: true}
}

func (r entries) List(ctx context.Context, tenantID string, filter activity.Filter, page paging.Request) (paging.Page[activity.Entry], error) {
	list := r.newestFirst()
	personal := filter.ActorID != "" || filter.TargetID != ""
	if tenantID != "" {
		list.scope(tenantID, personal)
	}
	list.filter(r.db.unindexed("action", personal)+" = ?", filter.Action)
	list.filter("actor_id = ?", filter.ActorID)
	list.filter("target_id = ?", filter.TargetID)
	if !filter.From.IsZero() {
		list.where("at >= ?", filter.From)
	}
	if !filter.To.IsZero() {
		list.where("at <= ?", filter.To)
	}
	var since any
	if filter.Query != "" && filter.Depth > 0 {
		oldest, found, err := list.start(ctx, paging.Request{Offset: filter.Depth})
		if err != nil {
			return paging.Page[activity.Entry]{}, err
		}
		if found {
			since = oldest[0]
			list.where("at >= ?", since)
		}
	}
	if err := r.search(ctx, &list, tenantID, filter, since); err != nil {
		return paging.Page[activity.Entry]{}, err
	}
	return list.page(ctx, page)
}

func (r entries) Erase(ctx context.Context, accountID string) error {
	return r.db.InTx(ctx, func(ctx context.Context) error {
		if err := r.db.exec(ctx, "UPDATE activity SET actor_email = '', actor_key = '', ip = '' WHERE actor_id = ?", accountID); err != nil {
			return err
		}
		// An anonymous actor, as of a failed sign-in, is most often the target itself.
		return r.db.exec(ctx, `UPDATE activity SET target_name = '', target_key = '', old_values = 'null', new_values = 'null',
			ip = CASE actor_type WHEN ? THEN '' ELSE ip END WHERE target_id = ?`, authz.KindAnonymous, accountID)
	})
}

func (r entries) DeleteBefore(ctx context.Context, cutoff time.Time) error {
	if err := r.db.exec(ctx, "DELETE FROM signin_counts WHERE day < ?", cutoff.Add(-24*time.Hour)); err != nil {
		return err
	}
	return r.db.deleteInBatches(ctx, "activity", "seq", "at < ?", cutoff)
}
