package storetest

import (
	"errors"
	"fmt"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/apikey"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/core/tenant"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
)

// losesNoUpdate lengthens one field of a model from many calls at once.
func losesNoUpdate[T any](f *fixture, field func(*T) *string, update func(change func(T) (T, error)) (T, error)) {
	f.T().Helper()
	grow := func(by string) (string, error) {
		model, err := update(func(model T) (T, error) {
			*field(&model) += by
			return model, nil
		})
		return *field(&model), err
	}
	before := got(grow("")).must(f.T())
	f.allSucceed(func(int) error { return got(grow("+")).err })
	f.Equal(before+strings.Repeat("+", racers), got(grow("")).must(f.T()))
}

func (s *concurrencySuite) TestNoTenantUpdateIsLost() {
	losesNoUpdate(&s.fixture, func(t *tenant.Tenant) *string { return &t.Description },
		func(change func(tenant.Tenant) (tenant.Tenant, error)) (tenant.Tenant, error) {
			return s.Tenants.Update(s.ctx(), s.home, change)
		})
}

func (s *concurrencySuite) TestNoAccountUpdateIsLost() {
	ada := s.addAccount(s.home, "ada@example.com")
	losesNoUpdate(&s.fixture, func(a *account.Account) *string { return &a.Name },
		func(change func(account.Account) (account.Account, error)) (account.Account, error) {
			return s.Accounts.Update(s.ctx(), s.home, ada.ID, change)
		})
}

func (s *concurrencySuite) TestNoKeyUpdateIsLost() {
	key := s.addKey(s.addAccount(s.home, "ada@example.com"), "deploy")
	losesNoUpdate(&s.fixture, func(k *apikey.Key) *string { return &k.Name },
		func(change func(apikey.Key) (apikey.Key, error)) (apikey.Key, error) {
			return s.APIKeys.Update(s.ctx(), s.home, key.ID, change)
		})
}

func (s *concurrencySuite) TestNoPermissionOfARoleOrAccountIsLost() {
	s.addRole(s.home, "editor")
	ada, keys := s.addAccount(s.home, "ada@example.com"), make([]string, racers)
	for i := range keys {
		keys[i] = s.addPermission(s.home, fmt.Sprintf("thing%03d:do", i)).Key()
	}
	s.allSucceed(func(i int) error {
		_, err := s.Roles.Update(s.ctx(), s.home, "editor", func(r rbac.Role) (rbac.Role, error) {
			r.Permissions = append(r.Permissions, keys[i])
			return r, nil
		})
		return errors.Join(err, got(s.Grants.Create(s.ctx(), s.home, ada.ID, permissionGrant(keys[i]))).err)
	})
	s.Equal(keys, s.role(s.home, "editor").Permissions)
	s.Equal(keys, s.reread(ada).Permissions())
}

func (s *concurrencySuite) TestOneOfManyTakesAName() {
	name := ident.New()
	s.oneWins(fault.Conflict, func(int) error { return s.Tenants.Create(s.ctx(), newTenant(name, "")) })
	s.oneWins(fault.Conflict, func(int) error { return s.Roles.Create(s.ctx(), newRole(s.home, name)) })
	s.oneWins(fault.Conflict, func(i int) error {
		return s.Accounts.Create(s.ctx(), newAccount(s.home, []string{"ada@example.com", "ADA@example.com"}[i%2]))
	})
	s.Equal(1, s.accountTotal(""))
}

func (s *concurrencySuite) TestOneOfManyMakesAndEndsAGrant() {
	s.addRole(s.home, "editor")
	ada := s.addAccount(s.home, "ada@example.com")
	s.oneIsTold(func() (bool, error) { return s.Grants.Create(s.ctx(), s.home, ada.ID, roleGrant("editor")) })
	s.oneIsTold(func() (bool, error) {
		return s.Grants.Delete(s.ctx(), s.home, ada.ID, authz.RoleGrant, "editor", at(0))
	})
}

func (s *concurrencySuite) TestTotalsStayRightUnderSimultaneousChanges() {
	s.allSucceed(func(i int) error {
		a := newAccount(s.home, ident.New()+"@example.com")
		created := s.Accounts.Create(s.ctx(), a)
		if i%4 == 0 {
			return errors.Join(created, s.Accounts.Delete(s.ctx(), s.home, a.ID))
		}
		a.Enabled = i%4 != 1
		return errors.Join(created, s.save(a))
	})
	s.Equal(racers*3/4, s.accountTotal(""))
	s.Equal(racers/2, s.accountTotal(account.Active))
	s.Equal(racers/4, s.accountTotal(account.Disabled))
}

func (s *concurrencySuite) TestRoleDeletedWhileBeingGrantedKeepsNoHolder() {
	s.addRole(s.home, "editor")
	for _, err := range race(func(i int) error {
		if i == racers/2 {
			return s.Roles.Delete(s.ctx(), s.home, "editor")
		}
		return s.Accounts.Create(s.ctx(), newAccount(s.home, ident.New()+"@example.com", roleGrant("editor")))
	}) {
		s.True(err == nil || fault.Is(err, fault.NotFound), "%v", err)
	}
	s.addRole(s.home, "editor")
	s.accountList(s.home, account.Filter{Role: "editor"}).holds(s.T())
}
