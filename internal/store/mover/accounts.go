package mover

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/apikey"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

const (
	// legacyKeyPrefix is the whole prefix of BulwarkAuthAdmin's early keys, which could therefore never be looked up.
	legacyKeyPrefix = "api_"
	changedSince    = "it has changed in MongoDB since it was copied, and stays as it is in SQL"
)

func accountSubject(a account.Account) Subject { return Subject{accounts, a.TenantID, a.ID, a.Email} }

func (m Mover) copyAccounts(ctx context.Context, tenantID string) error {
	items := paging.All(func(r paging.Request) (paging.Page[account.Account], error) {
		if err := ctx.Err(); err != nil {
			return paging.Page[account.Account]{}, err
		}
		return m.From.Accounts.List(ctx, tenantID, account.Filter{}, r)
	})
	owners, err := ownersOfAddresses(items)
	if err != nil {
		return fmt.Errorf("read %s: %w", accounts, err)
	}
	return copyJob[account.Account]{
		tenantID: tenantID, collection: accounts, items: items, subjectOf: accountSubject, uniqueIDs: true,
		put: func(b *batch, ctx context.Context, a account.Account) error {
			return b.putAccount(ctx, a, owners[addressKey(a)].id)
		},
	}.run(ctx, m)
}

// addressKey is the same for any two accounts that SQL would not take together.
func addressKey(a account.Account) string {
	return text.Fold(text.UnicodeAddress(a.Email))
}

type owner struct {
	id   string
	rank int
}

// ownersOfAddresses picks one account for each address, since SQL allows only one. An account in
// use wins over an abandoned registration, and among equals the oldest wins.
func ownersOfAddresses(all iter.Seq2[account.Account, error]) (map[string]owner, error) {
	owners := map[string]owner{}
	for a, err := range all {
		if err != nil {
			return nil, err
		}
		rank := 1
		switch {
		case a.Status() == account.Active:
			rank = 4
		case a.Deleted:
		case a.Verified:
			rank = 3
		default:
			rank = 2
		}
		if address := addressKey(a); rank > owners[address].rank {
			owners[address] = owner{a.ID, rank}
		}
	}
	return owners, nil
}

func (b *batch) putAccount(ctx context.Context, a account.Account, ownerID string) error {
	subject := accountSubject(a)
	if existing, err := b.To.Accounts.Read(ctx, a.TenantID, a.ID); !fault.Is(err, fault.NotFound) {
		if a.Modified.After(existing.Modified) {
			b.Report.note(subject, changedSince)
		}
		b.Report.countPresent(accounts)
		return err
	}
	if ownerID != "" && ownerID != a.ID {
		b.Report.Skip(subject, "its address differs only by letter case or spelling from that of account %q; change one of them", ownerID)
		return nil
	}
	if other, err := b.To.Accounts.ReadByEmail(ctx, a.TenantID, a.Email); !fault.Is(err, fault.NotFound) {
		b.Report.Skip(subject, "account %q in SQL has this address; change that account's address, or purge it", other.ID)
		return err
	}
	var held authz.Grants
	for _, grant := range a.Grants {
		usable, err := b.ensureDefined(ctx, subject, definition{grant.Kind, grant.Name})
		if err != nil {
			return err
		}
		if usable {
			held = append(held, grant)
		}
	}
	// BulwarkAuth may list one identity twice.
	var links []account.Link
	for _, link := range a.Links {
		if !slices.Contains(links, link) {
			links = append(links, link)
		}
	}
	a.Grants, a.Links = held, links
	b.Report.countCopied(accounts)
	return b.To.Accounts.Create(ctx, a)
}

func keySubject(k apikey.Key) Subject { return Subject{keys, k.TenantID, k.ID, k.Name} }

func (m Mover) copyKeys(ctx context.Context, tenantID string) error {
	return copyJob[apikey.Key]{
		tenantID: tenantID, collection: keys, subjectOf: keySubject, uniqueIDs: true, put: (*batch).putKey,
		items: paging.All(func(r paging.Request) (paging.Page[apikey.Key], error) {
			return m.From.APIKeys.List(ctx, tenantID, apikey.Filter{}, r)
		}),
	}.run(ctx, m)
}

func (b *batch) putKey(ctx context.Context, k apikey.Key) error {
	if existing, err := b.To.APIKeys.Read(ctx, k.TenantID, k.ID); !fault.Is(err, fault.NotFound) {
		if k.Modified.After(existing.Modified) {
			b.Report.note(keySubject(k), changedSince)
		}
		b.Report.countPresent(keys)
		return err
	}
	if k.Prefix == legacyKeyPrefix || k.Prefix == "" {
		b.Report.Skip(keySubject(k), "its prefix is just %q, and such a key never worked; give account %q a new one", k.Prefix, k.AccountID)
		return nil
	}
	if found, err := exists(b.To.Accounts.Read(ctx, k.TenantID, k.AccountID)); !found {
		b.Report.Skip(keySubject(k), "its account %q does not exist, or did not move", k.AccountID)
		return err
	}
	b.Report.countCopied(keys)
	return b.To.APIKeys.Create(ctx, k)
}
