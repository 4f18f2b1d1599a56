// Package activity keeps the log of who changed what. An entry is written in the transaction of
// its change, and never holds a secret.
package activity

import (
	"context"
	"maps"
	"reflect"
	"slices"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

// The actions that the dashboard counts.
const (
	SignedIn     = "signin.succeeded"
	SignInFailed = "signin.failed"
)

// Undone is the action of the entry that an undo leaves, beside that of its change.
const Undone = "activity.undone"

// Entry is one logged event. Actor.Email, IP, Target.Name, Before and After are personal data,
// which a purge erases.
type Entry struct {
	ID       string
	TenantID string
	Time     time.Time
	Action   string // subject.verb, such as account.disabled
	Actor    Actor
	Target   Target
	Before   Fields
	After    Fields
	IP       string
}

// Actor is who did it.
type Actor struct {
	Type  authz.ActorKind
	ID    string
	Email string
}

// Target is the object of a change. For anything that an account owns, the target is that account.
type Target struct {
	Type string
	ID   string
	Name string
}

// AccountTarget returns the target for an account.
func AccountTarget(id, email string) Target { return Target{Type: "account", ID: id, Name: email} }

// Fields are the values of a thing before or after a change.
type Fields map[string]any

// Diff keeps only the fields whose values differ.
func Diff(before, after Fields) (was, is Fields) {
	was, is = Fields{}, Fields{}
	for name, value := range after {
		if !reflect.DeepEqual(before[name], value) {
			was[name], is[name] = before[name], value
		}
	}
	return was, is
}

// Filter narrows a list; empty fields match everything.
type Filter struct {
	ActorID  string
	TargetID string
	Action   string
	From, To time.Time // both inclusive
	// Query is words, in any order, of the action, the labels of the action, actor and target, the subject or the IP.
	Query string
	// TenantsNamed holds, for the plain form of each word of Query, the tenants all of whose entries match it.
	TenantsNamed map[string][]string
	// Depth limits Query, which no index serves, to roughly that many of the newest entries that match the
	// other fields.
	Depth int
}

// Repository stores entries.
type Repository interface {
	Create(ctx context.Context, entry Entry) error
	Read(ctx context.Context, tenantID, id string) (Entry, error)
	// Actions lists, in order, the actions that occur. An empty tenantID means every tenant.
	Actions(ctx context.Context, tenantID string) ([]string, error)
	// List is newest first. An empty tenantID means every tenant.
	List(ctx context.Context, tenantID string, filter Filter, page paging.Request) (paging.Page[Entry], error)
	// Undos returns the entries of the undos that took any of these back.
	Undos(ctx context.Context, of []Entry) ([]Entry, error)
	// ChangesSince lists a tenant's entries on e's target from e's time on, newest first, without those of
	// sign-ins and sessions.
	ChangesSince(ctx context.Context, e Entry, page paging.Request) (paging.Page[Entry], error)
	// Erase removes an account's personal data from the entries of every tenant.
	Erase(ctx context.Context, accountID string) error
	DeleteBefore(ctx context.Context, cutoff time.Time) error
}

// Names lists the fields that either side has, sorted.
func Names(before, after Fields) []string {
	names := slices.AppendSeq(slices.Collect(maps.Keys(before)), maps.Keys(after))
	slices.Sort(names)
	return slices.Compact(names)
}
