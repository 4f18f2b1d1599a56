package storetest

import (
	"fmt"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

func (s *directorySuite) TestCreateManyStoresWholeAccountsAndPassesOverTakenOnes() {
	s.addRole(s.home, "editor")
	s.addPermission(s.home, "docs:read")
	grant := roleGrant("editor")
	grant.Expires = new(at(time.Hour))
	ada := newAccount(s.home, "ada@example.com")
	ada.Username = "ada"
	s.putAccount(ada)
	bob, cy := newAccount(s.home, "Bob@Example.com", grant), newAccount(s.home, "cy@example.com", permissionGrant("docs:read"))
	bob.Username, bob.Name, bob.PasswordHash, bob.Links = "Bob", "Bob 山田", "a hash", []account.Link{{Provider: "github", Subject: "1"}}
	sameID, sameUsername := newAccount(s.home, "id@example.com"), newAccount(s.home, "name@example.com", grant)
	sameID.ID, sameUsername.Username = ada.ID, "ADA"

	many := []account.Account{newAccount(s.home, "ADA@example.com", grant), bob, sameID, sameUsername, newAccount(s.home, "bob@example.com"), cy}
	s.Equal(map[string]bool{bob.ID: true, cy.ID: true}, got(s.Accounts.CreateMany(s.ctx(), many)).must(s.T()))
	s.addAccount(s.other, "elsewhere@example.com")
	asked := []string{"ADA@example.com", "bob@example.com", cy.Email, sameID.Email, sameUsername.Email, "elsewhere@example.com", "%"}
	s.Equal(map[string]account.Account{ada.Email: ada, "bob@example.com": bob, cy.Email: cy}, got(s.Accounts.ReadByEmails(s.ctx(), s.home, asked)).must(s.T()))

	s.Empty(got(s.Accounts.CreateMany(s.ctx(), nil)).must(s.T()))
	s.Empty(got(s.Accounts.ReadByEmails(s.ctx(), s.home, nil)).must(s.T()))
	s.fails(fault.NotFound, got(s.Accounts.CreateMany(s.ctx(), []account.Account{newAccount(s.home, "dee@example.com", roleGrant("unknown"))})).err)
}

func (s *crowdSuite) TestBulkCallsTakeMoreThanOneStatementHolds() {
	const size = 512 + 64 + 8 + 1
	many, emails, want := make([]account.Account, size), make([]string, size), map[string]account.Account{}
	for i := range many {
		emails[i] = fmt.Sprintf("user%d@example.com", i)
		many[i] = newAccount(s.home, emails[i])
		want[emails[i]] = many[i]
	}
	s.Len(got(s.Accounts.CreateMany(s.ctx(), many)).must(s.T()), size)
	s.Equal(want, got(s.Accounts.ReadByEmails(s.ctx(), s.home, emails)).must(s.T()))
}
