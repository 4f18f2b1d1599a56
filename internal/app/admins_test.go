package app_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/limit"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/signin"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

func (in *installation) addHolder(tenantID, email string, roles ...string) account.Account {
	in.t.Helper()
	made, err := in.Accounts.Create(in.ctx, operator, tenantID, account.Draft{Email: email, Name: "A. Name", Roles: roles})
	in.ok(err)
	return made
}

// adaThroughRole gives Ada a new role with one permission, and signs her in.
func (in *installation) adaThroughRole(role, key string) authz.Principal {
	in.t.Helper()
	in.ok(errOf(in.RBAC.CreateRole(in.ctx, operator, home, role, "a role")))
	in.ok(in.RBAC.ChangeRolePermissions(in.ctx, operator, home, role, []string{key}, nil))
	in.ok(in.RBAC.Assign(in.ctx, operator, home, in.ada.ID, authz.RoleGrant, role))
	ada, _ := in.signIn()
	return ada
}

func (in *installation) risk(actor authz.Principal, removals ...rbac.Removal) rbac.Risk {
	in.t.Helper()
	risk, err := in.RBAC.Risk(in.ctx, actor, home, removals...)
	in.ok(err)
	return risk
}

func TestLastAdminIsOneWithNoActivePermanentPeer(t *testing.T) {
	in := install(t)
	in.ok(in.RBAC.Assign(in.ctx, operator, home, in.ada.ID, authz.RoleGrant, authz.RoleTenantAdmin))
	ada, _ := in.signIn()
	leave, demote := rbac.Removal{AccountID: in.ada.ID}, rbac.Removal{AccountID: in.ada.ID, Role: authz.RoleTenantAdmin}
	assert.Equal(t, rbac.Risk{Own: true, Last: true}, in.risk(ada, leave))
	assert.Equal(t, rbac.Risk{Own: true, Last: true}, in.risk(ada, demote))
	assert.Equal(t, rbac.Risk{Last: true}, in.risk(operator, leave))
	assert.Zero(t, in.risk(ada, rbac.Removal{AccountID: in.ada.ID, Role: "another"}))

	bob := in.addHolder(home, "bob@example.com")
	assert.Zero(t, in.risk(ada, rbac.Removal{AccountID: bob.ID}))
	in.ok(in.RBAC.AssignUntil(in.ctx, operator, home, bob.ID, authz.RoleGrant, authz.RoleTenantAdmin, new(in.clock.Now().Add(day))))
	assert.True(t, in.risk(ada, demote).Last, "his grant ends")
	in.ok(in.RBAC.Assign(in.ctx, operator, home, bob.ID, authz.RoleGrant, authz.RoleTenantAdmin))
	assert.Equal(t, rbac.Risk{Own: true}, in.risk(ada, demote))
	assert.Zero(t, in.risk(operator, leave))
	assert.Equal(t, rbac.Risk{Last: true}, in.risk(operator, leave, rbac.Removal{AccountID: bob.ID}))
	in.ok(in.Accounts.Disable(in.ctx, operator, home, bob.ID))
	assert.True(t, in.risk(ada, demote).Last, "he is disabled")
}

func TestDeletingOrEmptyingTheRoleThatGivesOnesPowerIsARisk(t *testing.T) {
	in := install(t)
	plain, _ := in.signIn()
	ada, bob := in.adaThroughRole("keeper", authz.PermissionRBACManage), in.addHolder(home, "bob@example.com", "keeper")
	deletion, emptying := rbac.Removal{Role: "keeper"}, rbac.Removal{Role: "keeper", Permission: authz.PermissionRBACManage}
	assert.Equal(t, rbac.Risk{Own: true, Last: true}, in.risk(ada, deletion))
	assert.Equal(t, rbac.Risk{Own: true, Last: true}, in.risk(ada, emptying))
	assert.Equal(t, rbac.Risk{Own: true}, in.risk(ada, rbac.Removal{AccountID: in.ada.ID, Role: "keeper"}))
	assert.Zero(t, in.risk(ada, rbac.Removal{Role: "keeper", Permission: "docs:read"}))
	assert.Zero(t, in.risk(operator, deletion))

	in.ok(in.RBAC.Assign(in.ctx, operator, home, in.ada.ID, authz.PermissionGrant, authz.PermissionRBACManage))
	assert.Zero(t, in.risk(ada, deletion), "she has it by another grant")
	in.fails(fault.Forbidden, errOf(in.RBAC.Risk(in.ctx, plain, home, rbac.Removal{AccountID: bob.ID})))
	in.fails(fault.Forbidden, errOf(in.RBAC.Risk(in.ctx, ada, authz.SystemTenant, deletion)))
}

