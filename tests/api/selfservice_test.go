package api

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestNewcomerRegistersVerifiesSignsInAndResets(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn := s.NewTenant().Open()
		ada := tn.Person(harness.Unique("ada") + "+billing@example.com")
		verification := ada.Register()
		ada.Try(harness.Password).Problem(400, "verif")
		assert.NotContains(t, ada.Try(wrongPassword).Is(400).Body, "verif")
		ada.Verify(verification).Is(204)
		ada.Verify(verification).Problem(400)

		byPassword := s.Session(tn.ID, ada.Try(harness.Password))
		byCode := s.Session(tn.ID, ada.TryCode(ada.RequestCode()))
		byCode.Works()
		var key string
		ada.Post("apikeys", J{"accessToken": byCode.Access, "name": "nightly-job"}).Is(201).Decode(&key)

		reset := ada.Forgot()
		ada.Reset(reset, "short").Problem(400, "password")
		ada.Reset(reset, newPassword).Is(204)
		byPassword.IsRefused()
		byCode.IsRefused()
		ada.Try(harness.Password).Problem(400)
		ada.Try(newPassword).Is(200)
		ada.Inbox.Next("nightly-job")
		tn.As(key).Get("me").Is(200)

		records := s.Log() + tn.Get("activity?size=1000").Is(200).Body
		for _, link := range []harness.Link{verification, reset} {
			assert.Equal(t, ada.Email, link.Query().Get("email"))
			assert.True(t, strings.HasPrefix(link.String(), s.PublicURL()+"/public/"), link)
			assert.NotContains(t, records, link.Body().Str("token"))
		}
	})
}

func TestRegistrationIsClosedUntilATenantOpensIt(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn, password := s.NewTenant(), J{"password": harness.Password}
	s.NewTenant().Open()
	tn.Newcomer().Post("accounts", password).Problem(403, "SELF_REGISTRATION")
	tn.Open().Newcomer().Post("accounts", password).Is(201)
	tn.Newcomer().Post("accounts", J{"password": "short"}).Problem(400, "password")
	tn.Newcomer().Post("accounts", nil).Problem(400, "password")
	tn.Delete("settings/SELF_REGISTRATION").Is(204)
	tn.Newcomer().Post("accounts", password).Problem(403)
}

func TestSystemTenantStaysClosedAndKeepsItsOwnPages(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Start(t, Env{"SELF_REGISTRATION": "true", "FORGOT_PASSWORD_URL": "https://app.example.com/reset"})
	s.Tenant(system).Newcomer().Post("accounts", J{"password": harness.Password}).Problem(403)
	root := s.Tenant(system).Person(harness.AdminEmail)
	assert.Equal(t, "/public/reset", root.Forgot().Path)
	root.Call("PUT", "accounts/delete", J{"accessToken": s.SignIn(system, root.Email, harness.AdminPassword).Access}).Problem(409, "admin")

	ada := s.Tenant("").Newcomer()
	assert.Equal(t, "default", ada.Register().Query().Get("tenant"))
	assert.Equal(t, "app.example.com", ada.Forgot().Host)
}

func TestAddressIsOneAccountInAnySpelling(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn := s.NewTenant().Open()
		ada := tn.Person(harness.Unique("Ada") + "@Example.com")
		link := ada.Register()
		ada.Email = " " + strings.ToLower(ada.Email) + " "
		ada.Post("accounts/verify", J{"token": link.Body()["token"]}).Is(204)
		ada.Try(harness.Password).Is(200)
		ada.Call("PUT", "accounts/reset", J{"token": ada.Forgot().Body()["token"], "password": newPassword}).Is(204)
		ada.Post("accounts", J{"password": harness.Password}).Problem(409)
		ada.Try(newPassword).Is(200)
		assert.Len(t, tn.Get("accounts").List(), 1)
	})
}

