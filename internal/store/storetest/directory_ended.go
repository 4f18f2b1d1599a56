package storetest

import (
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

func (s *directorySuite) TestGrantsAreFoundAndRemovedOnceTheyHaveEnded() {
	s.addPermission(s.home, "docs:read")
	s.addRole(s.home, "guest")
	s.addRole(s.home, "on-call")
	lasting, early, late := roleGrant("guest"), permissionGrant("docs:read"), roleGrant("on-call")
	early.Expires, late.Expires = new(at(time.Minute)), new(at(2*time.Minute))
	ada := s.addAccount(s.home, "ada@example.com", lasting, early, late)
	holder := rbac.Holder{TenantID: s.home, AccountID: ada.ID, Email: ada.Email}
	holders := func(now time.Time) []rbac.Holder { return got(s.Grants.HoldersOfEnded(s.ctx(), now, 1000)).must(s.T()) }

	for _, grant := range []authz.Grant{early, late} {
		end, before := *grant.Expires, grant.Expires.Add(-time.Millisecond)
		s.NotContains(holders(before), holder)
		s.Empty(got(s.Grants.DeleteEnded(s.ctx(), s.home, ada.ID, before)).must(s.T()))
		s.Contains(holders(end), holder)
		s.fails(fault.NotFound, got(s.Grants.DeleteEnded(s.ctx(), s.other, ada.ID, end)).err)
		s.Equal(authz.Grants{grant}, got(s.Grants.DeleteEnded(s.ctx(), s.home, ada.ID, end)).must(s.T()))
		s.NotContains(holders(end), holder)
	}
	s.Equal(authz.Grants{lasting}, s.reread(ada).Grants)
}
