package transfer

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/sheet"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

// Export says how to write a tenant's accounts.
type Export struct {
	Format     string // csv or jsonl
	WithHashes bool
}

// exportedAccount is one account in JSON Lines.
type exportedAccount struct {
	ID          string                `json:"id"`
	Email       string                `json:"email"`
	Username    string                `json:"username"`
	Name        string                `json:"name"`
	Roles       []string              `json:"roles"`
	Permissions []string              `json:"permissions"`
	Verified    bool                  `json:"verified"`
	Enabled     bool                  `json:"enabled"`
	Deleted     bool                  `json:"deleted"`
	Created     time.Time             `json:"created"`
	Modified    time.Time             `json:"modified"`
	Providers   []provider            `json:"providers,omitempty"`
	GrantExpiry map[string]*time.Time `json:"grant_expiry,omitempty"`
	Hash        string                `json:"password_hash,omitempty"`
}

func (e exportedAccount) cells() []string {
	cells := []string{
		e.ID, e.Email, e.Username, e.Name, joinNames(e.Roles), joinNames(e.Permissions),
		strconv.FormatBool(e.Verified), strconv.FormatBool(e.Enabled), strconv.FormatBool(e.Deleted),
		e.Created.Format(time.RFC3339Nano), e.Modified.Format(time.RFC3339Nano), "", "", e.Hash,
	}
	if len(e.Providers) > 0 {
		cells[fieldProviders] = toJSON(e.Providers)
	}
	if len(e.GrantExpiry) > 0 {
		cells[fieldGrantExpiry] = toJSON(e.GrantExpiry)
	}
	return cells
}

// joinNames falls back on JSON for a name that holds a separator, as one from BulwarkAuth may.
func joinNames(names []string) string {
	if strings.ContainsAny(strings.Join(names, ""), ";,|[\n") {
		return toJSON(names)
	}
	return strings.Join(names, "|")
}

func headers(until field) (names []string) {
	for f := range until {
		names = append(names, f.String())
	}
	return names
}

// Export logs that it does so, and then writes a tenant's accounts in constant memory. Grants are
// left out for an actor who may not read roles.
func (s *Service) Export(ctx context.Context, actor authz.Principal, tenantID string, how Export, w io.Writer) error {
	power, columns := authz.ReadAccounts, fieldHash
	if how.WithHashes {
		power, columns = authz.TenantAdmin, fieldHash+1
	}
	if err := s.admit(ctx, actor, tenantID, power); err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(w, 64<<10)
	encoder := json.NewEncoder(buffered)
	write, flush := func(e exportedAccount) error { return encoder.Encode(e) }, buffered.Flush
	switch how.Format {
	case "jsonl":
		encoder.SetEscapeHTML(false)
	case "csv":
		out := sheet.NewWriter(buffered, headers(columns)...)
		write, flush = func(e exportedAccount) error { return out.Write(e.cells()[:columns]...) }, out.Flush
	default:
		return fault.Field("format", "must be csv or jsonl")
	}
	action := map[bool]string{false: "accounts.exported", true: "accounts.exported_with_hashes"}[how.WithHashes]
	if err := s.deps.Activity.Record(ctx, actor, change(tenantID, action, activity.Fields{"format": how.Format, "withHashes": how.WithHashes})); err != nil {
		return err
	}
	for a, err := range paging.All(func(page paging.Request) (paging.Page[account.Account], error) {
		if err := ctx.Err(); err != nil {
			return paging.Page[account.Account]{}, err
		}
		if err := txn.Precondition(ctx); err != nil {
			return paging.Page[account.Account]{}, err
		}
		return s.deps.Accounts.List(ctx, actor, tenantID, account.Filter{}, page)
	}) {
		if !how.WithHashes {
			a.PasswordHash = ""
		}
		if !ExportsGrants(actor) {
			a.Grants = nil
		}
		if err == nil {
			err = write(export(a))
		}
		if err != nil {
			return err
		}
	}
	if err := flush(); err != nil {
		return err
	}
	return buffered.Flush()
}

// ExportsGrants reports whether the actor's exports hold roles and permissions.
func ExportsGrants(actor authz.Principal) bool { return actor.Power.Covers(authz.ReadRBAC) }

func export(a account.Account) exportedAccount {
	e := exportedAccount{
		ID: a.ID, Email: a.Email, Username: a.Username, Name: a.Name, Roles: a.Roles(), Permissions: a.Permissions(), Verified: a.Verified, Enabled: a.Enabled,
		Deleted: a.Deleted, Created: a.Created, Modified: a.Modified, Hash: a.PasswordHash, GrantExpiry: map[string]*time.Time{},
	}
	if a.Created.IsZero() { // BulwarkAuth's oldest documents have no dates
		e.Created, e.Modified = time.Unix(0, 0).UTC(), time.Unix(0, 0).UTC()
	}
	for _, link := range a.Links {
		e.Providers = append(e.Providers, provider(link))
	}
	for _, grant := range a.Grants {
		if grant.Expires != nil {
			e.GrantExpiry[grantKey(grant.Kind, grant.Name)] = grant.Expires
		}
	}
	return e
}
