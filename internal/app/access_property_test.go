package app_test

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

var (
	modelRoles       = []string{"author", "editor"}
	modelPermissions = []string{"posts:edit", "posts:read"}
)

// game plays random moves on an installation and on the model alike.
type game struct {
	*installation
	dice     *rand.Rand
	accounts []string
	admins   []authz.Principal
	world    world
	history  []change
	seen     map[string]int
}

func TestRandomGrantsAndUndosAgreeWithTheModel(t *testing.T) {
	const seed, moves = 1, 500
	onEachStore(t, func(t *testing.T, in *installation) {
		g := &game{installation: in, dice: rand.New(rand.NewPCG(seed, seed)), world: world{}, seen: map[string]int{}}
		g.accounts = []string{in.ada.ID, in.addAccount("bob@example.com").AccountID}
		g.admins = []authz.Principal{operator, in.addAccount("admin@example.com", authz.RoleTenantAdmin)}
		play := []func(authz.Principal){g.define, g.define, g.equip, g.equip, g.assign, g.assign, g.assign, g.revoke, g.remove, g.toggle, g.wait, g.undo, g.undo, g.undo, g.undo}
		for move := range moves {
			in.clock.Advance(tick)
			g.become(g.world.at(in.clock.Now()), "")
			pick(g, play)(pick(g, g.admins))
			g.compare(fmt.Sprintf("after move %d", move))
		}
		for _, event := range []string{
			"refused undo", "grant.role_expired", "grant.permission_expired", "undid role.deleted", "undid permission.deleted",
			"undid grant.role_assigned", "undid grant.role_revoked", "undid role.permissions_changed",
		} {
			assert.Positive(t, g.seen[event]+len(in.entries(activity.Filter{Action: event})), "these moves never met: %s", event)
		}
		in.whole("")
	})
}

func (in *installation) addAccount(email string, roles ...string) authz.Principal {
	made, err := in.Accounts.Create(in.ctx, operator, home, account.Draft{Email: email, Roles: roles})
	in.ok(err)
	return authz.Principal{Kind: authz.KindAccount, Client: laptop, Subject: authz.Subject{
		TenantID: home, AccountID: made.ID, Email: email, Power: authz.PowerOf(home, roles, nil),
	}}
}

func pick[T any](g *game, from []T) T { return from[g.dice.IntN(len(from))] }

func (g *game) anyDefinition() thing {
	return pick(g, []thing{{role: pick(g, modelRoles)}, {permission: pick(g, modelPermissions)}})
}

func (g *game) anyGrant() (thing, authz.GrantKind, string) {
	t := g.anyDefinition()
	if t.account = pick(g, g.accounts); t.role != "" {
		return t, authz.RoleGrant, t.role
	}
	return t, authz.PermissionGrant, t.permission
}

func (g *game) become(next world, entryID string) {
	if !maps.Equal(g.world, next) {
		g.history, g.world = append(g.history, change{entryID: entryID, before: g.world, after: next}), next
	}
}

// expect holds a call to the model: it succeeds and leads to next, or else fails with that kind.
func (g *game) expect(err error, succeeds bool, otherwise fault.Kind, next world) {
	g.t.Helper()
	if !succeeds {
		g.fails(otherwise, err)
		return
	}
	g.ok(err)
	newest, err := g.Activity.List(g.ctx, operator, home, activity.Filter{}, paging.Request{Size: 2})
	g.ok(err)
	g.become(next, slices.DeleteFunc(newest.Items, func(e activity.Entry) bool { return e.Action == activity.Undone })[0].ID)
}

func (g *game) define(by authz.Principal) {
	var err error
	t := g.anyDefinition()
	if resource, action, ok := strings.Cut(t.permission, ":"); ok {
		_, err = g.RBAC.CreatePermission(g.ctx, by, home, rbac.PermissionDraft{Resource: resource, Action: action})
	} else {
		_, err = g.RBAC.CreateRole(g.ctx, by, home, t.role, "a job")
	}
	g.expect(err, !g.world.has(t), fault.Conflict, g.world.with(t, fact{}))
}

func (g *game) remove(by authz.Principal) {
	t, remove := g.anyDefinition(), g.RBAC.DeleteRole
	if t.role == "" {
		remove = g.RBAC.DeletePermission
	}
	g.expect(remove(g.ctx, by, home, t.role+t.permission), g.world.has(t), fault.NotFound, g.world.without(t))
}

func (g *game) equip(by authz.Principal) {
	t, refusal := thing{role: pick(g, modelRoles), permission: pick(g, modelPermissions)}, fault.Invalid
	add, remove, next := []string{t.permission}, []string(nil), g.world.with(t, fact{})
	if g.world.has(t) {
		add, remove, next = nil, add, g.world.without(t)
	}
	if !g.world.has(thing{role: t.role}) {
		refusal = fault.NotFound
	}
	g.expect(g.RBAC.ChangeRolePermissions(g.ctx, by, home, t.role, add, remove), !g.world.dangles(t), refusal, next)
}

// assign gives ends on the hour, so that wait lands on their very instant.
func (g *game) assign(by authz.Principal) {
	t, kind, name := g.anyGrant()
	given, now := fact{by: by.AccountID, at: g.clock.Now()}, g.clock.Now()
	var expires *time.Time
	if hours := g.dice.IntN(6); hours < 4 {
		given.ends = now.Truncate(time.Hour).Add(time.Duration(hours) * time.Hour)
		expires = new(given.ends)
	}
	if g.world.has(t) && g.world[t].ends.Equal(given.ends) {
		given = g.world[t]
	}
	next := g.world.with(t, given)
	g.expect(g.RBAC.AssignUntil(g.ctx, by, home, t.account, kind, name, expires), !g.world.dangles(t) && next.at(now).has(t), fault.Invalid, next)
}