func TestManagerOfGrantsLearnsNoMoreOfAnAccountThanItsGrants(t *testing.T) {
	in := install(t)
	ada, bob := in.adaThroughRole("keeper", authz.PermissionRBACManage), in.addHolder(home, "bob@example.com", "keeper")
	for key, email := range map[string]string{bob.ID: "", "BOB@example.com": "BOB@example.com"} {
		found, err := in.Accounts.GetGrantee(in.ctx, ada, home, key)
		in.ok(err)
		assert.Equal(t, []string{"keeper"}, found.Roles())
		assert.Equal(t, account.Account{ID: bob.ID, TenantID: home, Email: email, Grants: found.Grants}, found)
	}
	in.fails(fault.NotFound, errOf(in.Accounts.GetGrantee(in.ctx, ada, home, "bob@")))
	in.fails(fault.Forbidden, errOf(in.Accounts.GetGrantee(in.ctx, ada, authz.SystemTenant, bob.Email)))

	ada.Power = authz.ReadRBAC
	in.ok(errOf(in.Accounts.GetGrantee(in.ctx, ada, home, bob.ID)))
	in.fails(fault.Forbidden, errOf(in.Accounts.GetGrantee(in.ctx, ada, home, bob.Email)))
}

func TestOnlyASystemAdminFindsAnAddressInAllTenants(t *testing.T) {
	in := install(t)
	twin := in.addHolder(authz.SystemTenant, adaEmail)
	found, err := in.Accounts.FindEverywhere(in.ctx, operator, " ADA@example.com ", wholeList())
	in.ok(err)
	assert.Equal(t, []string{twin.ID, in.ada.ID}, paging.Map(found, func(a account.Account) string { return a.ID }).Items)

	in.ok(in.RBAC.Assign(in.ctx, operator, home, in.ada.ID, authz.RoleGrant, authz.RoleTenantAdmin))
	ada, _ := in.signIn()
	in.fails(fault.Forbidden, errOf(in.Accounts.FindEverywhere(in.ctx, ada, adaEmail, wholeList())))
}

func TestLockedAccountsAreListedPastAnyNumberOfLockedUnknownNames(t *testing.T) {
	in := install(t, twoAttempts)
	in.guessWrong(in.addHolder(home, "bob@example.com").Email, 1)
	in.guessWrong(adaEmail, 2)
	in.ok(in.Records.Tx.InTx(in.ctx, func(ctx context.Context) (err error) {
		for i := 0; i < 600 && err == nil; i++ {
			key := limit.Key{TenantID: home, Subject: fmt.Sprint("-", i), Kind: "lockout"} // these sort before any id
			_, err = in.Records.Counters.Update(ctx, key, in.clock.Now(), func(limit.Counter) (limit.Counter, error) {
				return limit.Counter{Count: 2, Expires: in.clock.Now().Add(lockout)}, nil
			})
		}
		return err
	}))
	locked := func(query string) []string {
		page, err := in.Accounts.ListLocked(in.ctx, operator, home, account.Filter{Query: query}, wholeList())
		in.ok(err)
		assert.Len(t, page.Items, page.Total)
		return paging.Map(page, func(a account.Account) string { return a.Email }).Items
	}
	assert.Equal(t, []string{adaEmail}, locked(""))
	assert.Empty(t, locked("bob"))
	in.clock.Advance(lockout)
	assert.Empty(t, locked(""))
}

func TestConsoleTellsTheLongestWaitThatApplies(t *testing.T) {
	in := install(t)
	try := func(name string) string {
		attempt := signin.Attempt{TenantID: home, Channel: session.ChannelConsole, Client: laptop}
		return fault.From(errOf(in.SignIn.WithPassword(in.ctx, attempt, name, "a wrong guess"))).Message
	}
	for range 5 {
		try(adaEmail)
	}
	in.clock.Advance(12 * time.Second)
	assert.Contains(t, try(adaEmail), "in 15 minutes", "the account is locked for longer than the client must wait")
	for range 3 {
		assert.Contains(t, try(ident.New()), "in 48 seconds")
	}
	assert.Contains(t, try(ident.New()), "in 15 minutes", "the tenth try shuts the client out")
}
