package api

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestOpeningALinkSpendsNothingAndItsButtonDoes(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant().Open()
	ada := tn.Person(harness.Unique("ada") + "+a&b@example.com")
	follow := func(link harness.Link, form Form) {
		for range 2 {
			s.Visitor().Get(link.RequestURI()).Is(200)
		}
		s.Visitor().Submit(link, form).Is(303)
		s.Visitor().Submit(link, form).Is(400)
	}
	link := ada.Register()
	assert.Contains(t, s.Visitor().Get(link.RequestURI()).Body, "/public/not-me")
	s.Visitor().Get(ada.Inbox.All()[0].Link("/public/not-me").RequestURI()).Is(200)
	follow(link, nil)
	ada.Try(harness.Password).Is(200)

	link = ada.Forgot()
	s.Visitor().Submit(link, Form{"password": "short"}).Is(400)
	follow(link, Form{"password": newPassword})
	ada.Try(newPassword).Is(200)

	ada.Post("authenticate/logon/request", nil).Is(200)
	mail := ada.Inbox.Next("code")
	s.Visitor().Get("/public/login?" + Form{"tenant": tn.ID, "email": ada.Email, "lc": mail.Code()}.Encode()).Is(200)
	ada.TryCode(mail.Code()).Is(200)
}

func TestLinkSubmittedTwiceAtOnceWorksOnce(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		ada := s.NewTenant().Open().Newcomer()
		once := func(call func(int) *harness.Reply) {
			assert.Equal(t, map[int]int{204: 1, 400: 3}, harness.Statuses(harness.Together(4, call)))
		}
		link := ada.Register()
		once(func(int) *harness.Reply { return ada.Verify(link) })
		link = ada.Forgot()
		once(func(int) *harness.Reply { return ada.Reset(link, newPassword) })
	})
}

func TestLinksAndCodesDieWithAChangeToTheAccount(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn := s.NewTenant()
		andBack := func(away, back string) func(harness.Account) {
			return func(a harness.Account) {
				tn.Put("accounts/"+away, harness.With(a.Ref(), "email", "moved-"+a.Email)).Is(204)
				tn.Put("accounts/"+back, harness.With(a.Ref(), "email", a.Email)).Is(204)
			}
		}
		for name, change := range map[string]func(harness.Account){
			"disabled":         func(a harness.Account) { tn.Put("accounts/disable", a.Ref()).Is(204) },
			"enabled again":    andBack("disable", "enable"),
			"restored":         andBack("deactivate", "restore"),
			"moved and back":   andBack("email", "email"),
			"another password": func(a harness.Account) { tn.Patch(a.Path, J{"password": wrongPassword}).Is(204) },
		} {
			account := tn.NewAccount()
			ada := account.Owner()
			link, code := ada.Forgot(), ada.RequestCode()
			change(account)
			assert.Equal(t, 400, ada.TryCode(code).Status, name)
			assert.Equal(t, 400, ada.Reset(link, newPassword).Status, name)
		}
	})
}

func TestLinkIsRefusedWhenReplacedExpiredOrOfAnotherKind(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn := s.NewTenant().Open()
		ada := tn.Newcomer()
		replaced := ada.Register()
		ada.Post("accounts/resend", nil).Is(204)
		verification, reset, code := ada.Inbox.Link("vt="), ada.Forgot(), ada.RequestCode()
		ada.Verify(replaced).Problem(400)
		ada.Verify(reset).Problem(400)
		ada.Reset(verification, newPassword).Problem(400)
		tn.NewAccount().Owner().Post("accounts/reset", J{"token": reset.Body()["token"], "password": newPassword}).Problem(400)

		_, err := s.DB().ExecContext(t.Context(), "UPDATE tickets SET expires = 1 WHERE tenant_id = $1", tn.ID)
		require.NoError(t, err)
		ada.Verify(verification).Problem(400)
		ada.Reset(reset, newPassword).Problem(400)
		ada.TryCode(code).Problem(400)
	})
}

