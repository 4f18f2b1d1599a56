package authz

import (
	"iter"
	"slices"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

// GrantKind says whether a grant gives a role or a single permission.
type GrantKind string

// The kinds of grant.
const (
	RoleGrant       GrantKind = "role"
	PermissionGrant GrantKind = "permission"
)

// Grant is a role or a direct permission that an account holds.
type Grant struct {
	Kind      GrantKind
	Name      string // the role's name or the permission's key
	GrantedBy string // an account id; empty for the operator
	GrantedAt time.Time
	Expires   *time.Time
}

// LiveAt reports whether the grant has not ended by now.
func (g Grant) LiveAt(now time.Time) bool { return g.Expires == nil || now.Before(*g.Expires) }

// Grants is what an account holds.
type Grants []Grant

// Live leaves out the grants that have ended by now.
func (grants Grants) Live(now time.Time) Grants {
	return slices.DeleteFunc(slices.Clone(grants), func(g Grant) bool { return !g.LiveAt(now) })
}

// Find returns the grant of that kind and name, or nil.
func (grants Grants) Find(kind GrantKind, name string) *Grant {
	if i := slices.IndexFunc(grants, func(g Grant) bool { return g.Kind == kind && g.Name == name }); i >= 0 {
		return &grants[i]
	}
	return nil
}

// Names lists the grants of one kind, sorted and never nil.
func (grants Grants) Names(kind GrantKind) []string {
	names := []string{}
	for _, grant := range grants {
		if grant.Kind == kind {
			names = append(names, grant.Name)
		}
	}
	slices.Sort(names)
	return names
}

// State is the part of an account that decides whether it may get in.
type State struct {
	Verified bool
	Enabled  bool
	Deleted  bool
}

// Admit refuses an account that may not get in, and says why.
func (s State) Admit() error {
	switch {
	case s.Deleted:
		return fault.New(fault.Unauthenticated, "this account is deleted").Coded("account-deleted")
	case !s.Enabled:
		return fault.New(fault.Unauthenticated, "this account is disabled").Coded("account-disabled")
	case !s.Verified:
		return fault.New(fault.Unauthenticated, "this account's e-mail address is not verified").Coded("account-unverified")
	}
	return nil
}

// Entitlements is what the store knows about an account's authority.
type Entitlements struct {
	State
	Email           string
	Grants          Grants
	RolePermissions map[string][]string // for each role among the grants
}

// Subject is an account with the authority that it has at one instant.
type Subject struct {
	State
	TenantID    string
	AccountID   string
	Email       string
	Roles       []string
	Permissions []string // through roles and direct, sorted
	Power       Power
}

// Limit returns the subject with no admin power beyond ceiling, and without the roles and permissions
// whose names stand for that power.
func (s Subject) Limit(ceiling Power) Subject {
	if ceiling.Covers(s.Power) {
		return s
	}
	s.Power &= ceiling
	s.Roles = slices.DeleteFunc(slices.Clone(s.Roles), func(role string) bool {
		return !ceiling.Covers(PowerOf(s.TenantID, []string{role}, nil))
	})
	s.Permissions = slices.DeleteFunc(slices.Clone(s.Permissions), func(key string) bool {
		return !ceiling.Covers(PowerOf(s.TenantID, nil, []string{key}))
	})
	return s
}

// CodeRoleRequired marks the refusal of an account that lacks the role that a place demands.
const CodeRoleRequired = "role-required"

// RequireRole refuses a subject that lacks an application's required role, if there is one.
func (s Subject) RequireRole(role, application string) error {
	if role == "" || slices.Contains(s.Roles, role) {
		return nil
	}
	return fault.New(fault.Forbidden, "%s is for holders of the role %q; ask an admin for it", application, role).Coded(CodeRoleRequired)
}

// Power is the admin power that the grants give now, whatever the account's state.
func (h Entitlements) Power(tenantID string, now time.Time) Power {
	return h.subject(tenantID, "", now).Power
}

func (h Entitlements) subject(tenantID, accountID string, now time.Time) Subject {
	roles, permissions := h.Grants.Live(now).Names(RoleGrant), h.Permissions(now)
	return Subject{
		State: h.State, TenantID: tenantID, AccountID: accountID, Email: h.Email,
		Roles: roles, Permissions: permissions, Power: PowerOf(tenantID, roles, permissions),
	}
}

// Sources yields each permission that counts now, once for every grant that gives it. What is enforced
// and what is explained both come from here.
func (h Entitlements) Sources(now time.Time) iter.Seq2[string, Grant] {
	return func(yield func(string, Grant) bool) {
		for _, grant := range h.Grants {
			keys := []string{grant.Name}
			if grant.Kind == RoleGrant {
				keys = h.RolePermissions[grant.Name]
			}
			for _, key := range keys {
				if grant.LiveAt(now) && !yield(key, grant) {
					return
				}
			}
		}
	}
}

// Permissions lists the keys of Routes, sorted and never nil.
func (h Entitlements) Permissions(now time.Time) []string {
	keys := []string{}
	for key := range h.Sources(now) {
		keys = append(keys, key)
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}
