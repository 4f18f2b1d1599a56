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

// checkHistory refuses an entry that was undone, or whose subject was changed again, even if back to
// the same value: an account that was disabled anew is not let in by undoing the first time. A later
// change that was itself undone does not count, so entries can be undone one after another.
func (s *Service) checkHistory(ctx context.Context, actor authz.Actor, e activity.Entry) error {
	filter, own := activity.Filter{TargetID: e.Target.ID, From: e.Time}, aspects(e)
	var later []activity.Entry
	undone := map[string]bool{}
	for other, err := range paging.All(func(page paging.Request) (paging.Page[activity.Entry], error) {
		return s.deps.Activity.List(ctx, actor, e.TenantID, filter, page)
	}) {
		if err != nil {
			return err
		}
		if other.ID == e.ID {
			break
		}
		if other.Action == Action {
			undone[textOf(other, "entryId")] = true
		} else if slices.ContainsFunc(aspects(other), func(aspect string) bool { return slices.Contains(own, aspect) }) {
			later = append(later, other)
		}
	}
	if undone[e.ID] {
		return fault.New(fault.Conflict, "this has been undone already").Coded("already-undone")
	}
	standing := len(later)
	for _, other := range later {
		if undone[other.ID] {
			standing -= 2 // the change, and its opposite
		}
	}
	if standing > 0 {
		return changed("see %s at %s", later[0].Action, later[0].Time.Format(time.RFC3339))
	}
	return nil
}

// aspects names what an entry changed of its target.
func aspects(e activity.Entry) []string {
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
