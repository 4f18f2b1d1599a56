package account

import (
	"context"
	"slices"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

// Twins are accounts of one tenant whose addresses are spellings of the same one, such as max@müller.example
// and its punycode. Gatehouse makes none, but an earlier release or BulwarkAuth may have.

// PickByEmail chooses among the accounts that have an address: the one that spells it the same, else the
// only one that differs by no more than case, else the only one.
func PickByEmail(found []Account, email string) (Account, bool) {
	if len(found) == 1 {
		return found[0], true
	}
	for _, spelling := range []func(string) string{strings.TrimSpace, text.Fold} {
		alike := slices.DeleteFunc(slices.Clone(found), func(a Account) bool { return spelling(a.Email) != spelling(email) })
		if len(alike) == 1 {
			return alike[0], true
		}
	}
	return Account{}, false
}

// TwinsOf returns the other accounts that have a's address. It reads nothing unless that is international.
func TwinsOf(ctx context.Context, accounts Repository, a Account) ([]Account, error) {
	if !text.IsInternational(a.Email) {
		return nil, nil
	}
	found, err := accounts.ListByEmail(ctx, a.TenantID, a.Email)
	return slices.DeleteFunc(found, func(other Account) bool { return other.ID == a.ID }), err
}

// EachWithEmail calls do for the account that has an address, if there is one, and for its twins. A field of
// type email sends only one of their spellings, so mail that is asked for by address goes to each.
func EachWithEmail(ctx context.Context, accounts Repository, tenantID, email string, do func(Account) error) error {
	found, err := accounts.ListByEmail(ctx, tenantID, email)
	if err != nil {
		return err
	}
	if !text.IsInternational(email) && len(found) > 1 {
		// Those that differ only by case can be told apart in any field.
		found = slices.DeleteFunc(found, func(a Account) bool { return a.Email != email })
	}
	for _, a := range found {
		if err := do(a); err != nil {
			return err
		}
	}
	return nil
}

// Twins returns the other accounts that have an account's address.
func (s *Service) Twins(ctx context.Context, actor authz.Principal, a Account) ([]Account, error) {
	if err := actor.Require(a.TenantID, authz.ReadAccounts); err != nil {
		return nil, err
	}
	return TwinsOf(ctx, s.deps.Accounts, a)
}

// FindTwins returns each set of twins in a tenant. It scans the tenant.
func FindTwins(ctx context.Context, accounts Repository, tenantID string) (sets [][]Account, err error) {
	var repeated []string
	seen := map[string]int{}
	for a, err := range paging.All(func(page paging.Request) (paging.Page[Account], error) {
		return accounts.ListInternational(ctx, tenantID, page)
	}) {
		if err != nil {
			return nil, err
		}
		address := text.FoldAddress(a.Email)
		if seen[address]++; seen[address] == 2 {
			repeated = append(repeated, a.Email)
		}
	}
	for _, email := range repeated {
		set, err := accounts.ListByEmail(ctx, tenantID, email)
		if err != nil {
			return nil, err
		}
		sets = append(sets, set)
	}
	return sets, nil
}
