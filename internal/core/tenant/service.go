package tenant

import (
	"context"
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
	"github.com/gatehouse-id/gatehouse/internal/kit/patch"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

// Deps is what a Service uses.
type Deps struct {
	Tenants    Repository
	Dependents Dependents
	Seeder     Seeder
	Sessions   *session.Service
	Settings   *settings.Service
	Activity   *activity.Service
	Tx         txn.Runner
	Now        clock.Clock
}

// Service manages tenants.
type Service struct{ deps Deps }

// NewService returns a Service.
func NewService(deps Deps) *Service { return &Service{deps: deps} }

// Draft is a tenant to be made.
type Draft struct {
	Name, Description, Domain string
	Suspended                 bool
}

// Patch changes the fields that are not nil.
type Patch struct {
	Name, Description, Domain *string
	// Enabled is false to suspend the tenant.
	Enabled *bool
}

// Install makes the system tenant and the default one on the first start. Later starts leave them
// alone, so a deleted default tenant stays deleted.
func (s *Service) Install(ctx context.Context) error {
	return s.deps.Tx.InTx(ctx, func(ctx context.Context) error {
		if err := s.deps.Tx.Lock(ctx, "install"); err != nil {
			return err
		}
		if _, err := s.deps.Tenants.Read(ctx, authz.SystemTenant); !fault.Is(err, fault.NotFound) {
			return err
		}
		_, err := s.create(ctx, authz.Operator(), Tenant{ID: authz.SystemTenant, Name: "System", Description: "The admins of this installation"})
		if err != nil {
			return err
		}
		// BulwarkAuth makes this one too.
		if _, err := s.deps.Tenants.Read(ctx, authz.DefaultTenant); !fault.Is(err, fault.NotFound) {
			return err
		}
		_, err = s.create(ctx, authz.Operator(), Tenant{ID: authz.DefaultTenant, Name: "default", Description: "Used when a sign-in names no tenant"})
		return err
	})
}

// Create makes a tenant with its built-in roles.
func (s *Service) Create(ctx context.Context, actor authz.Principal, draft Draft) (Tenant, error) {
	tenant := Tenant{ID: ident.New(), Name: draft.Name, Description: draft.Description, Domain: draft.Domain, Suspended: draft.Suspended}
	if err := fault.First(actor.RequireSystem(), tenant.clean(true)); err != nil {
		return Tenant{}, err
	}
	return s.create(ctx, actor, tenant)
}

func (s *Service) create(ctx context.Context, actor authz.Principal, tenant Tenant) (Tenant, error) {
	tenant.Created = s.deps.Now()
	tenant.Modified = tenant.Created
	return txn.Get(ctx, s.deps.Tx, func(ctx context.Context) (Tenant, error) {
		if err := s.deps.Tenants.Create(ctx, tenant); err != nil {
			return Tenant{}, err
		}
		if err := s.deps.Settings.SetSuspended(ctx, tenant.ID, tenant.Suspended); err != nil {
			return Tenant{}, err
		}
		if err := s.deps.Seeder.Seed(ctx, tenant.ID); err != nil {
			return Tenant{}, err
		}
		return tenant, s.deps.Activity.Record(ctx, actor, change("tenant.created", tenant, nil, tenant.fields()))
	})
}

// Get returns a tenant to a system admin or to one of its own accounts.
func (s *Service) Get(ctx context.Context, actor authz.Principal, id string) (Tenant, error) {
	if err := actor.Require(id, authz.None); err != nil {
		return Tenant{}, err
	}
	tenant, err := s.deps.Tenants.Read(ctx, id)
	if err != nil {
		return Tenant{}, err
	}
	tenant.Suspended, err = s.deps.Settings.IsSuspended(ctx, id)
	return tenant, err
}

// Public returns what anyone may know of a tenant, for its sign-in pages: its id and name.
func (s *Service) Public(ctx context.Context, id string) (Tenant, error) {
	tenant, err := s.deps.Tenants.Read(ctx, id)
	return Tenant{ID: tenant.ID, Name: tenant.Name}, err
}

// AtDomain returns the id of the tenant that has this domain, or nothing.
func (s *Service) AtDomain(ctx context.Context, host string) (string, error) {
	tenant, err := s.deps.Tenants.ReadByLabel(ctx, host)
	if fault.Is(err, fault.NotFound) || (err == nil && (host == "" || text.Fold(tenant.Domain) != text.Fold(host))) {
		return "", nil
	}
	return tenant.ID, err
}

// Resolve turns what someone typed at sign-in, an id, a name or a domain, into an id. What it does
// not know it returns as it is, so that the sign-in fails like any other.
func (s *Service) Resolve(ctx context.Context, typed string) (string, error) {
	tenant, err := s.deps.Tenants.Read(ctx, typed)
	if fault.Is(err, fault.NotFound) {
		tenant, err = s.deps.Tenants.ReadByLabel(ctx, typed)
	}
	if fault.Is(err, fault.NotFound) {
		return typed, nil
	}
	return tenant.ID, err
}

// List returns the tenants whose name or domain contains query.
func (s *Service) List(ctx context.Context, actor authz.Principal, query string, page paging.Request) (paging.Page[Tenant], error) {
	if err := actor.RequireSystem(); err != nil {
		return paging.Page[Tenant]{}, err
	}
	suspended, err := s.deps.Settings.SuspendedTenants(ctx)
	if err != nil {
		return paging.Page[Tenant]{}, err
	}
	found, err := s.deps.Tenants.List(ctx, query, page)
	return paging.Map(found, func(t Tenant) Tenant {
		t.Suspended = suspended[t.ID]
		return t
	}), err
}

// Suggest returns a few tenants for what someone typed: first the one with just that id, name or domain,
// then those of List. more says that List has others.
func (s *Service) Suggest(ctx context.Context, actor authz.Principal, typed string, size int) (_ []Tenant, more bool, _ error) {
	typed = strings.TrimSpace(typed)
	found, err := s.List(ctx, actor, typed, paging.Request{Size: size})
	if more = found.Next != ""; err != nil || typed == "" {
		return found.Items, more, err
	}
	id, err := s.Resolve(ctx, typed)
	if err != nil {
		return nil, false, err
	}
	exact, err := s.Get(ctx, actor, id)
	if fault.Is(err, fault.NotFound) {
		return found.Items, more, nil
	}
	return append([]Tenant{exact}, slices.DeleteFunc(found.Items, func(t Tenant) bool { return t.ID == id })...), more, err
}

// Update edits a tenant. While it is suspended its sessions and keys are refused, but not deleted.
func (s *Service) Update(ctx context.Context, actor authz.Principal, id string, p Patch) error {
	if err := actor.RequireSystem(); err != nil {
		return err
	}
	if id == authz.SystemTenant && p.Enabled != nil && !*p.Enabled {
		return fault.New(fault.Conflict, "the system tenant cannot be suspended").On("enabled")
	}
	return s.deps.Tx.InTx(ctx, func(ctx context.Context) error {
		var before, after Tenant
		_, err := s.deps.Tenants.Update(ctx, id, func(t Tenant) (_ Tenant, err error) {
			if t.Suspended, err = s.deps.Settings.IsSuspended(ctx, id); err != nil {
				return t, err
			}
			before = t
			patch.Set(&t.Name, p.Name)
			patch.Set(&t.Description, p.Description)
			patch.Set(&t.Domain, p.Domain)
			if p.Enabled != nil {
				t.Suspended = !*p.Enabled
			}
			t.Modified = s.deps.Now()
			// A tenant that never had a description may go on without one.
			err = t.clean(before.Description != "")
			after = t
			return t, err
		})
		if err != nil {
			return err
		}
		if err := s.deps.Settings.SetSuspended(ctx, id, after.Suspended); err != nil {
			return err
		}
		return s.deps.Activity.RecordDiff(ctx, actor, change("tenant.updated", after, before.fields(), after.fields()))
	})
}

// Delete removes a tenant and all that it owns.
func (s *Service) Delete(ctx context.Context, actor authz.Principal, id string) error {
	if err := actor.RequireSystem(); err != nil {
		return err
	}
	if id == authz.SystemTenant {
		return fault.New(fault.Conflict, "the system tenant cannot be deleted")
	}
	return s.deps.Tx.InTx(ctx, func(ctx context.Context) error {
		tenant, err := s.Get(ctx, actor, id)
		if err != nil {
			return err
		}
		if err := s.deps.Tenants.Delete(ctx, id); err != nil {
			return err
		}
		if _, err := s.deps.Sessions.Revoke(ctx, session.Selection{TenantID: id, Everyone: true}); err != nil {
			return err
		}
		if err := s.deps.Activity.RecordErasure(ctx, id); err != nil {
			return err
		}
		if err := s.deps.Dependents.DeleteOfTenant(ctx, id); err != nil {
			return err
		}
		return s.deps.Activity.Record(ctx, actor, change("tenant.deleted", tenant, tenant.fields(), nil))
	})
}

// change belongs to the system tenant's log, which outlives the tenant.
func change(action string, tenant Tenant, before, after activity.Fields) activity.Change {
	return activity.Change{
		TenantID: authz.SystemTenant, Action: action, Before: before, After: after,
		Target: activity.Target{Type: "tenant", ID: tenant.ID, Name: tenant.Name},
	}
}