func (g *game) revoke(by authz.Principal) {
	t, kind, name := g.anyGrant()
	g.expect(g.RBAC.Revoke(g.ctx, by, home, t.account, kind, name), true, 0, g.world.without(t))
}

func (g *game) toggle(by authz.Principal) {
	t := thing{account: pick(g, g.accounts)}
	do, next := g.Accounts.Disable, g.world.with(t, fact{})
	if g.world.has(t) {
		do, next = g.Accounts.Enable, g.world.without(t)
	}
	g.expect(do(g.ctx, by, home, t.account), true, 0, next)
}

// wait runs the jobs only now and then, since no answer may depend on them.
func (g *game) wait(authz.Principal) {
	g.clock.Advance(g.clock.Now().Truncate(time.Hour).Add(time.Hour).Sub(g.clock.Now()))
	g.become(g.world.at(g.clock.Now()), "")
	if g.dice.IntN(3) == 0 {
		g.RunDueJobs(g.ctx)
	}
}

// undo must be refused where it makes no sense, and must work where nothing near it has changed since.
// In between, as after a change and its opposite, either answer may come, and must have its exact effect.
func (g *game) undo(by authz.Principal) {
	i := len(g.history) - 1 - g.dice.IntN(pick(g, []int{1, 4, 12}))
	if i < 0 || g.history[i].entryID == "" {
		return
	}
	c := g.history[i]
	next, sensible := c.reversed(g.world, by.AccountID, g.clock.Now())
	err := g.Undo.Undo(g.ctx, by, home, c.entryID)
	works := sensible && (err == nil || !slices.ContainsFunc(g.history[i+1:], c.touches))
	if g.expect(err, works, fault.Conflict, next); !works {
		g.seen["refused undo"]++
		return
	}
	e, err := g.Activity.Get(g.ctx, by, home, c.entryID)
	g.ok(err)
	g.history[i].undone = true
	g.seen["undid "+e.Action]++
}

func factsOf(accountID string, routes []rbac.Via) world {
	w := world{}
	for _, via := range routes {
		t := thing{account: accountID, role: via.Name}
		if via.Kind == authz.PermissionGrant {
			t = thing{account: accountID, permission: via.Name}
		}
		w[t] = fact{via.GrantedBy, via.GrantedAt.UTC(), cmp.Or(via.Expires, &time.Time{}).UTC()}
	}
	return w
}

// compare asks every question of both.
func (g *game) compare(when string) {
	for _, id := range g.accounts {
		g.compareAccount(id, when)
	}
	for _, key := range modelPermissions {
		bearers, err := g.RBAC.Grantees(g.ctx, operator, home, key, wholeList())
		require.Equal(g.t, g.world.has(thing{permission: key}), err == nil, "%s %s: %v", key, when, err)
		want, got := map[string]world{}, map[string]world{}
		for _, id := range g.accounts {
			if routes := g.world.routes(id, key); len(routes) > 0 {
				want[id] = routes
			}
		}
		for _, b := range bearers.Items {
			got[b.AccountID] = factsOf(b.AccountID, b.Via)
		}
		require.Equal(g.t, want, got, "the bearers of %s %s", key, when)
	}
	for _, role := range modelRoles {
		impact, err := g.RBAC.Impact(g.ctx, operator, home, role)
		if require.Equal(g.t, g.world.has(thing{role: role}), err == nil, "%s %s: %v", role, when, err); err == nil {
			require.Equal(g.t, g.impact(role), impact, "the impact of %s %s", role, when)
		}
	}
}

func (g *game) compareAccount(id, when string) {
	held, err := g.RBAC.Grants(g.ctx, operator, home, id)
	g.ok(err)
	grants := maps.Clone(g.world)
	maps.DeleteFunc(grants, func(t thing, _ fact) bool { return t.account != id || !t.isGrant() })
	require.Equal(g.t, grants, factsOf(id, held), "grants %s", when)

	explained, err := g.RBAC.Explain(g.ctx, operator, home, id)
	g.ok(err)
	want, got := map[string]world{}, map[string]world{}
	for _, access := range explained {
		got[access.Key] = factsOf(id, access.Via)
	}
	for _, key := range modelPermissions {
		routes := g.world.routes(id, key)
		if len(routes) > 0 {
			want[key] = routes
		}
		if g.world.has(thing{account: id}) {
			routes = world{}
		}
		decision, err := g.RBAC.Check(g.ctx, operator, home, id, key)
		g.ok(err)
		require.Equal(g.t, len(routes) > 0, decision.Allowed, "the check of %s %s", key, when)
		require.Equal(g.t, routes, factsOf(id, decision.Via), "the check of %s %s", key, when)
	}
	require.Equal(g.t, want, got, "the explanation %s", when)
}

func (g *game) impact(role string) rbac.Impact {
	impact, after := rbac.Impact{Losers: map[string]int{}}, g.world.without(thing{role: role})
	holders := slices.DeleteFunc(slices.Clone(g.accounts), func(id string) bool { return !g.world.has(thing{account: id, role: role}) })
	impact.Holders = len(holders)
	for _, key := range modelPermissions {
		if g.world.has(thing{role: role, permission: key}) {
			impact.Losers[key] = len(slices.DeleteFunc(slices.Clone(holders), func(id string) bool { return len(after.routes(id, key)) > 0 }))
		}
	}
	return impact
}
