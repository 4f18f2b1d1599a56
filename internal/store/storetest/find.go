package storetest

import (
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/limit"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
)

func (s *directorySuite) TestAddressIsLocatedInEveryTenant() {
	email := ident.New() + "@example.com"
	here, there := s.addAccount(s.home, email), s.addAccount(s.other, strings.ToUpper(email))
	s.addAccount(s.home, email+".au")
	s.ElementsMatch([]account.Ref{{TenantID: s.home, ID: here.ID}, {TenantID: s.other, ID: there.ID}},
		got(s.Accounts.LocateEmail(s.ctx(), []string{"nobody-" + email, email})).must(s.T()))
}

func (s *directorySuite) TestListKeepsToIDsAlongWithOtherFilters() {
	s.addRole(s.home, "editor")
	ada, bob := s.addAccount(s.home, "ada@example.com", roleGrant("editor")), s.addAccount(s.home, "bob@example.com")
	s.addAccount(s.home, "bobby@example.com", roleGrant("editor"))
	ids := &[]string{bob.ID, ada.ID, s.addAccount(s.other, "bob@example.com").ID, "no account's"}
	s.accountList(s.home, account.Filter{IDs: ids}).holds(s.T(), ada, bob)
	s.accountList(s.home, account.Filter{IDs: ids, Role: "editor"}).holds(s.T(), ada)
	s.accountList(s.home, account.Filter{IDs: ids, Query: "bob"}).holds(s.T(), bob)
}

func (s *recordsSuite) TestSubjectsAreThoseWhoseLiveCounterIsHighEnough() {
	put := func(tenantID, subject, kind string, count int, life time.Duration) {
		key := limit.Key{TenantID: tenantID, Subject: subject, Kind: kind}
		s.ok(got(s.Counters.Update(s.ctx(), key, at(0), to(limit.Counter{Count: count, Expires: at(life)}))).err)
	}
	put(s.home, "b", "one", 3, time.Hour)
	put(s.home, "b", "two", 3, time.Hour)
	put(s.home, "a", "two", 4, time.Hour)
	put(s.home, "low", "one", 2, time.Hour)
	put(s.home, "over", "one", 3, time.Minute)
	put(s.home, "unasked", "three", 3, time.Hour)
	put(s.other, "foreign", "one", 3, time.Hour)
	subjects := func(only, after string, most int) []string {
		which := limit.Selection{TenantID: s.home, Kinds: []string{"one", "two"}, AtLeast: 3, Subject: only, After: after}
		return got(s.Counters.Subjects(s.ctx(), which, at(time.Minute), most)).must(s.T())
	}
	s.Equal([]string{"a", "b"}, subjects("", "", 10))
	s.Equal([]string{"a"}, subjects("", "", 1))
	s.Equal([]string{"b"}, subjects("", "a", 10))
	s.Equal([]string{"b"}, subjects("b", "", 10))
	s.Empty(subjects("low", "", 10))
}
