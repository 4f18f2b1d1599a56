package storetest

import (
	"context"
	"fmt"
	"slices"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/apikey"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/core/tenant"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

// crowd makes many accounts in the same instant.
func (s *listFixture) crowd(size int) []account.Account {
	accounts := make([]account.Account, size)
	for i := range accounts {
		accounts[i] = newAccount(s.home, fmt.Sprintf("n%d@crowd.example", size-i))
	}
	for batch := range slices.Chunk(accounts, 250) {
		s.ok(s.tx.InTx(s.ctx(), func(ctx context.Context) error {
			for _, a := range batch {
				if err := s.Accounts.Create(ctx, a); err != nil {
					return err
				}
			}
			return nil
		}))
	}
	return accounts
}

func (s *crowdSuite) TestAccountsOfOneInstantArePagedEachOnce() {
	accounts, all := s.crowd(1000), s.accountList(s.home, account.Filter{})
	for _, size := range []int{73, 500, paging.MaxSize} {
		all.pagesThrough(s.T(), size, accounts...)
	}
}

func (s *directorySuite) TestCursorKeepsItsPlaceWhileAccountsComeAndGo() {
	accounts, all := s.crowd(4), s.accountList(s.home, account.Filter{})
	first := got(all(paging.Request{Size: 2})).must(s.T())
	for _, a := range first.Items {
		s.ok(s.Accounts.Delete(s.ctx(), s.home, a.ID))
	}
	late := s.addAccount(s.home, "late@example.com")
	s.Equal(append(accounts[2:], late), got(all(paging.Request{Size: 10, Cursor: first.Next})).must(s.T()).Items)
}

func (s *directorySuite) TestListsAndTotalsFollowStatusChangesAndDeletes() {
	accounts := s.crowd(9)
	s.addAccount(s.other, "bystander@example.com")
	check := func() {
		s.accountList(s.home, account.Filter{}).holds(s.T(), accounts...)
		for _, status := range []account.Status{account.Active, account.Unverified, account.Disabled, account.Deleted} {
			want := slices.DeleteFunc(slices.Clone(accounts), func(a account.Account) bool { return a.Status() != status })
			s.accountList(s.home, account.Filter{Status: status}).holds(s.T(), want...)
		}
	}
	for round := range 3 {
		for i := range accounts {
			bits := i + round
			accounts[i].State = authz.State{Verified: bits&1 == 0, Enabled: bits&2 == 0, Deleted: bits&4 != 0}
			s.ok(s.save(accounts[i]))
		}
		check()
		s.ok(s.Accounts.Delete(s.ctx(), s.home, accounts[round].ID))
		accounts = slices.Delete(accounts, round, round+1)
		check()
	}
}

func (s *directorySuite) TestEveryListRefusesABadCursor() {
	s.tenantList("").refusesBadCursors(s.T())
	s.accountList(s.home, account.Filter{}).refusesBadCursors(s.T())
	s.roleList(s.home, "").refusesBadCursors(s.T())
	s.permissionList(s.home, "").refusesBadCursors(s.T())
	s.keyList(s.home, apikey.Filter{}).refusesBadCursors(s.T())
}

func (s *directorySuite) TestAccountSearchIsLiteralInASmallTenant() { s.checkAccountSearch() }

// In a large tenant a store may search by an index, which must give the same answers.
func (s *crowdSuite) TestAccountSearchIsLiteralInALargeTenant() {
	accounts := s.crowd(s.largeTenant)
	offset := len(accounts) - 50
	s.checkAccountSearch()
	page := got(s.accountList(s.home, account.Filter{Query: "@CROWD"})(paging.Request{Size: 10, Offset: offset, Count: true})).must(s.T())
	s.Equal(accounts[offset:offset+10], page.Items)
	s.Equal(len(accounts), page.Total)
}

func (s *listFixture) checkAccountSearch() {
	search := func(query string) list[account.Account] { return s.accountList(s.home, account.Filter{Query: query}) }
	named := func(tenantID, name string, grants ...authz.Grant) account.Account {
		a := newAccount(tenantID, ident.New()+"@example.com", grants...)
		a.Name = name
		return s.putAccount(a)
	}
	searchesLiterally(s.T(), func(text string) account.Account {
		named(s.other, text)
		return named(s.home, text)
	}, search)
	searchesWords(s.T(), func(text string) account.Account { return named(s.home, text) }, search)

	s.addRole(s.home, "editor")
	byName, byAddress := named(s.home, "Ada Lovelace", roleGrant("editor")), s.addAccount(s.home, "LoveLace@example.com")
	byUsername, unrelated := named(s.home, "", roleGrant("editor")), named(s.home, "Bob", roleGrant("editor"))
	byUsername.Username, byUsername.Enabled = "lovelace1", false
	s.ok(s.save(byUsername))
	for filter, want := range map[account.Filter][]account.Account{
		{Query: "LOVELACE"}:                                           {byName, byAddress, byUsername},
		{Query: "lovelace", Status: account.Active}:                   {byName, byAddress},
		{Query: "lovelace", Role: "editor"}:                           {byName, byUsername},
		{Query: "lovelace", Role: "editor", Status: account.Disabled}: {byUsername},
		{Role: "editor", Status: account.Active}:                      {byName, unrelated},
		{Role: "edit"}:                                                nil,
	} {
		s.accountList(s.home, filter).holds(s.T(), want...)
	}

	byName.Name = "Ada Byron"
	s.ok(s.save(byName))
	s.ok(s.Accounts.Delete(s.ctx(), s.home, byAddress.ID))
	search("lovelace").holds(s.T(), byUsername)
	search("byron").holds(s.T(), byName)
}

func (s *directorySuite) TestOtherSearchesAreLiteral() {
	searchesLiterally(s.T(), func(text string) tenant.Tenant { return s.addTenant(text, "") }, s.tenantList)
	searchesLiterally(s.T(), func(text string) rbac.Role {
		role := newRole(s.home, ident.New())
		role.Description = text
		s.ok(s.Roles.Create(s.ctx(), role))
		return role
	}, func(query string) list[rbac.Role] { return s.roleList(s.home, query) })
	searchesLiterally(s.T(), func(text string) rbac.Permission { return s.addPermission(s.home, text+":do") },
		func(query string) list[rbac.Permission] { return s.permissionList(s.home, query) })
	ada := s.addAccount(s.home, "ada@example.com")
	searchesLiterally(s.T(), func(text string) apikey.Key { return s.addKey(ada, text) },
		func(query string) list[apikey.Key] { return s.keyList(s.home, apikey.Filter{Query: query}) })
}
