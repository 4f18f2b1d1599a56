package activity

import (
	"context"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/clock"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

// Service writes and reads the log.
type Service struct {
	entries  Repository
	chain    ChainRepository
	digester digester
	tx       txn.Runner
	now      clock.Clock
}

type observerKey struct{}

// NewService returns a Service.
func NewService(entries Repository, chain ChainRepository, box *secret.Box, tx txn.Runner, now clock.Clock) *Service {
	return &Service{entries: entries, chain: chain, digester: digester{box}, tx: tx, now: now}
}

// Change is what a service reports about something that it did.
type Change struct {
	TenantID string
	Action   string
	Target   Target
	Before   Fields
	After    Fields
}

// Record logs a change, in the transaction that ctx carries.
func (s *Service) Record(ctx context.Context, actor authz.Principal, change Change) error {
	if observe, ok := ctx.Value(observerKey{}).(func(Change)); ok {
		observe(change)
	}
	return s.Add(ctx, NewEntry(actor, s.now(), change))
}

// NewEntry returns the entry of a change.
func NewEntry(actor authz.Principal, at time.Time, change Change) Entry {
	return Entry{
		ID: ident.New(), TenantID: change.TenantID, Time: at, Action: change.Action,
		Actor:  Actor{Type: actor.Kind, ID: actor.AccountID, Email: actor.Email},
		Target: change.Target, Before: change.Before, After: change.After, IP: actor.IP,
	}
}

// RecordDiff logs the fields that an edit changed, and nothing when it changed none.
func (s *Service) RecordDiff(ctx context.Context, actor authz.Principal, change Change) error {
	if change.Before, change.After = Diff(change.Before, change.After); len(change.After) == 0 {
		return nil
	}
	return s.Record(ctx, actor, change)
}

// List returns a tenant's entries, or with an empty tenantID those of all tenants.
func (s *Service) List(ctx context.Context, actor authz.Principal, tenantID string, filter Filter, page paging.Request) (paging.Page[Entry], error) {
	if err := actor.RequireScope(tenantID); err != nil {
		return paging.Page[Entry]{}, err
	}
	if !filter.To.IsZero() && filter.To.Before(filter.From) {
		return paging.Page[Entry]{}, fault.Field("to", "must not be before from")
	}
	return s.entries.List(ctx, tenantID, filter, page)
}

// ListOwn returns the entries about the actor's account. It leaves out who else acted on it, and from where.
func (s *Service) ListOwn(ctx context.Context, actor authz.Principal, action string, page paging.Request) (paging.Page[Entry], error) {
	if actor.AccountID == "" {
		return paging.Page[Entry]{}, fault.New(fault.Unauthenticated, "sign in first")
	}
	found, err := s.entries.List(ctx, actor.TenantID, Filter{TargetID: actor.AccountID, Action: action}, page)
	return paging.Map(found, func(e Entry) Entry {
		if e.Actor.ID != actor.AccountID && e.Actor.Type != authz.KindAnonymous {
			e.Actor, e.IP = Actor{Type: e.Actor.Type}, ""
		}
		return e
	}), err
}

// Get returns one of a tenant's entries.
func (s *Service) Get(ctx context.Context, actor authz.Principal, tenantID, id string) (Entry, error) {
	if err := actor.Require(tenantID, authz.TenantAdmin); err != nil {
		return Entry{}, err
	}
	return s.entries.Read(ctx, tenantID, id)
}

// UndoneBy returns, by the id of each of these entries that was undone, the entry of its undo.
func (s *Service) UndoneBy(ctx context.Context, actor authz.Principal, entries ...Entry) (map[string]Entry, error) {
	for _, e := range entries {
		if err := actor.Require(e.TenantID, authz.TenantAdmin); err != nil {
			return nil, err
		}
	}
	undos, err := s.entries.Undos(ctx, entries)
	byEntry := make(map[string]Entry, len(undos))
	for _, undo := range undos {
		id, _ := undo.After["entryId"].(string)
		byEntry[id] = undo
	}
	return byEntry, err
}

// ChangesSince lists the entries on e's target from e's time on, newest first, without those of sign-ins
// and sessions.
func (s *Service) ChangesSince(ctx context.Context, actor authz.Principal, e Entry, page paging.Request) (paging.Page[Entry], error) {
	if err := actor.Require(e.TenantID, authz.TenantAdmin); err != nil {
		return paging.Page[Entry]{}, err
	}
	return s.entries.ChangesSince(ctx, e, page)
}

// Actions lists the actions that occur in the entries of List.
func (s *Service) Actions(ctx context.Context, actor authz.Principal, tenantID string) ([]string, error) {
	if err := actor.RequireScope(tenantID); err != nil {
		return nil, err
	}
	return s.entries.Actions(ctx, tenantID)
}

// Add stores an entry with its link.
func (s *Service) Add(ctx context.Context, e Entry) error {
	link, err := s.digester.link(e)
	if err != nil {
		return err
	}
	return s.tx.InTx(ctx, func(ctx context.Context) error {
		if err := s.entries.Create(ctx, e); err != nil {
			return err
		}
		return s.chain.Add(ctx, link)
	})
}

// WithObserver returns a context under which observe is called with each change that is recorded.
func WithObserver(ctx context.Context, observe func(Change)) context.Context {
	return context.WithValue(ctx, observerKey{}, observe)
}