func TestStrangersPasswordDiesWhenTheOwnerProvesTheAddress(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn := s.NewTenant().Open()
		for way, prove := range map[string]func(harness.Person){
			"code":  func(p harness.Person) { p.TryCode(p.RequestCode()).Is(200) },
			"reset": func(p harness.Person) { p.Reset(p.Forgot(), newPassword).Is(204) },
			"invitation": func(p harness.Person) {
				tn.Post("invitations", J{"email": p.Email}).Is(201)
				s.Visitor().Submit(p.Inbox.Link("/public/invitation"), Form{"password": newPassword}).Is(303)
			},
			"not me": func(p harness.Person) { s.Visitor().Submit(p.Inbox.All()[0].Link("/public/not-me"), nil).Is(200) },
		} {
			owner := tn.Newcomer()
			link := owner.Register()
			prove(owner)
			assert.Equal(t, 400, owner.Verify(link).Status, way)
			assert.Equal(t, owner.Try(wrongPassword).Problem(400)["detail"], owner.Try(harness.Password).Problem(400)["detail"], way)
		}
	})
}

func TestCodeWorksOnceAndWrongOnesLockWithPasswords(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		ada := s.NewTenant().NewAccount().Owner()
		replaced, code := ada.RequestCode(), ada.RequestCode()
		ada.TryCode(replaced).Problem(400)
		assert.Equal(t, map[int]int{200: 1, 400: 2}, harness.Statuses(harness.Together(3, func(int) *harness.Reply { return ada.TryCode(code) })))

		ada.Try(harness.Password).Is(200)
		code = ada.RequestCode()
		for range 3 {
			ada.TryCode(replaced).Problem(400)
			ada.Try(wrongPassword).Problem(400)
		}
		ada.TryCode(code).Problem(400, "locked")
		ada.Try(harness.Password).Problem(400, "locked")
	})
}

func TestKnownAndUnknownAddressesGetTheSameAnswers(t *testing.T) {
	t.Parallel()
	tn := harness.SQLite.Shared(t).NewTenant().Open()
	disabled, unverified, unknown := tn.NewAccount(), tn.Newcomer(), tn.Newcomer()
	tn.Put("accounts/disable", disabled.Ref()).Is(204)
	unverified.Register()
	known := []harness.Person{tn.NewAccount().Owner(), disabled.Owner(), unverified}
	fields := J{"password": wrongPassword, "code": "000000", "token": "made-up"}
	for route, status := range map[string]int{
		"accounts/forgot": 204, "accounts/resend": 204, "authenticate/logon/request": 200,
		"authenticate": 400, "authenticate/code": 400, "accounts/verify": 400, "accounts/reset": 400,
	} {
		answer := func(p harness.Person) any {
			reply := p.Post(route, fields).Is(status)
			return strings.ReplaceAll(reply.Body, reply.Header.Get("X-Request-Id"), "")
		}
		want := answer(unknown)
		for _, p := range known {
			assert.Equal(t, want, answer(p), route)
		}
	}
	known[0].Inbox.Next("ft=")
	assert.Empty(t, append(unknown.Inbox.All(), disabled.Owner().Inbox.All()...))
}

func TestOwnPasswordChangeEndsOtherSessionsAndIsAnnounced(t *testing.T) {
	t.Parallel()
	account := harness.SQLite.Shared(t).NewTenant().NewAccount()
	ada, this, other := account.Owner(), account.SignIn(), account.SignIn()
	ada.Call("PUT", "accounts/password", J{"accessToken": this.Access, "newPassword": "short"}).Problem(400, "newPassword")
	ada.Call("PUT", "accounts/password", J{"accessToken": this.Access, "newPassword": newPassword}).Is(204)
	this.Works()
	other.IsRefused()
	ada.Try(newPassword).Is(200)
	ada.Inbox.Next("password")
}