func TestVerifyingNeverEnablesAnAccount(t *testing.T) {
	harness.EachServer(t, func(_ *testing.T, s *Server) {
		tn := s.NewTenant().Open()
		ada := tn.Newcomer()
		link := ada.Register()
		id := tn.Get("accounts").One().Str("id")
		tn.Put("accounts/disable", J{"accountId": id}).Is(204)
		ada.Post("accounts/verify", J{"token": ""}).Problem(400)
		ada.Verify(link).Problem(400)
		tn.Get("accounts/" + id).Has(J{"isEnabled": false, "isVerified": false})
	})
}

func TestLinksLeadToATenantsOwnPages(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant().Open()
	for _, name := range []string{"VERIFICATION_URL", "FORGOT_PASSWORD_URL", "MAGIC_URL"} {
		tn.Put("settings/"+name, J{"value": "javascript:alert(1)"}).Problem(400)
		tn.Set(name, "https://app.example.com/"+name+"?lang=en")
	}
	ada := tn.Newcomer()
	verification, reset := ada.Register(), ada.Forgot()
	ada.Post("authenticate/logon/request", nil).Is(200)
	for name, link := range map[string]harness.Link{"VERIFICATION_URL": verification, "FORGOT_PASSWORD_URL": reset, "MAGIC_URL": ada.Inbox.Link("lc=")} {
		assert.Equal(t, []string{"app.example.com", "/" + name, "en", tn.ID, ada.Email},
			[]string{link.Host, link.Path, link.Query().Get("lang"), link.Query().Get("tenant"), link.Query().Get("email")})
	}
	ada.Verify(verification).Is(204)
	assert.Equal(t, "/public/reset", s.NewTenant().NewAccount().Owner().Forgot().Path)
}

func TestInvitedPersonChoosesAPasswordAndHoldsTheRoles(t *testing.T) {
	harness.EachServer(t, func(_ *testing.T, s *Server) {
		tn := s.NewTenant()
		ada := tn.Newcomer()
		invitation := J{"email": ada.Email, "name": "Ada", "roles": []string{"tenant_admin"}}
		manager := tn.NewAccount(tn.NewRole("manager", "accounts:manage")).SignIn()
		manager.Post("invitations", invitation).Problem(403)
		tn.Post("invitations", invitation).Is(201)
		first := ada.Inbox.Link("/public/invitation")
		manager.Post("invitations", J{"email": ada.Email}).Problem(403)
		tn.Post("invitations", invitation).Is(201)

		password := Form{"password": newPassword}
		s.Visitor().Submit(first, password).Is(400)
		s.Visitor().Submit(ada.Inbox.Link("/public/invitation"), password).Is(303)
		s.SignIn(tn.ID, ada.Email, newPassword).Get("activity").Is(200)
		tn.Post("invitations", invitation).Problem(409)
	})
}

func TestMailIsLimitedByAddressAndByClient(t *testing.T) {
	harness.EachSQL(t, func(t *testing.T, store *Store) {
		s := store.Start(t, harness.Proxied, Env{"MAILS_PER_ADDRESS": "3", "MAILS_PER_CLIENT": "4"})
		tn := s.NewTenant().Open()
		tn.NewAccountWith(J{"email": "known@example.com"})
		for _, name := range []string{"known", "unknown"} {
			tn.Person(name+"@example.com").Post("accounts/forgot", nil).Is(204)
			tn.Person(name+"+1@example.com").Post("accounts", J{"password": newPassword}).Is(201)
			s.NewTenant().Person(name+"@EXAMPLE.com").Post("accounts/resend", nil).Is(204)
			for _, route := range []string{"accounts/forgot", "accounts/resend", "authenticate/logon/request"} {
				reply := tn.Person(name+"@example.com").Post(route, nil)
				reply.Problem(429)
				assert.NotEmpty(t, reply.Header.Get("Retry-After"))
			}
			tn.Person(name+"+2@example.com").Post("accounts", J{"password": newPassword}).Problem(429)
			tn.Post("invitations", J{"email": name + "+3@example.com"}).Problem(429)
		}
		assert.Len(t, tn.Get("accounts").List(), 3)

		eager := tn.Newcomer()
		for range 4 {
			eager.Post("accounts/forgot", J{"email": tn.Newcomer().Email}).Is(204)
		}
		eager.Post("accounts/forgot", nil).Problem(429)
		tn.Person(eager.Email).Post("accounts/forgot", nil).Is(204)
	})
}
