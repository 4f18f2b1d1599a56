package app_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/tenant"
	"github.com/gatehouse-id/gatehouse/internal/core/transfer"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

func TestEveryEntryNamesItsTargetAndIsFoundByItsWordsInAnyOrder(t *testing.T) {
	in := install(t)
	foundByItsWords := func(entries ...activity.Entry) {
		for _, e := range entries {
			assert.NotEmpty(t, e.Target.Label(), e.Action)
			words := strings.Fields(strings.Join([]string{activity.Label(e.Action), e.Target.Label(), e.Subject(), e.Actor.Label(), e.IP}, " "))
			slices.Reverse(words)
			assert.Contains(t, in.entries(activity.Filter{Query: strings.Join(words, " ")}), e, words)
		}
	}
	require.Error(t, errOf(in.try("nobody@example.com", phrase)))
	for _, change := range in.everyChange() {
		in.clock.Advance(tick)
		in.ok(change.run())
		if entries := in.entries(activity.Filter{}); change.action == "account.purged" {
			foundByItsWords(entries...)
		} else {
			foundByItsWords(entries[0])
		}
	}
}

func TestEntryNamesItsSubjectAfterADeletionButNotAfterAPurge(t *testing.T) {
	in := install(t)
	in.ok(errOf(in.RBAC.CreateRole(in.ctx, operator, home, "Editor", "Edits")))
	in.ok(in.RBAC.Assign(in.ctx, operator, home, in.ada.ID, authz.RoleGrant, "Editor"))
	assigned := in.entries(activity.Filter{Action: "grant.role_assigned"})[0]
	in.ok(in.Undo.Undo(in.ctx, operator, home, assigned.ID))
	in.ok(in.RBAC.DeleteRole(in.ctx, operator, home, "Editor"))
	key, _ := in.makeKey("Zoë’s nightly build", nil)
	in.ok(in.APIKeys.Delete(in.ctx, operator, home, in.ada.ID, key.ID))
	subjects := func(query string) (found []string) {
		for _, e := range in.entries(activity.Filter{TargetID: in.ada.ID, Query: query}) {
			found = append(found, e.Subject())
		}
		return found
	}

	assert.Equal(t, []string{"Role assigned: Editor", "Editor", "Editor"}, subjects("editor"))
	assert.Equal(t, []string{"Zoë’s nightly build", "Zoë’s nightly build"}, subjects("build nightly zoe"))
	assert.Equal(t, []string{"Role assigned: Editor", "Editor"}, subjects("undone"))

	in.ok(in.Accounts.Purge(in.ctx, operator, home, in.ada.ID))
	assert.Empty(t, subjects("editor"))
	assert.Empty(t, subjects("nightly"))
	assert.Equal(t, []string{""}, slices.Compact(subjects("purged")))
	in.whole("")
}

func TestOnlyTheEntryThatWasUndoneCountsAsUndone(t *testing.T) {
	in := install(t)
	c := in.newUndoCase("twice")
	c.run([]func(undoCase) error{undoCase.renameToA, undoCase.renameToB})
	renames := in.entries(activity.Filter{Action: "account.updated"})
	in.ok(in.Undo.Undo(in.ctx, operator, home, renames[0].ID))

	by, err := in.Activity.UndoneBy(in.ctx, operator, renames...)
	in.ok(err)
	assert.Equal(t, map[string]activity.Entry{renames[0].ID: in.entries(activity.Filter{Action: activity.Undone})[0]}, by)

	boss, foreign := in.addAccount("boss@example.com", authz.RoleTenantAdmin), activity.Entry{TenantID: authz.SystemTenant}
	in.fails(fault.Forbidden, errOf(in.Activity.UndoneBy(in.ctx, boss, renames[0], foreign)))
	in.fails(fault.Forbidden, errOf(in.Activity.ChangesSince(in.ctx, boss, foreign, paging.Request{Size: 1})))
}

func TestSuggestedTenantsStartWithTheExactMatch(t *testing.T) {
	onEachStore(t, func(t *testing.T, in *installation) {
		create := func(name, domain string) string {
			made, err := in.Tenants.Create(in.ctx, operator, tenant.Draft{Name: name, Description: "A customer", Domain: domain})
			in.ok(err)
			return made.ID
		}
		for i := range 3 {
			create(fmt.Sprint("Acme ", i), fmt.Sprintf("n%d.acme.example", i))
		}
		id := create("Acme", "acme.example")
		for typed, want := range map[string][]string{
			" ACME ": {"Acme", "Acme 0", "Acme 1"}, "acme.example": {"Acme", "Acme 0", "Acme 1"}, id: {"Acme"},
			"acm": {"Acme 0", "Acme 1"}, "default": {"default"}, "": {"System", "default"}, "nothing": nil,
		} {
			found, more, err := in.Tenants.Suggest(in.ctx, operator, typed, 2)
			in.ok(err)
			var names []string
			for _, suggested := range found {
				names = append(names, suggested.Name)
			}
			assert.ElementsMatch(t, want, names, typed)
			assert.Equal(t, len(want) > 1, more, typed)
			if len(want) == 3 {
				assert.Equal(t, "Acme", names[0], typed)
			}
		}
		_, _, err := in.Tenants.Suggest(in.ctx, in.addAccount("boss@example.com", authz.RoleTenantAdmin), "default", 2)
		in.fails(fault.Forbidden, err)
	})
}

func TestUploadsAreListedToTheirSenderAloneUntilTheyExpire(t *testing.T) {
	onEachStore(t, func(t *testing.T, in *installation) {
		boss, colleague := in.addAccount("boss@example.com", authz.RoleTenantAdmin), in.addAccount("other@example.com", authz.RoleTenantAdmin)
		upload := func(actor authz.Principal, tenantID, name string) {
			in.clock.Advance(tick)
			in.ok(errOf(in.Transfer.Upload(in.ctx, actor, tenantID, func() (transfer.Sent, error) {
				return transfer.Sent{Files: []transfer.SentFile{{Name: name, Content: []byte("email\nnew@example.com\n")}}}, nil
			})))
		}
		listed := func(actor authz.Principal, tenantID string) (names []string) {
			uploads, err := in.Transfer.Uploads(in.ctx, actor, tenantID)
			in.ok(err)
			for _, u := range uploads {
				names = append(names, u.Name)
			}
			return names
		}
		upload(boss, home, "first.csv")
		upload(boss, home, "second.csv")
		upload(operator, home, "here.csv")
		upload(operator, authz.SystemTenant, "there.csv")

		assert.Equal(t, []string{"second.csv", "first.csv"}, listed(boss, home))
		assert.Empty(t, listed(colleague, home))
		assert.Equal(t, []string{"here.csv"}, listed(operator, home))
		assert.Equal(t, []string{"there.csv", "here.csv"}, listed(operator, ""))
		in.fails(fault.Forbidden, errOf(in.Transfer.Uploads(in.ctx, boss, "")))
		in.fails(fault.Forbidden, errOf(in.Transfer.Uploads(in.ctx, boss, authz.SystemTenant)))
		in.fails(fault.Forbidden, errOf(in.Transfer.Uploads(in.ctx, in.addAccount("plain@example.com"), home)))
		in.clock.Advance(day)
		assert.Empty(t, listed(boss, home))
	})
}

func TestEntryNamesTheApplicationThatWasEntered(t *testing.T) {
	rp := newRelyingParty(t)
	rp.enter()
	found := rp.entries(activity.Filter{Query: "entered wiki"})
	require.Len(t, found, 1)
	assert.Equal(t, "Wiki", found[0].Subject())
}