func TestNewAddressCountsOnceVerifiedAndTheOldOneIsTold(t *testing.T) {
	harness.EachServer(t, func(_ *testing.T, s *Server) {
		tn := s.NewTenant()
		account, moved := tn.NewAccount(), tn.Newcomer()
		ada, token := account.Owner(), J{"accessToken": account.SignIn().Access}
		tn.NewAccount().Owner().Call("PUT", "accounts/email", token).Problem(409)
		moved.Call("PUT", "accounts/email", token).Is(204)
		ada.Try(harness.Password).Is(200)
		moved.Try(harness.Password).Problem(400)

		moved.Verify(moved.Inbox.Link("vt=")).Is(204)
		moved.Try(harness.Password).Is(200)
		ada.Try(harness.Password).Problem(400)
		ada.Inbox.Next(moved.Email)

		rival := tn.Newcomer()
		rival.Call("PUT", "accounts/email", token).Is(204)
		tn.NewAccountWith(J{"email": rival.Email})
		rival.Verify(rival.Inbox.Link("vt=")).Problem(409)
	})
}

func TestPeopleManageOnlyTheirOwnKeysAndAccount(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn := s.NewTenant()
		account, other := tn.NewAccount(), tn.NewAccount()
		ada, session, othersKey := account.Owner(), account.SignIn(), other.NewKey()
		token := J{"accessToken": session.Access}
		var key string
		ada.Post("apikeys", harness.With(token, "name", "mine")).Is(201).Decode(&key)
		assert.NotContains(t, ada.Post("apikeys/list", token).Body, key)
		ada.Post("apikeys", J{"accessToken": key, "name": "bred"}).Problem(400)

		ada.Call("DELETE", "apikeys/"+tn.Get(othersKey.Path).Obj().Str("keyPrefix"), token).Is(204)
		othersKey.Get("me").Is(200)
		ada.Call("DELETE", "apikeys/"+ada.Post("apikeys/list", token).One().Str("keyPrefix"), token).Is(204)
		tn.As(key).Get("me").Problem(401)

		other.Owner().Call("PUT", "accounts/delete", token).Problem(400, "email")
		ada.Call("PUT", "accounts/delete", token).Is(204)
		session.IsRefused()
		tn.Get(account.Path).Has(J{"isDeleted": true})
		tn.Get(other.Path).Has(J{"isDeleted": false})
	})
}

func TestOldSignInNeedsThePasswordForOwnChanges(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	for pattern, done := range map[string]int{
		"PUT accounts/password": 204, "PUT accounts/email": 204, "PUT accounts/delete": 204, "POST apikeys": 201,
	} {
		account := tn.NewAccount()
		ada, fields := account.Owner(), J{"accessToken": account.SignIn().Access, "newPassword": newPassword, "name": "key"}
		if pattern == "PUT accounts/email" {
			ada = tn.Newcomer()
		}
		_, err := s.DB().ExecContext(t.Context(), "UPDATE sessions SET signed_in = signed_in - $1 WHERE account_id = $2", time.Hour.Milliseconds(), account.ID)
		require.NoError(t, err)
		method, route, _ := strings.Cut(pattern, " ")
		for password, status := range map[string]int{"": 403, wrongPassword: 400} {
			ada.Call(method, route, harness.With(fields, "currentPassword", password)).Problem(status, "password")
		}
		ada.Call(method, route, harness.With(fields, "currentPassword", harness.Password)).Is(done)
	}
}

func TestNothingOfOneTenantCountsInAnotherWithTheSameAddress(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		account, b := s.NewTenant().NewAccount(), s.NewTenant()
		ada, twin := account.Owner(), b.NewAccountWith(J{"email": account.Email}).Owner()
		fields := J{
			"accessToken": account.SignIn().Access, "token": ada.Forgot().Body()["token"],
			"password": newPassword, "newPassword": newPassword, "name": "key",
		}
		twin.TryCode(ada.RequestCode()).Problem(400)
		before := harness.Snapshot(b)
		for _, route := range []string{"password", "email", "delete", "reset"} {
			twin.Call("PUT", "accounts/"+route, fields).Problem(400)
		}
		twin.Post("apikeys", fields).Problem(400)
		twin.Post("apikeys/list", fields).Problem(400)
		twin.Call("DELETE", "apikeys/any", fields).Problem(400)
		assert.Equal(t, before, harness.Snapshot(b))
	})
}
