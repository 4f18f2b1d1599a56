package account

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

// Ref names an account in any tenant.
type Ref struct{ TenantID, ID string }

// Locator is the part of a Repository that looks across tenants.
type Locator interface {
	// LocateEmail returns the accounts of all tenants whose address is one of these folded spellings.
	LocateEmail(ctx context.Context, spellings []string) ([]Ref, error)
}

// FindEverywhere returns the accounts of all tenants that have an address.
func (s *Service) FindEverywhere(ctx context.Context, actor authz.Principal, email string, page paging.Request) (found paging.Page[Account], err error) {
	if err := actor.RequireSystem(); err != nil || !strings.Contains(email, "@") {
		return found, err
	}
	all, err := s.deps.Accounts.LocateEmail(ctx, text.AddressSpellings(text.Storable(email)))
	if err != nil {
		return found, err
	}
	slices.SortFunc(all, func(a, b Ref) int { return cmp.Or(cmp.Compare(a.TenantID, b.TenantID), cmp.Compare(a.ID, b.ID)) })
	refs := paging.Slice(all, page)
	found.Next, found.Total = refs.Next, refs.Total
	for _, ref := range refs.Items {
		if a, err := s.Get(ctx, actor, ref.TenantID, ref.ID); err == nil {
			found.Items = append(found.Items, a)
		} else if !fault.Is(err, fault.NotFound) {
			return found, err
		}
	}
	return found, nil
}

// GetGrantee returns the account with this id or full address, for work on its grants. An actor who may
// not read accounts gets only its id, its grants and, if they gave it, the address. They may go by
// address only if they manage grants, since that tells who has an account.
func (s *Service) GetGrantee(ctx context.Context, actor authz.Principal, tenantID, idOrEmail string) (Account, error) {
	key, email := strings.TrimSpace(idOrEmail), ""
	readsAccounts, power, read := actor.Power.Covers(authz.ReadAccounts), authz.ReadRBAC, s.deps.Accounts.Read
	if strings.Contains(key, "@") {
		if read, email = s.deps.Accounts.ReadByEmail, key; !readsAccounts {
			power = authz.ManageRBAC
		}
	}
	if err := actor.Require(tenantID, power); err != nil {
		return Account{}, err
	}
	a, err := read(ctx, tenantID, key)
	if err != nil {
		return Account{}, err
	}
	if readsAccounts {
		return s.complete(ctx, a)
	}
	return Account{ID: a.ID, TenantID: a.TenantID, Email: email, Grants: a.Grants.Live(s.deps.Now())}, nil
}

// ListLocked is List for the accounts that failed sign-ins have locked. Lockouts are stored apart from
// the directory, so it asks that for a batch of them at a time, until the page and its count are full.
func (s *Service) ListLocked(ctx context.Context, actor authz.Principal, tenantID string, filter Filter, page paging.Request) (paging.Page[Account], error) {
	if err := actor.Require(tenantID, authz.ReadAccounts); err != nil {
		return paging.Page[Account]{}, err
	}
	const batch = 500
	most := max(cmp.Or(page.CountTo, paging.MaxCount), page.Offset+page.Size)
	var locked []Account
	for after := ""; len(locked) <= most; {
		ids, err := s.deps.Lockouts.Locked(ctx, tenantID, after, batch)
		if err != nil {
			return paging.Page[Account]{}, err
		}
		if len(ids) == 0 {
			break
		}
		filter.IDs, after = &ids, ids[len(ids)-1]
		found, err := s.List(ctx, actor, tenantID, filter, paging.Request{Size: batch})
		if err != nil {
			return paging.Page[Account]{}, err
		}
		locked = append(locked, found.Items...)
	}
	result := paging.Slice(locked, page)
	result.Total, result.Capped = min(len(locked), most), len(locked) > most
	return result, nil
}
