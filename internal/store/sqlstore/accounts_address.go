package sqlstore

import (
	"context"
	"slices"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

// email_key is the Fold of an address as it is spelled, so twins from an earlier release each keep their own.
// A look-up asks the index for every spelling, and a lock keeps new twins out.

const emailTaken = "an account with this email already exists"

func (r accounts) ReadByEmail(ctx context.Context, tenantID, email string) (account.Account, error) {
	found, err := r.ListByEmail(ctx, tenantID, email)
	if a, ok := account.PickByEmail(found, email); ok || err != nil {
		return a, err
	}
	return account.Account{}, fault.Missing("account")
}

func (r accounts) ListByEmail(ctx context.Context, tenantID, email string) (found []account.Account, err error) {
	address := text.FoldAddress(email)
	for _, key := range text.AddressSpellings(email) {
		spelled, err := readAll(ctx, r.db, scanAccount, r.selectWhere+"a.email_key = ?", tenantID, key)
		if err != nil {
			return nil, err
		}
		found = append(found, spelled...)
	}
	return slices.DeleteFunc(found, func(a account.Account) bool { return text.FoldAddress(a.Email) != address }), nil
}

func (r accounts) ReadByEmails(ctx context.Context, tenantID string, emails []string) (map[string]account.Account, error) {
	byAddress, err := r.listByEmails(ctx, tenantID, emails)
	found := map[string]account.Account{}
	for _, email := range emails {
		if a, ok := account.PickByEmail(byAddress[text.FoldAddress(email)], email); ok {
			found[text.Fold(email)] = a
		}
	}
	return found, err
}

// listByEmails returns the accounts that have the addresses, by the FoldAddress of each.
func (r accounts) listByEmails(ctx context.Context, tenantID string, emails []string) (map[string][]account.Account, error) {
	keys := make([]string, 0, len(emails))
	for _, email := range emails {
		keys = append(keys, text.AddressSpellings(email)...)
	}
	slices.Sort(keys)
	found := map[string][]account.Account{}
	for some := range chunks(r.db, slices.Compact(keys)) {
		query := r.selectWhere + "a.email_key IN (" + placeholders(len(some)) + ")"
		if r.db.postgres {
			// While a tenant grows faster than its statistics, the planner would rather scan it.
			query = "SELECT one.* FROM (SELECT CAST(? AS TEXT) AS id) t, unnest(CAST(ARRAY[" + placeholders(len(some)) + "] AS TEXT[])) e, LATERAL (SELECT " +
				r.columns + " FROM accounts a WHERE a.tenant_id = t.id AND a.email_key = e LIMIT 1) one"
		}
		accounts, err := collect(ctx, r.db, scanAccount, statement{text: query, args: append([]any{tenantID}, anys(some)...), replan: true})
		if err != nil {
			return nil, err
		}
		for _, a := range accounts {
			address := text.FoldAddress(a.Email)
			found[address] = append(found[address], a)
		}
	}
	return found, nil
}

func (r accounts) ListInternational(ctx context.Context, tenantID string, page paging.Request) (paging.Page[account.Account], error) {
	list := listing[account.Account]{db: r.db, columns: r.columns, from: "accounts a", read: scanAccount, keys: []string{"a.seq"}}
	list.scope(tenantID, false)
	list.where(r.db.international("a.email_key"))
	return list.page(ctx, page)
}

// hasOtherSpellings reports whether the unique index alone cannot keep an address unique.
func hasOtherSpellings(email string) bool {
	return text.IsInternational(email) && len(text.AddressSpellings(email)) > 1
}

func (r accounts) lockSpellings(ctx context.Context, tenantID string) error {
	return r.db.Lock(ctx, "international addresses "+tenantID)
}

// requireNoTwin refuses an address that another account has in another spelling. Call it in the
// transaction that stores the address.
func (r accounts) requireNoTwin(ctx context.Context, tenantID, id, email string) error {
	if !hasOtherSpellings(email) {
		return nil
	}
	if err := r.lockSpellings(ctx, tenantID); err != nil {
		return err
	}
	found, err := r.ListByEmail(ctx, tenantID, email)
	if slices.ContainsFunc(found, func(other account.Account) bool { return other.ID != id }) {
		return fault.New(fault.Conflict, emailTaken).On("email")
	}
	return err
}

// withoutTwins leaves out the new accounts that requireNoTwin would refuse, one after the other.
func (r accounts) withoutTwins(ctx context.Context, batch []account.Account) ([]account.Account, error) {
	emails := map[string][]string{}
	for _, a := range batch {
		if hasOtherSpellings(a.Email) {
			emails[a.TenantID] = append(emails[a.TenantID], a.Email)
		}
	}
	if len(emails) == 0 {
		return batch, nil
	}
	owners := map[string]map[string][]account.Account{}
	for tenantID := range emails {
		err := r.lockSpellings(ctx, tenantID)
		if err == nil {
			owners[tenantID], err = r.listByEmails(ctx, tenantID, emails[tenantID])
		}
		if err != nil {
			return nil, err
		}
	}
	var kept []account.Account
	for _, a := range batch {
		if hasOtherSpellings(a.Email) {
			address := text.FoldAddress(a.Email)
			if len(owners[a.TenantID][address]) > 0 {
				continue
			}
			owners[a.TenantID][address] = []account.Account{a}
		}
		kept = append(kept, a)
	}
	return kept, nil
}
