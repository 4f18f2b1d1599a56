// Package undo takes a logged change back. It calls the service that would make the opposite change,
// so every rule of that applies, and keeps the result only if it mirrors the entry exactly.
package undo

import (
	"context"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/apikey"
	"github.com/gatehouse-id/gatehouse/internal/core/application"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/mail"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/core/social"
	"github.com/gatehouse-id/gatehouse/internal/core/tenant"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

// Deps is what a Service uses.
type Deps struct {
	Activity     *activity.Service
	Accounts     *account.Service
	RBAC         *rbac.Service
	APIKeys      *apikey.Service
	Tenants      *tenant.Service
	Applications *application.Service
	Social       *social.Service
	Mail         *mail.Service
	Settings     *settings.Service
	Guard        *authz.Guard
	Tx           txn.Runner
}

// Service undoes changes.
type Service struct{ deps Deps }

// NewService returns a Service.
func NewService(deps Deps) *Service { return &Service{deps: deps} }

// WhyNotUndoable says why an entry can never be undone, or nothing if it is of a kind that can.
func WhyNotUndoable(e activity.Entry) string {
	subject, _, _ := strings.Cut(e.Action, ".")
	_, reversible := inverses[e.Action]
	switch {
	case e.Action == "account.purged":
		return "a purge leaves nothing to bring back"
	case subject == "session" || subject == "signin":
		return "a session is opened by its owner alone, and one that has ended stays ended"
	case e.After["passwordChanged"] != nil || e.After["secretChanged"] != nil || subject == "factor" || subject == "signing_key" || e.Action == "apikey.deleted":
		return "the log keeps no secrets, so it cannot bring one back"
	case !reversible:
		return "this kind of change cannot be taken back in one step"
	case e.Before == nil && e.After == nil:
		return "the account was purged, and the entry's values with it"
	case e.Before[rbac.TooManyHolders] != nil:
		return fmt.Sprintf("it had more than %d holders, who were not recorded", rbac.MaxHolders)
	}
	return ""
}

// Check returns an entry, with an error if the log alone shows that it cannot be undone. Undo may still
// refuse an entry that passes.
func (s *Service) Check(ctx context.Context, actor authz.Principal, tenantID, id string) (activity.Entry, error) {
	e, err := s.deps.Activity.Get(ctx, actor, tenantID, id)
	if err != nil {
		return e, err
	}
	if reason := WhyNotUndoable(e); reason != "" {
		return e, fault.New(fault.Conflict, "this cannot be undone: %s", reason).Coded("not-undoable")
	}
	return e, s.checkHistory(ctx, actor, e)
}

// Undo takes back the change of one of a tenant's entries.
func (s *Service) Undo(ctx context.Context, actor authz.Principal, tenantID, id string) error {
	if err := actor.Require(tenantID, authz.TenantAdmin); err != nil {
		return err
	}
	err := s.deps.Tx.InTx(ctx, func(ctx context.Context) error {
		if err := s.deps.Guard.LockAuthority(ctx, actor, tenantID); err != nil {
			return err
		}
		e, err := s.Check(ctx, actor, tenantID, id)
		if err == nil {
			err = s.invert(ctx, actor, e)
		}
		if err != nil {
			return err
		}
		details := activity.Fields{"entryId": e.ID, "action": e.Action}
		if subject := e.Subject(); subject != "" {
			details["subject"] = subject
		}
		return s.deps.Activity.Record(ctx, actor, activity.Change{TenantID: tenantID, Action: activity.Undone, Target: e.Target, After: details})
	})
	if err == nil && tenantID == authz.SystemTenant {
		_ = s.deps.Settings.Refresh(ctx) // if this fails, the periodic refresh applies the setting
	}
	return err
}

func (s *Service) invert(ctx context.Context, actor authz.Principal, e activity.Entry) error {
	var made []activity.Change
	watched := activity.WithObserver(ctx, func(change activity.Change) {
		if !strings.HasSuffix(change.Action, "_expired") {
			made = append(made, change)
		}
	})
	err := inverses[e.Action](watched, step{Deps: s.deps, actor: actor, Entry: e})
	if fault.Is(err, fault.NotFound) || fault.Is(err, fault.Invalid) {
		return changed("%s", fault.From(err).Message)
	}
	if err != nil {
		return err
	}
	// A deleted object has no state to compare, and its service has already refused a name that is taken.
	if strings.HasSuffix(e.Action, ".deleted") {
		return nil
	}
	if len(made) != 1 || made[0].Target.ID != e.Target.ID {
		return changed("it is no longer as this entry left it")
	}
	if field := firstMismatch(e, made[0]); field != "" {
		return changed("%q is no longer as this entry left it", field)
	}
	return nil
}

func changed(format string, args ...any) error {
	return fault.New(fault.Conflict, "this cannot be undone, because things have changed since: %s", fmt.Sprintf(format, args...)).Coded("changed-since")
}

// firstMismatch returns a field in which a change is not the opposite of an entry. The service read the
// change's old values under its own lock, so this also detects a concurrent change.
func firstMismatch(e activity.Entry, made activity.Change) string {
	for _, field := range slices.Concat(altered(e.Before, e.After), altered(made.Before, made.After)) {
		if field != "created" && (!equalAsJSON(e.After[field], made.Before[field]) || !equalAsJSON(e.Before[field], made.After[field])) {
			return field
		}
	}
	return ""
}

// altered lists the fields whose values differ.
func altered(before, after activity.Fields) []string {
	return slices.DeleteFunc(activity.Names(before, after), func(field string) bool { return equalAsJSON(before[field], after[field]) })
}

// equalAsJSON compares values as the log stores them.
func equalAsJSON(a, b any) bool {
	var x, y any
	return convert(a, &x) == nil && convert(b, &y) == nil && reflect.DeepEqual(x, y)
}

func convert(from, into any) error {
	encoded, err := json.Marshal(from)
	if err != nil {
		return err
	}
	return json.Unmarshal(encoded, into)
}
