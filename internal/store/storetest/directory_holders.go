package storetest

import (
	"slices"
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

func until(grant authz.Grant, end time.Duration) authz.Grant {
	grant.Expires = new(at(end))
	return grant
}

// addHolder makes an account, and returns it as a list of holders should.
func (s *directorySuite) addHolder(tenantID, name string, grants ...authz.Grant) rbac.Holder {
	a := s.reread(s.addAccount(tenantID, name+"@example.com", grants...))
	return rbac.Holder{TenantID: tenantID, AccountID: a.ID, Email: a.Email, State: a.State, Grants: a.Grants}
}

func (s *directorySuite) addSources() {
	for _, tenantID := range []string{s.home, s.other} {
		s.addPermission(tenantID, "posts:edit")
		s.addRole(tenantID, "editor", "posts:edit")
		s.addRole(tenantID, "author", "posts:edit")
	}
}

func (s *directorySuite) TestHoldersAreListedOnceEachUntilTheirGrantsEnd() {
	s.addSources()
	editor, author, direct := roleGrant("editor"), roleGrant("author"), permissionGrant("posts:edit")
	ada := s.addHolder(s.home, "ada", direct)
	bob := s.addHolder(s.home, "bob", editor, author, direct)
	s.addHolder(s.home, "cy")
	dee := s.addHolder(s.home, "dee", until(editor, time.Hour))
	eve := s.addHolder(s.home, "eve", until(editor, time.Hour), author)
	s.addHolder(s.other, "foreign", editor, direct)
	holders := func(now time.Duration, permission string, roles ...string) list[rbac.Holder] {
		return func(page paging.Request) (paging.Page[rbac.Holder], error) {
			return s.Grants.Holders(s.ctx(), s.home, rbac.Sources{Roles: roles, Permission: permission}, at(now), page)
		}
	}

	holders(0, "posts:edit", "author", "editor").pagesThrough(s.T(), 1, ada, bob, dee, eve)
	holders(time.Hour, "posts:edit", "author", "editor").holds(s.T(), ada, bob, eve)
	holders(time.Hour-time.Millisecond, "", "editor").holds(s.T(), bob, dee, eve)
	holders(time.Hour, "", "editor").holds(s.T(), bob)
	holders(0, "posts:edit").holds(s.T(), ada, bob)
	holders(0, "editor", "posts:edit").holds(s.T())
	holders(0, "", "editor").refusesBadCursors(s.T())

	for limit, want := range map[int][]string{1: {"author posts:edit"}, 2: {"author posts:edit"}, 9: {"author posts:edit", "author"}} {
		count, others, err := s.Grants.GrantsBeside(s.ctx(), s.home, "editor", at(0), limit)
		s.Require().NoError(err)
		s.Equal(min(limit, 3), count)
		var names []string
		for _, grants := range others {
			names = append(names, strings.Join(append(grants.Names(authz.RoleGrant), grants.Names(authz.PermissionGrant)...), " "))
		}
		s.ElementsMatch(want, names)
	}

	listed := got(s.accountList(s.home, account.Filter{Role: "editor", Now: at(time.Hour)})(firstPage())).must(s.T())
	s.Equal([]string{bob.AccountID}, paging.Map(listed, func(a account.Account) string { return a.ID }).Items)
}

func (s *directorySuite) TestExpiredFindsEndedGrantsOfEveryTenantUntilTheyAreDeleted() {
	s.addSources()
	ada := s.addHolder(s.home, "ada", until(roleGrant("editor"), time.Hour), until(roleGrant("author"), 2*time.Hour))
	bob := s.addHolder(s.other, "bob", until(permissionGrant("posts:edit"), time.Hour))
	s.addHolder(s.home, "cy", roleGrant("editor"))
	expired := func(now time.Duration) (found []rbac.Holder) {
		for holder, err := range paging.All(func(page paging.Request) (paging.Page[rbac.Holder], error) {
			page.Size = 1
			return s.Grants.Expired(s.ctx(), at(now), page)
		}) {
			if s.ok(err); slices.Contains([]string{s.home, s.other}, holder.TenantID) {
				found = append(found, holder)
			}
		}
		return found
	}

	s.Empty(expired(time.Hour - time.Millisecond))
	s.ElementsMatch([]rbac.Holder{ada, bob}, expired(time.Hour))
	s.True(got(s.Grants.Delete(s.ctx(), s.home, ada.AccountID, authz.RoleGrant, "editor", at(time.Hour))).must(s.T()))
	s.Equal([]rbac.Holder{bob}, expired(time.Hour))
	s.Len(expired(2*time.Hour), 2)
}

func (s *directorySuite) TestRolesWithAPermissionAreNamedInOrder() {
	s.addSources()
	s.addRole(s.home, "guest")
	s.addRole(s.other, "chief", "posts:edit")
	s.Equal([]string{"author", "editor"}, got(s.Roles.With(s.ctx(), s.home, "posts:edit")).must(s.T()))
	s.Empty(got(s.Roles.With(s.ctx(), s.home, "posts")).must(s.T()))
}
