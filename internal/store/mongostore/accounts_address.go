package mongostore

import (
	"context"
	"regexp"
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"
	"golang.org/x/text/unicode/norm"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

// ReadByEmail prefers the exact spelling, since BulwarkAuth lets addresses differ by nothing else.
func (r accounts) ReadByEmail(ctx context.Context, tenantID, email string) (account.Account, error) {
	exact, missing := r.read(ctx, where("tenantId", tenantID, "email", strings.TrimSpace(email)))
	if !fault.Is(missing, fault.NotFound) {
		return exact, r.db.accounts.hideMalformed(missing)
	}
	found, err := r.ListByEmail(ctx, tenantID, email)
	if a, ok := account.PickByEmail(found, email); ok || err != nil {
		return a, err
	}
	for _, twin := range found {
		r.db.Report(ctx, Problem{
			Collection: "accounts", ID: twin.ID,
			Cause: "its address differs from another account's only by letter case or spelling, so only the exact one finds it",
		})
	}
	return account.Account{}, missing
}

func (r accounts) ListByEmail(ctx context.Context, tenantID, email string) (found []account.Account, err error) {
	email = text.Storable(email)
	address := text.FoldAddress(email)
	var spellings []string
	for _, spelling := range text.AddressSpellings(email) {
		// BulwarkAuth stores accents as they were typed.
		spellings = append(spellings, spelling, norm.NFD.String(spelling))
		if at := strings.LastIndexByte(spelling, '@'); at >= 0 {
			local, domain := spelling[:at], spelling[at:]
			spellings = append(spellings, norm.NFD.String(local)+domain, local+norm.NFD.String(domain))
		}
	}
	slices.Sort(spellings)
	for _, spelling := range slices.Compact(spellings) {
		docs, err := r.db.accounts.matchIgnoringCase(ctx, where("tenantId", tenantID), "email", spelling)
		if err != nil {
			return nil, err
		}
		for _, s := range docs {
			if text.FoldAddress(s.doc.Email) == address {
				found = append(found, s.doc.model())
			}
		}
	}
	return found, nil
}

// requireFreeEmail refuses an address that another account has, in any case or spelling.
func (r accounts) requireFreeEmail(ctx context.Context, a accountDoc) error {
	found, err := r.ListByEmail(ctx, a.TenantID, a.Email)
	if slices.ContainsFunc(found, func(other account.Account) bool { return other.ID != a.ID }) {
		return emailTaken
	}
	return err
}

func (r accounts) ListInternational(ctx context.Context, tenantID string, page paging.Request) (paging.Page[account.Account], error) {
	filter := where("tenantId", tenantID, "email", bson.Regex{Pattern: "[^ -~]|xn--", Options: "i"})
	return pageOf(ctx, r.db.accounts, listing{filter: filter, by: "_id", capped: true}, page, accountDoc.model)
}

// punycodePattern finds a word with an international domain in text that has that domain in punycode.
// It is empty for other words.
func punycodePattern(word string) string {
	encoded := strings.TrimPrefix(text.FoldAddress("@"+word), "@")
	if encoded == word {
		return ""
	}
	return regexp.QuoteMeta(encoded)
}
