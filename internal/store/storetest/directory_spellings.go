package storetest

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/apikey"
	"github.com/gatehouse-id/gatehouse/internal/core/application"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/core/tenant"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

// searchesWords asserts that search ignores accents and the order of words. add makes a thing with that text.
func searchesWords[T any](t *testing.T, add func(text string) T, search func(query string) list[T]) {
	t.Helper()
	const composed, decomposed, plain, letters = "Zoë Nguyễn", "Zoe\u0308 Wu", "Zoe Quinn", "Søren Strauß"
	things := map[string]T{}
	for _, text := range []string{composed, decomposed, plain, letters} {
		things[text] = add(text)
	}
	for query, texts := range map[string][]string{
		"zoe": {composed, decomposed, plain}, "ZOË": {composed, decomposed, plain}, "nguyen  zoe": {composed}, "wu zoe\u0308": {decomposed},
		"zo wu": {decomposed}, "strauss soren": {letters}, "straus": {letters}, "zoe soren": nil, strings.Repeat("ë", 300): nil,
		strings.Repeat("o", 64): nil,
	} {
		var want []T
		for _, text := range texts {
			want = append(want, things[text])
		}
		page := got(search(query)(firstPage())).must(t)
		assert.ElementsMatch(t, want, page.Items, "search for %q", query)
		assert.Equal(t, len(want), page.Total, "search for %q", query)
	}
}

func (s *directorySuite) TestOtherSearchesIgnoreAccentsAndOrder() {
	searchesWords(s.T(), func(text string) tenant.Tenant { return s.addTenant(text, "") }, s.tenantList)
	searchesWords(s.T(), func(text string) rbac.Role { return s.addRole(s.home, text) },
		func(query string) list[rbac.Role] { return s.roleList(s.home, query) })
	searchesWords(s.T(), func(text string) rbac.Permission { return s.addPermission(s.home, text+":do") },
		func(query string) list[rbac.Permission] { return s.permissionList(s.home, query) })
	ada := s.addAccount(s.home, "ada@example.com")
	searchesWords(s.T(), func(text string) apikey.Key { return s.addKey(ada, text) },
		func(query string) list[apikey.Key] { return s.keyList(s.home, apikey.Filter{Query: query}) })
}

func (s *recordsSuite) TestApplicationSearchIgnoresAccentsAndOrder() {
	searchesWords(s.T(), func(text string) application.Application { return s.addApplication(s.home, text) },
		func(query string) list[application.Application] { return s.applicationList(s.home, query) })
}

func (s *directorySuite) TestAddressIsOneInEverySpelling() {
	for _, spellings := range [][]string{
		{"Max@müller.example", "max@XN--mller-kva.example", "max@mu\u0308ller.example"},
		{"eva@xn--mller-kva.xn--p1ai", "EVA@MÜLLER.РФ", "eva@müller.xn--p1ai"},
		{"zoe\u0308@example.com", "zoë@example.com"},
	} {
		owner, other := s.addAccount(s.home, spellings[0]), s.addAccount(s.home, strings.ReplaceAll(spellings[0], "@", "2@"))
		for _, email := range spellings {
			s.Equal(owner, got(s.Accounts.ReadByEmail(s.ctx(), s.home, email)).must(s.T()))
			s.Equal([]account.Account{owner}, got(s.Accounts.ListByEmail(s.ctx(), s.home, email)).must(s.T()))
			s.Equal(map[string]account.Account{text.Fold(email): owner}, got(s.Accounts.ReadByEmails(s.ctx(), s.home, []string{email})).must(s.T()))
			s.accountList(s.home, account.Filter{Query: email}).holds(s.T(), owner)
			s.fails(fault.NotFound, got(s.Accounts.ReadByEmail(s.ctx(), s.other, email)).err)

			other.Email = email
			s.fails(fault.Conflict, s.Accounts.Create(s.ctx(), newAccount(s.home, email)), s.save(other))
			s.Empty(got(s.Accounts.CreateMany(s.ctx(), []account.Account{newAccount(s.home, email)})).must(s.T()))
		}
		owner.Email = spellings[1]
		s.ok(s.save(owner))
	}
	s.addAccount(s.home, "plain@example.com")
	s.Len(got(s.Accounts.ListInternational(s.ctx(), s.home, firstPage())).must(s.T()).Items, 6)

	pair := []account.Account{newAccount(s.home, "new@müller.example"), newAccount(s.home, "new@xn--mller-kva.example")}
	s.Equal(map[string]bool{pair[0].ID: true}, got(s.Accounts.CreateMany(s.ctx(), pair)).must(s.T()))
}

func (s *directorySuite) TestAddressThatOnlyLooksAlikeFindsNobody() {
	for stored, other := range map[string]string{
		"zoë@example.com": "zoe@example.com", "max@müller.example": "max@muller.example", "max@straße.example": "max@strasse.example",
		"max@gmail.com": "max@ｇmail.com", "eva@gmail.com": "eva@xn--gmail-.com", "max@σοφός.example": "max@σοφόσ.example",
	} {
		s.addAccount(s.home, stored)
		s.fails(fault.NotFound, got(s.Accounts.ReadByEmail(s.ctx(), s.home, other)).err)
		s.Empty(got(s.Accounts.ReadByEmails(s.ctx(), s.home, []string{other})).must(s.T()))
	}
}

func (s *directorySuite) TestUsernameIsOneHoweverItsAccentsAreTyped() {
	zoe := newAccount(s.home, "zoe@example.com")
	zoe.Username = "zoe\u0308"
	s.putAccount(zoe)
	s.Equal(zoe, got(s.Accounts.ReadByUsername(s.ctx(), s.home, "ZOË")).must(s.T()))
	s.fails(fault.NotFound, got(s.Accounts.ReadByUsername(s.ctx(), s.home, "zoe")).err)
}

func (s *concurrencySuite) TestOneOfManyTakesAnAddressInAnySpelling() {
	s.oneWins(fault.Conflict, func(i int) error {
		return s.Accounts.Create(s.ctx(), newAccount(s.home, []string{"max@müller.example", "max@xn--mller-kva.example"}[i%2]))
	})
}
