package account

import (
	"context"
	"log/slog"
	"slices"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/clock"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/password"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

// Assigner decides whether an actor may hand out a role.
type Assigner interface {
	MayAssign(ctx context.Context, actor authz.Principal, tenantID string, kind authz.GrantKind, name string) error
}

// Lockouts knows an account's failed sign-ins.
type Lockouts interface {
	IsLocked(ctx context.Context, tenantID, accountID string) (bool, error)
	Locked(ctx context.Context, tenantID, after string, limit int) ([]string, error)
	// Clear forgets the failures, and reports whether there were any.
	Clear(ctx context.Context, tenantID, accountID string) (bool, error)
}

// Notifier tells an account's owner of a change, in its transaction.
type Notifier interface {
	PasswordChanged(ctx context.Context, account Account) error
	EmailChanged(ctx context.Context, account Account, oldEmail string) error
}

// Factors is what an account has beside its password and providers.
type Factors interface {
	HasPasskey(ctx context.Context, tenantID, accountID string) (bool, error)
	// CanSignIn reports whether the account, as given, has a sign-in method that its tenant allows.
	CanSignIn(ctx context.Context, account Account) (bool, error)
	Clear(ctx context.Context, tenantID, accountID string) error
}

// Deps is what a Service uses.
type Deps struct {
	Accounts        Repository
	Dependents      Dependents
	Assigner        Assigner
	PasswordChanges PasswordChangeRepository
	Sessions        *session.Service
	Settings        *settings.Service
	Breaches        *password.BreachChecker
	Log             *slog.Logger
	Lockouts        Lockouts
	Factors         Factors
	Notifier        Notifier
	Confirmer       authz.Confirmer
	Passwords       password.Policy
	Guard           *authz.Guard
	Activity        *activity.Service
	Tx              txn.Runner
	Now             clock.Clock
}

// Service manages accounts.
type Service struct{ deps Deps }

// NewService returns a Service.
func NewService(deps Deps) *Service { return &Service{deps: deps} }

// Draft is an account to be made. Only Email is required.
type Draft struct {
	Email    string
	Password string
	Name     string
	Username string
	Roles    []string
	// MustChangePassword makes Password a temporary one.
	MustChangePassword bool
}

// Create makes an account that is verified and enabled at once.
func (s *Service) Create(ctx context.Context, actor authz.Principal, tenantID string, draft Draft) (Account, error) {
	if err := actor.Require(tenantID, authz.ManageAccounts); err != nil {
		return Account{}, err
	}
	account, err := s.prepare(ctx, actor, tenantID, draft)
	if err != nil {
		return Account{}, err
	}
	return account, s.insert(ctx, actor, account)
}

// prepare does the slow part of making an account, before any transaction is open.
func (s *Service) prepare(ctx context.Context, actor authz.Principal, tenantID string, draft Draft) (Account, error) {
	now := s.deps.Now()
	account := Account{
		State: authz.State{Verified: true, Enabled: true},
		ID:    ident.New(), TenantID: tenantID, Email: draft.Email, Name: draft.Name, Username: draft.Username,
		Created: now, Modified: now, MustChangePassword: draft.MustChangePassword,
	}
	if draft.MustChangePassword && draft.Password == "" {
		return Account{}, errNoPasswordToChange()
	}
	if err := account.Clean(); err != nil {
		return Account{}, err
	}
	roles := make([]string, len(draft.Roles))
	for i, role := range draft.Roles {
		roles[i] = strings.TrimSpace(role)
	}
	slices.Sort(roles)
	for _, role := range slices.Compact(roles) {
		account.Grants = append(account.Grants, authz.Grant{Kind: authz.RoleGrant, Name: role, GrantedBy: actor.AccountID, GrantedAt: now})
	}
	var err error
	if draft.Password != "" {
		account.PasswordHash, err = s.HashPassword(ctx, tenantID, "password", draft.Password)
	}
	return account, err
}

func (s *Service) insert(ctx context.Context, actor authz.Principal, account Account) error {
	return s.deps.Tx.InTx(ctx, func(ctx context.Context) error {
		if len(account.Grants) > 0 {
			if err := s.deps.Guard.LockAuthority(ctx, actor, account.TenantID); err != nil {
				return err
			}
		}
		for _, grant := range account.Grants {
			if err := s.deps.Assigner.MayAssign(ctx, actor, account.TenantID, grant.Kind, grant.Name); err != nil {
				return err
			}
		}
		if err := s.deps.Accounts.Create(ctx, account); err != nil {
			return err
		}
		fields := account.fields()
		if account.MustChangePassword {
			if _, err := s.deps.PasswordChanges.SetRequired(ctx, account.TenantID, account.ID, true); err != nil {
				return err
			}
			fields["mustChangePassword"] = true
		}
		return s.record(ctx, actor, "account.created", account, nil, fields)
	})
}

// Get returns an account, also a soft-deleted one.
func (s *Service) Get(ctx context.Context, actor authz.Principal, tenantID, id string) (Account, error) {
	if err := actor.RequireSelfOr(tenantID, id, authz.ReadAccounts); err != nil {
		return Account{}, err
	}
	account, err := s.deps.Accounts.Read(ctx, tenantID, id)
	if err != nil {
		return Account{}, err
	}
	return s.complete(ctx, account)
}

// GetByEmail is Get by e-mail address.
func (s *Service) GetByEmail(ctx context.Context, actor authz.Principal, tenantID, email string) (Account, error) {
	if err := actor.Require(tenantID, authz.ReadAccounts); err != nil {
		return Account{}, err
	}
	account, err := s.deps.Accounts.ReadByEmail(ctx, tenantID, email)
	if err != nil {
		return Account{}, err
	}
	return s.complete(ctx, account)
}

// List returns a tenant's accounts, also the soft-deleted ones.
func (s *Service) List(ctx context.Context, actor authz.Principal, tenantID string, filter Filter, page paging.Request) (paging.Page[Account], error) {
	if err := actor.Require(tenantID, authz.ReadAccounts); err != nil {
		return paging.Page[Account]{}, err
	}
	if !slices.Contains([]Status{"", Active, Unverified, Disabled, Deleted}, filter.Status) {
		return paging.Page[Account]{}, fault.Field("status", "must be active, unverified, disabled or deleted")
	}
	filter.Now = s.deps.Now()
	found, err := s.deps.Accounts.List(ctx, tenantID, filter, page)
	if err != nil {
		return found, err
	}
	ids := paging.Map(found, func(a Account) string { return a.ID }).Items
	mustChange, err := s.deps.PasswordChanges.RequiredAmong(ctx, tenantID, ids)
	for i := range found.Items {
		a := &found.Items[i]
		a.Grants, a.MustChangePassword = a.Grants.Live(filter.Now), mustChange[a.ID]
	}
	return found, err
}

// complete leaves out the grants that have ended, and adds what is stored outside the directory.
func (s *Service) complete(ctx context.Context, account Account) (_ Account, err error) {
	account.Grants = account.Grants.Live(s.deps.Now())
	account.MustChangePassword, err = s.MustChangePassword(ctx, account.TenantID, account.ID)
	return account, err
}

// edit changes an account on behalf of an actor who is not outranked by it, and logs what changed.
func (s *Service) edit(ctx context.Context, actor authz.Principal, tenantID, id, action string, change func(*Account) error) (Account, error) {
	return txn.Get(ctx, s.deps.Tx, func(ctx context.Context) (Account, error) {
		if _, err := s.deps.Guard.RequireRankOver(ctx, actor, tenantID, id); err != nil {
			return Account{}, err
		}
		var was, is activity.Fields
		account, err := s.deps.Accounts.Update(ctx, tenantID, id, func(a Account) (Account, error) {
			before, hash := a.fields(), a.PasswordHash
			if err := change(&a); err != nil {
				return Account{}, err
			}
			if was, is = activity.Diff(before, a.fields()); a.PasswordHash != hash {
				is["passwordChanged"] = true
			}
			if len(is) > 0 {
				a.Modified = s.deps.Now()
			}
			return a, nil
		})
		if err != nil || len(is) == 0 {
			return account, err
		}
		return account, s.record(ctx, actor, action, account, was, is)
	})
}

func (s *Service) record(ctx context.Context, actor authz.Principal, action string, account Account, before, after activity.Fields) error {
	return s.deps.Activity.Record(ctx, actor, activity.Change{
		TenantID: account.TenantID, Action: action, Target: account.Target(), Before: before, After: after,
	})
}
