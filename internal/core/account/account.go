// Package account manages the people and programs that belong to a tenant.
package account

import (
	"context"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

// Account belongs to one tenant. Its e-mail address, and its username if it has one, are unique
// there as text.FoldAddress compares them.
type Account struct {
	authz.State
	ID           string
	TenantID     string
	Email        string
	Username     string
	Name         string
	PasswordHash string // empty when there is no password
	Links        []Link
	Grants       authz.Grants
	Created      time.Time
	Modified     time.Time
	// MustChangePassword makes the next sign-in by password choose a new one. It is stored outside the
	// directory: the Service fills it in, and a Repository does not.
	MustChangePassword bool
}

// Link is an identity at an outside provider with which the account can sign in.
type Link struct {
	Provider string
	Subject  string
	// Issuer is empty for the one that the provider's name stands for, as with google and github.
	Issuer string
}

// Status sums up an account's state in one word.
type Status string

// The statuses. Of those that apply, an account has the one listed last.
const (
	Active     Status = "active"
	Unverified Status = "unverified"
	Disabled   Status = "disabled"
	Deleted    Status = "deleted"
)

// Status returns the account's status.
func (a Account) Status() Status {
	switch {
	case a.Deleted:
		return Deleted
	case !a.Enabled:
		return Disabled
	case !a.Verified:
		return Unverified
	}
	return Active
}

// Roles lists the names of the account's roles.
func (a Account) Roles() []string { return a.Grants.Names(authz.RoleGrant) }

// Permissions lists the keys of the account's direct permissions.
func (a Account) Permissions() []string { return a.Grants.Names(authz.PermissionGrant) }

// Target is the account as the activity log names it.
func (a Account) Target() activity.Target { return activity.AccountTarget(a.ID, a.Email) }

// Filter narrows a list; empty fields match everything.
type Filter struct {
	Query  string // words in the e-mail address, username or name
	Status Status
	Role   string
	IDs    *[]string // 1 to 500 of them
	// Now leaves out the holders of Role whose grant has ended by then.
	Now time.Time
}

// Repository stores accounts. A taken e-mail address or username is a Conflict.
type Repository interface {
	Locator
	// Create also stores the account's grants and links. An unknown tenant or role is NotFound.
	Create(ctx context.Context, account Account) error
	// CreateMany is Create that passes over each account whose id, address or username is taken. It
	// returns the ids of the others.
	CreateMany(ctx context.Context, accounts []Account) (map[string]bool, error)
	// ReadByEmails returns the accounts that exist, by the text.Fold of the address that was asked for.
	ReadByEmails(ctx context.Context, tenantID string, emails []string) (map[string]Account, error)
	Read(ctx context.Context, tenantID, id string) (Account, error)
	// ReadByEmail finds an address in any case or spelling, and chooses between twins with PickByEmail.
	ReadByEmail(ctx context.Context, tenantID, email string) (Account, error)
	// ListByEmail returns every account that has the address: more than one only if they are twins.
	ListByEmail(ctx context.Context, tenantID, email string) ([]Account, error)
	// ListInternational lists the accounts whose address is text.IsInternational. It scans the tenant.
	ListInternational(ctx context.Context, tenantID string, page paging.Request) (paging.Page[Account], error)
	ReadByUsername(ctx context.Context, tenantID, username string) (Account, error)
	// ReadByLink goes by issuer and subject; by the provider's name only where the issuer is empty.
	ReadByLink(ctx context.Context, tenantID string, link Link) (Account, error)
	// List is oldest first, and includes soft-deleted accounts.
	List(ctx context.Context, tenantID string, filter Filter, page paging.Request) (paging.Page[Account], error)
	// Update stores all changes but those to ids, grants and the time of creation. Inside a
	// transaction it holds off other writers of the account until that ends.
	Update(ctx context.Context, tenantID, id string, change func(Account) (Account, error)) (Account, error)
	// Delete also removes the account's grants, links and API keys.
	Delete(ctx context.Context, tenantID, id string) error
}

// Dependents removes what an account owns outside the directory, where no foreign key reaches.
type Dependents interface {
	// DeleteOfAccount removes everything but the account's activity entries.
	DeleteOfAccount(ctx context.Context, tenantID, accountID string) error
}

func (a *Account) cleanProfile() error {
	if err := fault.First(text.Optional("name", &a.Name, text.MaxName), text.Optional("username", &a.Username, text.MaxName)); err != nil {
		return err
	}
	// With no @ in a username, a name given at sign-in is never ambiguous.
	if !text.Only(a.Username, "_-.+") {
		return fault.Field("username", "may hold only letters, digits and _ - . +")
	}
	return nil
}

func (a Account) fields() activity.Fields {
	providers := []string{}
	for _, link := range a.Links {
		providers = append(providers, link.Provider)
	}
	return activity.Fields{
		"email": a.Email, "username": a.Username, "name": a.Name, "roles": a.Roles(), "providers": providers,
		"isVerified": a.Verified, "isEnabled": a.Enabled, "isDeleted": a.Deleted,
	}
}
