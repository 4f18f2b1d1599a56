package undo

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

// checkHistory refuses an entry that was already undone, or whose subject was changed again, even to the same
// value: if an account was disabled twice, undoing the first time must not enable it. A later change that was
// itself undone is ignored, so entries can be undone one after another.
func (s *Service) checkHistory(ctx context.Context, actor authz.Principal, e activity.Entry) error {
	later, err := s.laterEntries(ctx, actor, e)
	if err != nil {
		return err
	}
	var inEffect []activity.Entry
	for _, other := range slices.Backward(later) {
		undone := textOf(other, "entryId")
		if other.Action != activity.Undone {
			inEffect = append(inEffect, other)
		} else if undone == e.ID {
			return fault.New(fault.Conflict, "this has been undone already").Coded("already-undone")
		} else if i := slices.IndexFunc(inEffect, func(x activity.Entry) bool { return x.ID == undone }); i >= 0 && i < len(inEffect)-1 {
			inEffect = slices.Delete(inEffect[:len(inEffect)-1], i, i+1) // the change, and its opposite
		}
	}
	if len(inEffect) > 0 {
		last := inEffect[len(inEffect)-1]
		return changed("see %s at %s", last.Action, last.Time.Format(time.RFC3339))
	}
	return nil
}

// laterEntries returns the later entries on the same target that are undos or share one of e's changedKeys,
// newest first.
func (s *Service) laterEntries(ctx context.Context, actor authz.Principal, e activity.Entry) (later []activity.Entry, err error) {
	own := changedKeys(e)
	for other, err := range paging.All(func(page paging.Request) (paging.Page[activity.Entry], error) {
		return s.deps.Activity.ChangesSince(ctx, actor, e, page)
	}) {
		if err != nil || other.ID == e.ID {
			return later, err
		}
		if other.Action == activity.Undone || slices.ContainsFunc(changedKeys(other), func(key string) bool { return slices.Contains(own, key) }) {
			later = append(later, other)
		}
	}
	return later, nil
}

// changedKeys returns a key for each field, grant or setting that an entry changed on its target.
func changedKeys(e activity.Entry) []string {
	subject, _, _ := strings.Cut(e.Action, ".")
	switch subject {
	case "grant":
		kind, name := grantOf(e)
		return []string{"grant " + string(kind) + " " + name}
	case "setting":
		return []string{"setting " + settingScope(e)}
	case "apikey":
		subject += " " + textOf(e, "keyId")
	}
	fields := altered(e.Before, e.After)
	for i, field := range fields {
		fields[i] = subject + " " + field
	}
	return fields
}

// textOf returns a value that names an entry's subject, from whichever side has it.
func textOf(e activity.Entry, field string) string {
	before, _ := e.Before[field].(string)
	after, _ := e.After[field].(string)
	return cmp.Or(before, after)
}

func grantOf(e activity.Entry) (authz.GrantKind, string) {
	if role := textOf(e, "role"); role != "" {
		return authz.RoleGrant, role
	}
	return authz.PermissionGrant, textOf(e, "permission")
}

// settingScope tells a tenant's own setting from the installation's, which share the system tenant's log.
func settingScope(e activity.Entry) string {
	if tenant := string(settings.FromTenant); e.Before["source"] == tenant || e.After["source"] == tenant {
		return e.TenantID
	}
	return ""
}
