package storetest

import (
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/apikey"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/core/tenant"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/store"
)

// directoryFixture makes things in the directory, and returns them as a read should.
type directoryFixture struct {
	fixture
	store.Directory
}

func (f *directoryFixture) SetupTest() {
	f.home, f.other = f.addTenant("", "").ID, f.addTenant("", "").ID
}

// newTenant names the tenant by its id if name is empty.
func newTenant(name, domain string) tenant.Tenant {
	id := ident.New()
	if name == "" {
		name = id
	}
	return tenant.Tenant{ID: id, Name: name, Description: "a customer", Domain: domain, Created: at(0), Modified: at(time.Second)}
}

func (f *directoryFixture) addTenant(name, domain string) tenant.Tenant {
	made := newTenant(name, domain)
	f.ok(f.Tenants.Create(f.ctx(), made))
	return made
}

func newAccount(tenantID, email string, grants ...authz.Grant) account.Account {
	return account.Account{
		State: authz.State{Verified: true, Enabled: true},
		ID:    ident.New(), TenantID: tenantID, Email: email, Grants: grants, Created: at(0), Modified: at(time.Second),
	}
}

func (f *directoryFixture) addAccount(tenantID, email string, grants ...authz.Grant) account.Account {
	return f.putAccount(newAccount(tenantID, email, grants...))
}

func (f *directoryFixture) putAccount(a account.Account) account.Account {
	f.ok(f.Accounts.Create(f.ctx(), a))
	return a
}

func (f *directoryFixture) reread(a account.Account) account.Account {
	return got(f.Accounts.Read(f.ctx(), a.TenantID, a.ID)).must(f.T())
}

// save stores a changed account.
func (f *directoryFixture) save(a account.Account) error {
	return got(f.Accounts.Update(f.ctx(), a.TenantID, a.ID, to(a))).err
}

func newRole(tenantID, name string, permissions ...string) rbac.Role {
	return rbac.Role{
		ID: ident.New(), TenantID: tenantID, Name: name, Description: "a job",
		Permissions: append([]string{}, permissions...), Created: at(0), Modified: at(time.Second),
	}
}

func (f *directoryFixture) addRole(tenantID, name string, permissions ...string) rbac.Role {
	made := newRole(tenantID, name, permissions...)
	f.ok(f.Roles.Create(f.ctx(), made))
	return made
}

func (f *directoryFixture) role(tenantID, name string) rbac.Role {
	return got(f.Roles.Read(f.ctx(), tenantID, name)).must(f.T())
}

func newPermission(tenantID, key string) rbac.Permission {
	resource, action, _ := strings.Cut(key, ":")
	return rbac.Permission{
		ID: ident.New(), TenantID: tenantID, Resource: resource, Action: action, Description: "an ability",
		Created: at(0), Modified: at(time.Second),
	}
}

func (f *directoryFixture) addPermission(tenantID, key string) rbac.Permission {
	made := newPermission(tenantID, key)
	f.ok(f.Permissions.Create(f.ctx(), made))
	return made
}

func roleGrant(name string) authz.Grant {
	return authz.Grant{Kind: authz.RoleGrant, Name: name, GrantedBy: "an-admin", GrantedAt: at(0)}
}

func permissionGrant(key string) authz.Grant {
	return authz.Grant{Kind: authz.PermissionGrant, Name: key, GrantedAt: at(0)}
}

func newKey(owner account.Account, name string) apikey.Key {
	return apikey.Key{
		ID: ident.New(), TenantID: owner.TenantID, AccountID: owner.ID, Name: name, Prefix: ident.New(), Hash: "a hash",
		Enabled: true, Created: at(0), Modified: at(time.Second),
	}
}

func (f *directoryFixture) addKey(owner account.Account, name string) apikey.Key {
	made := newKey(owner, name)
	f.ok(f.APIKeys.Create(f.ctx(), made))
	return made
}

func (f *directoryFixture) tenantList(query string) list[tenant.Tenant] {
	return func(page paging.Request) (paging.Page[tenant.Tenant], error) {
		return f.Tenants.List(f.ctx(), query, page)
	}
}

func (f *directoryFixture) accountList(tenantID string, filter account.Filter) list[account.Account] {
	return func(page paging.Request) (paging.Page[account.Account], error) {
		return f.Accounts.List(f.ctx(), tenantID, filter, page)
	}
}

func (f *directoryFixture) accountTotal(status account.Status) int {
	return got(f.accountList(f.home, account.Filter{Status: status})(paging.Request{Size: 1, Offset: 1, Count: true})).must(f.T()).Total
}

func (f *directoryFixture) roleList(tenantID, query string) list[rbac.Role] {
	return func(page paging.Request) (paging.Page[rbac.Role], error) {
		return f.Roles.List(f.ctx(), tenantID, query, page)
	}
}

func (f *directoryFixture) permissionList(tenantID, query string) list[rbac.Permission] {
	return func(page paging.Request) (paging.Page[rbac.Permission], error) {
		return f.Permissions.List(f.ctx(), tenantID, query, page)
	}
}

func (f *directoryFixture) keyList(tenantID string, filter apikey.Filter) list[apikey.Key] {
	return func(page paging.Request) (paging.Page[apikey.Key], error) {
		return f.APIKeys.List(f.ctx(), tenantID, filter, page)
	}
}
