package sqlstore

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

var holderColumns = "a.tenant_id, a.id, a.email, a.verified, a.enabled, a.deleted, " + accountGrants

func scanHolder(row scanner) (h rbac.Holder, err error) {
	err = row.Scan(&h.TenantID, &h.AccountID, &h.Email, &h.State.Verified, &h.State.Enabled, &h.State.Deleted, gatheredGrants{&h.Grants})
	return h, err
}

func (r grants) Expired(ctx context.Context, now time.Time, page paging.Request) (paging.Page[rbac.Holder], error) {
	list := listing[rbac.Holder]{
		db: r.db, columns: holderColumns, from: "grants h CROSS JOIN accounts a", read: scanHolder, keys: []string{"h.expires", "h.account_seq"},
	}
	list.where("a.seq = h.account_seq AND h.expires <= ?", now)
	return list.page(ctx, page)
}

// Holders merges the first few of each source, where one query over all would have to read every grant.
func (r grants) Holders(ctx context.Context, tenantID string, from rbac.Sources, now time.Time, request paging.Request) (page paging.Page[rbac.Holder], err error) {
	after := []any{int64(0)}
	if request.Cursor != "" {
		if after, err = decodeCursor(request.Cursor, 1, false); err != nil {
			return page, err
		}
		request.Offset = 0
	}
	seqs, err := r.firstHolders(ctx, tenantID, from, now, after[0], request.Offset+request.Size+1)
	if err != nil {
		return page, err
	}
	if seqs = seqs[min(request.Offset, len(seqs)):]; len(seqs) > request.Size {
		seqs = seqs[:request.Size]
		page.Next = encodeCursor([]any{seqs[len(seqs)-1]})
	}
	page.Items = []rbac.Holder{}
	for some := range chunks(r.db, seqs) {
		found, err := readAll(ctx, r.db, scanHolder, "SELECT "+holderColumns+" FROM accounts a WHERE a.seq IN ("+placeholders(len(some))+") ORDER BY a.seq", anys(some)...)
		if err != nil {
			return page, err
		}
		page.Items = append(page.Items, found...)
	}
	if most := cmp.Or(request.CountTo, paging.MaxCount); request.Count {
		seqs, err = r.firstHolders(ctx, tenantID, from, now, int64(0), most+1)
		page.Total, page.Capped = min(len(seqs), most), len(seqs) > most
	}
	return page, err
}

func (r grants) GrantsBeside(ctx context.Context, tenantID, role string, now time.Time, limit int) (holders int, others []authz.Grants, err error) {
	firsts := "SELECT h.account_seq FROM grants h WHERE h.tenant_id = ? AND h.role = ? AND " + liveGrant + " ORDER BY h.account_seq LIMIT " + strconv.Itoa(limit)
	// One statement, so that the count and the grants are of one instant. The count comes as account 0.
	query := "WITH firsts AS MATERIALIZED (" + firsts + `)
		SELECT 0, '', '', count(*) FROM firsts UNION ALL
		SELECT g.account_seq, coalesce(g.role, ''), coalesce(g.permission, ''), g.expires FROM firsts f CROSS JOIN grants g
		WHERE g.account_seq = f.account_seq AND coalesce(g.role, '') <> ?
		AND g.account_seq BETWEEN (SELECT min(account_seq) FROM firsts) AND (SELECT max(account_seq) FROM firsts)`
	byAccount := map[int64]authz.Grants{}
	_, err = collect(ctx, r.db, func(row scanner) (seq int64, err error) {
		var g grantRow
		if err = row.Scan(&seq, &g.role, &g.permission, &g.expires); err == nil && seq == 0 {
			holders = int(*g.expires)
		} else {
			byAccount[seq] = append(byAccount[seq], g.model())
		}
		return seq, err
	}, statement{text: query, args: []any{tenantID, role, now, role}, replan: true})
	return holders, slices.Collect(maps.Values(byAccount)), err
}

func (r grants) firstHolders(ctx context.Context, tenantID string, from rbac.Sources, now time.Time, after any, limit int) (seqs []int64, err error) {
	for column, names := range map[string][]string{"role": from.Roles, "permission": {from.Permission}} {
		for _, name := range names {
			found, err := readAll(ctx, r.db, scanValue[int64], "SELECT account_seq FROM grants h WHERE tenant_id = ? AND "+column+
				" = ? AND account_seq > ? AND "+liveGrant+" ORDER BY account_seq LIMIT ?", tenantID, name, after, now, limit)
			if err != nil {
				return nil, err
			}
			seqs = append(seqs, found...)
			slices.Sort(seqs)
			seqs = slices.Compact(seqs)
			seqs = seqs[:min(len(seqs), limit)]
		}
	}
	return seqs, nil
}
