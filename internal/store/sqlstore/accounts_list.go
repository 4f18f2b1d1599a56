package sqlstore

import (
	"context"
	"strings"
	"unicode/utf8"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

// smallTenant is the size up to which scanning a tenant beats the search index, which holds the
// accounts of all tenants.
const smallTenant = 5000

// searchMatches is what SQLite's search index finds, and the newest accounts, which it does not hold yet.
// The LIMIT keeps a page's cursor from taking the place of the mark as the start of their scan.
func (r accounts) searchMatches(words []text.SearchWord) (from string, args []any) {
	match := eachWord(words, func(form string) string { return `"` + strings.ReplaceAll(form, `"`, `""`) + `"` })
	contains, args := r.db.containsWords("search", words)
	return `(SELECT rowid AS seq FROM account_search WHERE account_search MATCH ? UNION ALL
	SELECT seq FROM (SELECT seq, search FROM accounts WHERE seq > (SELECT seq FROM account_search_mark) LIMIT -1) WHERE ` + contains + ")",
		append([]any{match}, args...)
}

const liveGrant = "(h.expires IS NULL OR h.expires > ?)"

// listing picks the index that drives a list of accounts: search, else role, else tenant.
func (r accounts) listing(ctx context.Context, tenantID string, filter account.Filter) (*listing[account.Account], error) {
	list := &listing[account.Account]{db: r.db, columns: r.columns, from: "accounts a", read: scanAccount, keys: []string{"a.seq"}}
	words := text.SearchWords(filter.Query)
	indexed, scanned, err := r.splitByIndex(ctx, tenantID, words)
	if err != nil {
		return nil, err
	}
	if list.pointRead = len(words) == 0 && filter.Role == "" && filter.Status == ""; list.pointRead && r.db.postgres {
		// This leaves only the tenant's index. Given an equality, the one plan for all tenants may go by
		// the primary key, and read every account to find a small tenant's.
		list.where("a.tenant_id = ANY (ARRAY[CAST(? AS TEXT)])", tenantID)
		list.lead = "a.tenant_id, "
	} else {
		list.where("a.tenant_id = ?", tenantID)
	}
	list.filter("a.status = ?", string(filter.Status))
	switch {
	case len(indexed) > 0:
		// In SQLite, CROSS JOIN fixes the order in which the tables are read. By way of an index, a match
		// is counted without a read of its row.
		index := "accounts_by_tenant"
		if filter.Status != "" {
			index = "accounts_by_status"
		}
		matches, args := r.searchMatches(indexed)
		list.from, list.keys = matches+" s CROSS JOIN accounts a INDEXED BY "+index+" ON a.seq = s.seq", []string{"s.seq"}
		list.args = append(args, list.args...)
		if filter.Role != "" {
			list.where("EXISTS (SELECT 1 FROM grants h WHERE h.account_seq = a.seq AND h.role = ? AND "+liveGrant+")", filter.Role, filter.Now)
		}
	case filter.Role != "":
		list.from, list.keys = "grants h CROSS JOIN accounts a", []string{"h.account_seq"}
		list.where("a.seq = h.account_seq AND h.tenant_id = ? AND "+liveGrant, tenantID, filter.Now)
		list.filter("h.role = ?", filter.Role)
	case len(words) == 0:
		list.total = func() (int, error) { return r.count(ctx, tenantID, filter.Status) }
	}
	list.searchWords("a.search", scanned)
	return list, nil
}

// splitByIndex picks the words that SQLite looks up in its search index; the others are looked for in the
// rows. PostgreSQL's planner decides that itself.
func (r accounts) splitByIndex(ctx context.Context, tenantID string, words []text.SearchWord) (indexed, scanned []text.SearchWord, err error) {
	const trigram = 3
	for _, word := range words {
		if r.db.postgres || utf8.RuneCountInString(word.Plain) < trigram {
			scanned = append(scanned, word)
		} else {
			indexed = append(indexed, word)
		}
	}
	if len(indexed) == 0 {
		return nil, words, nil
	}
	if size, err := r.count(ctx, tenantID, ""); err != nil || size <= smallTenant {
		return nil, words, err
	}
	return indexed, scanned, nil
}

func (r accounts) count(ctx context.Context, tenantID string, status account.Status) (int, error) {
	const query = "SELECT CAST(coalesce(sum(n), 0) AS BIGINT) FROM account_counts WHERE tenant_id = ?"
	if status == "" {
		return lookUp(ctx, r.db, "count", scanValue[int], query, tenantID)
	}
	return r.db.count(ctx, query+" AND status = ?", tenantID, status)
}
