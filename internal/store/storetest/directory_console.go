package storetest

import (
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/apikey"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
)

func (s *directorySuite) TestTenantIsFoundByItsNameBeforeAnothersDomain() {
	label := ident.New() + ".example.com"
	byLabel := func() string { return got(s.Tenants.ReadByLabel(s.ctx(), strings.ToUpper(label))).must(s.T()).ID }
	s.fails(fault.NotFound, got(s.Tenants.ReadByLabel(s.ctx(), label)).err, got(s.Tenants.ReadByLabel(s.ctx(), "")).err)
	s.Equal(s.addTenant("", label).ID, byLabel())
	s.Equal(s.addTenant(label, "").ID, byLabel())
}

func (s *directorySuite) TestAccountsAreCountedByTheirPresentStatus() {
	count := func(tenantID string) map[account.Status]int {
		return got(s.Counts.CountAccounts(s.ctx(), tenantID)).must(s.T())
	}
	activeBefore := count("")[account.Active]
	s.addAccount(s.home, "ada@example.com")
	s.addAccount(s.other, "ada@example.com")
	s.ok(s.Accounts.Delete(s.ctx(), s.home, s.addAccount(s.home, "eve@example.com").ID))
	bob := s.addAccount(s.home, "bob@example.com")
	bob.Enabled = false
	s.ok(s.save(bob))

	s.Equal(map[account.Status]int{account.Active: 1, account.Disabled: 1}, count(s.home))
	s.Equal(activeBefore+2, count("")[account.Active])
}

func (s *directorySuite) TestExpiringKeysAreTheEnabledOnesSoonestFirst() {
	ada, stranger := s.addAccount(s.home, "ada@example.com"), s.addAccount(s.other, "ada@example.com")
	add := func(owner account.Account, expires *time.Time, enabled bool) apikey.Key {
		key := newKey(owner, ident.New())
		key.Expires, key.Enabled = expires, enabled
		s.ok(s.APIKeys.Create(s.ctx(), key))
		return key
	}
	from, to := at(0), at(time.Hour)
	last, first, foreign := add(ada, &to, true), add(ada, new(at(time.Minute)), true), add(stranger, &to, true)
	add(ada, &to, false)
	for _, outside := range []*time.Time{nil, &from, new(to.Add(time.Millisecond))} {
		add(ada, outside, true)
	}
	expiring := func(tenantID string, limit int) []apikey.Key {
		return got(s.Counts.ExpiringKeys(s.ctx(), tenantID, from, to, limit)).must(s.T())
	}
	s.Equal([]apikey.Key{first, last}, expiring(s.home, 10))
	s.Equal([]apikey.Key{first}, expiring(s.home, 1))
	s.Subset(expiring("", 100), []apikey.Key{first, foreign})
}
