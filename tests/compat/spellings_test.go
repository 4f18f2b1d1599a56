package compat

import (
	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

// addAccents stores text as the first release did: searchable only with its accents, and hashed as typed.
func (in *installation) addAccents() {
	const composed, decomposed = "crème brûlée du café", "cre\u0300me bru\u0302le\u0301e du cafe\u0301"
	s, tn := in.server, in.server.NewTenant()
	zoe := tn.NewAccountWith(J{"email": "z@bücher.example", "name": "Zoë Nguyễn", "password": decomposed})
	eva := tn.NewAccountWith(J{"email": "eva@xn--bcher-kva.example", "password": composed})
	tn.Post("rbac/roles", J{"name": "staff", "description": "Équipe du café"}).Is(201)
	tn.NewRelyingParty(J{"name": "Café Crème"})
	tn.Post(zoe.Path+"/apikeys", J{"name": "Überwachung"}).Is(201)

	in.afterUpgrade(func() {
		assert.Contains(in.t, tn.Get("activity?q=bucher").Pluck("action"), "account.created")
		for _, query := range []string{"Überwachung", "uberwachung+bucher"} {
			assert.Equal(in.t, []string{"apikey.created"}, tn.Get("activity?q="+query).Pluck("action"), query)
		}
		assert.Equal(in.t, []string{zoe.ID}, tn.Get("accounts?q=nguyen+zoe").Pluck("id"))
		assert.Equal(in.t, []string{zoe.Email, eva.Email}, tn.Get("accounts?q=bucher").Pluck("email"))
		assert.Equal(in.t, []string{"staff"}, tn.Get("rbac/roles?q=cafe+equipe").Pluck("name"))
		assert.Equal(in.t, []string{"Café Crème"}, tn.Get("applications?q=creme").Pluck("name"))
		assert.Equal(in.t, []string{in.tenant.ID}, s.Admin().Get(harness.Tenants+"?q=sons").Pluck("id"))
		for _, password := range []string{composed, decomposed} {
			s.SignIn(tn.ID, "z@xn--bcher-kva.example", password).Validate().Has(J{"accountId": zoe.ID})
			s.SignIn(tn.ID, "eva@bücher.example", password).Validate().Has(J{"accountId": eva.ID})
		}
	})
}

// addTwins makes two accounts for one address, which only the first release allows.
func (in *installation) addTwins() {
	const punycode, reset = "max@xn--mller-kva.example", "walnut harbour lantern "
	s, tn := in.server, in.server.NewTenant()
	passwords := []string{harness.Password, newPassword}
	twins := []harness.Account{
		tn.NewAccountWith(J{"email": "max@müller.example", "password": passwords[0]}),
		tn.NewAccountWith(J{"email": punycode, "password": passwords[1]}),
	}

	in.afterUpgrade(func() {
		assert.Regexp(in.t, `warn +accounts .*(`+twins[0].ID+`.*`+twins[1].ID+`|`+twins[1].ID+`.*`+twins[0].ID+`)`,
			s.Node(Env{"PUBLIC_URL": s.URL()}).Run("doctor").Stdout)
		browser := tn.Person(punycode)
		browser.Post("authenticate/logon/request", nil).Is(200)
		browser.Post("accounts/forgot", nil).Is(204)
		for i, twin := range twins {
			self, inbox := J{"accountId": twin.ID}, s.Inbox(twin.Email)
			s.SignIn(tn.ID, punycode, passwords[i]).Validate().Has(self)
			s.Session(tn.ID, browser.TryCode(inbox.Code())).Validate().Has(self)
			body := inbox.Link("ft=").Body()
			body["email"], body["password"] = punycode, reset+twin.ID
			browser.Post("accounts/reset", body).Is(204)
			s.SignIn(tn.ID, punycode, reset+twin.ID).Validate().Has(self)
			tn.Patch(twin.Path, J{"name": "Max"}).Is(204)
			tn.Get(twin.Path).Has(J{"email": twin.Email, "name": "Max"})
		}
		tn.Delete(twins[1].Path).Is(204)
		tn.Post("accounts", J{"email": punycode}).Problem(409)
	})
}
