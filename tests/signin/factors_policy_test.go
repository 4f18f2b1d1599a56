package signin

import (
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

const (
	mustEnrol    = "second-factor-enrolment-required"
	factorNotice = "How you sign in has changed"
)

func TestTenantRequiresAFactorOfItsAdminsOrOfEveryone(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	admin, member := tn.NewAccount("tenant_admin"), tn.NewAccount()
	helper := tn.NewAccount(tn.NewRole("helpdesk", "accounts:manage"))
	open := admin.SignIn()

	tn.Set(requireFactor, "admins")
	harness.RefusedAs(t, mustEnrol, admin.Try(harness.Password), s.PublicURL(), tn.ID)
	harness.RefusedAs(t, mustEnrol, helper.Try(harness.Password))
	member.SignIn()
	open.Works()

	tn.Set(requireFactor, "everyone")
	harness.RefusedAs(t, mustEnrol, member.Try(harness.Password))
	harness.RefusedAs(t, "wrong-credentials", member.Try(wrongPassword))
	s.NewTenant().NewAccount("tenant_admin").SignIn()
}

func TestRequiredFactorIsEnrolledBeforeAnythingElseAndOnlyOnce(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		e, _ := waysIn["console password"].ready(s, false)
		e.tenant.Set(requireFactor, "admins")
		v, rival := e.pending(t, "2fa-enrol"), e.pending(t, "2fa-enrol")
		app, rivalApp := v.Get("/gui/2fa-enrol").Authenticator(), rival.Get("/gui/2fa-enrol").Authenticator()

		e.comesTo(t, turnedAway, rival.Copy().Verify(rivalApp.Code(0)))
		e.comesTo(t, turnedAway, v.Post("/gui/2fa-enrol", app.Confirmation(app.Wrong())))
		e.comesTo(t, turnedAway, v.Post("/gui/2fa-enrol", rivalApp.Confirmation(rivalApp.Code(0))))
		harness.SentToSignIn(t, v.Get("/gui/my-account"))

		late := e.pending(t, "2fa-enrol")
		lateApp := late.Get("/gui/2fa-enrol").Authenticator()
		assert.Len(t, v.Post("/gui/2fa-enrol", app.Confirmation(app.Code(0))).RecoveryCodes(), 10)
		v.Get("/gui/users").Is(200)
		harness.PageSays(t, "start again", late.Post("/gui/2fa-enrol", lateApp.Confirmation(lateApp.Code(0))))
		harness.SentToSignIn(t, late.Get("/gui/users"))
		e.withOTP(app.Code(1)).Is(200)
	})
}

func TestRequiredLastFactorStaysAndAPasswordCannotAddAnother(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	e := newEntrant(s)
	app := e.console.AddAuthenticator()
	e.tenant.Set(requireFactor, "admins")
	harness.PageSays(t, "your last", e.console.Own("totp/remove", nil))
	s.Session(e.tenant.ID, e.withOTP(app.Code(1))).Delete(e.account.Path+"/factors").Problem(409, "your last")

	passkey := e.console.AddPasskey()
	e.console.Own("totp/remove", nil).Is(200)
	harness.PageSays(t, "your last", e.console.Own("passkeys/"+passkey.ID+"/delete", nil))
	v := e.pending(t, "2fa-verify")
	harness.PageSays(t, "start again", v.Get("/gui/2fa-enrol"))
	passkey.SignIn(v).Is(200)
	v.Get("/gui/users").Is(200)
}

func TestFirstAdminEnrolsWhereTheInstallationRequiresIt(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Start(t, harness.NoFirstAdmin, Env{requireFactor: "admins"})
	harness.Eventually(t, "the set-up link", func() bool { return s.Output() != "" })
	v, token := s.Visitor(), harness.Printed(t, s.Output(), `/gui/setup\?token=(\S+)`)[0]
	reply := v.Post("/gui/setup", Form{"token": token, "email": harness.AdminEmail, "password": harness.AdminPassword})
	assert.Equal(t, "/gui/2fa-enrol", reply.Is(303).Location())
	harness.SentToSignIn(t, v.Get("/gui/tenants"))
}

func TestMagicLinkIsPerAccountAndWorksOnce(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		e := newEntrant(s)
		other := e.tenant.NewAccount("tenant_admin").Owner()
		e.console.Own("magic-link/on", nil).Is(200)
		answer := func(email string) string {
			return strings.NewReplacer(email, "", url.QueryEscape(email), "").Replace(s.Visitor().AskForLink(e.tenant.ID, email).Is(200).Body)
		}
		unknown := answer("nobody@example.com")
		assert.Equal(t, unknown, answer(other.Email))
		assert.Equal(t, unknown, answer(e.Email))
		replaced := e.Inbox.Link("/gui/magic-link-login/verify")
		assert.NotContains(t, e.tenant.Get("email/outbox").Is(200).Body, other.Email)
		assert.Contains(t, e.tenant.Get("email/outbox").Body, e.Email)

		dead := func(link harness.Link) {
			t.Helper()
			v := s.Visitor()
			harness.PageSays(t, "not valid", v.Get(link.RequestURI()))
			harness.PageSays(t, "not valid", v.Post(link.Path, Form{"token": link.Query().Get("token")}))
			harness.SentToSignIn(t, v.Get("/gui/users"))
		}
		link, v := e.MagicLink(), s.Visitor()
		dead(replaced)
		for range 2 {
			v.Get(link.RequestURI()).Is(200)
		}
		harness.SentToSignIn(t, v.Get("/gui/users"))
		v.Submit(link, nil).Is(303)
		v.Get("/gui/users").Is(200)
		dead(link)

		link = e.MagicLink()
		e.expireOneTimeTokens(t)
		dead(link)
		link = e.MagicLink()
		e.console.Own("magic-link/off", nil).Is(200)
		dead(link)
	})
}

func TestClientMayAskForThreeLinksAndBeginTenPasskeySignIns(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn, v := s.NewTenant(), s.Visitor()
	for allowed, call := range map[int]func(harness.Visitor) *harness.Reply{
		3:  func(v harness.Visitor) *harness.Reply { return v.AskForLink(tn.ID, tn.Newcomer().Email) },
		10: func(v harness.Visitor) *harness.Reply { return v.Post("/gui/passkey-login/begin", nil) },
	} {
		for range allowed {
			call(v).Is(200)
		}
		assert.NotEmpty(t, call(v).Is(429).Header.Get("Retry-After"))
		call(s.Visitor()).Is(200)
	}
}

func TestAdminResetsFactorsAndDeletesPasskeys(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		e := newEntrant(s)
		e.console.AddAuthenticator()
		e.console.Own("mailed-codes/on", nil).Is(200)
		passkey := e.console.AddPasskey()
		factors, passkeyPath := e.account.Path+"/factors", e.account.Path+"/passkeys/"+passkey.ID

		helper := e.tenant.NewAccount(e.tenant.NewRole("helpdesk", "accounts:manage")).SignIn()
		helper.Delete(factors).Problem(403)
		helper.Delete(passkeyPath).Problem(403)
		harness.RefusedAs(t, factorMissing, e.Try(harness.Password))

		admin := e.tenant.NewAccount("tenant_admin")
		admin.Console().HTMX().Post("/gui/users/"+e.account.ID+"/reset-factors", nil).Is(200)
		e.factors().Has(J{"totp": false, "mailedCodes": false, "recoveryCodes": 0})
		e.Inbox.Next("An admin removed")
		harness.Match(t, e.tenant.Get("activity?action=factor.reset").One(), J{"actor": J{"id": admin.ID}})
		e.account.SignIn()
		passkey.SignIn(s.Visitor()).Is(200)

		e.tenant.Set(requireFactor, "admins").Delete(passkeyPath).Is(204)
		harness.PageSays(t, "not accepted", passkey.SignIn(s.Visitor()))
		harness.RefusedAs(t, mustEnrol, e.Try(harness.Password))
	})
}

func TestOnlyPasskeyOfAnAccountWithNoPasswordStays(t *testing.T) {
	harness.EachServer(t, func(_ *testing.T, s *Server) {
		e := newEntrant(s)
		first, last := e.console.AddPasskey(), e.console.AddPasskey()
		e.account.SetPasswordHash("")
		e.tenant.Delete(e.account.Path + "/passkeys/" + first.ID).Is(204)
		e.tenant.Delete(e.account.Path+"/passkeys/"+last.ID).Problem(409, "only way")
		last.SignIn(s.Visitor()).Is(200)
	})
}

func TestAdminResetCommandClearsFactorsAndPasskeys(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *Store) {
		s := store.Start(t, harness.Proxied)
		e := newEntrant(s)
		app, passkey := e.console.AddAuthenticator(), e.console.AddPasskey()
		e.console.Own("mailed-codes/on", nil).Is(200)
		e.console.Own("magic-link/on", nil).Is(200)
		v := e.pending(t, "2fa-verify")

		password := harness.PrintedPassword(t, s.Run("admin", "reset", e.Email, "--tenant", e.tenant.ID))
		e.factors().Has(J{"totp": false, "mailedCodes": false, "magicLink": false, "recoveryCodes": 0, "passkeys": none})
		e.comesTo(t, turnedAway, v.Verify(app.Code(1)))
		e.comesTo(t, turnedAway, passkey.SignIn(s.Visitor()))
		e.comesTo(t, admitted, e.Try(password))
	})
}

func TestChangingOwnFactorsNeedsARecentSignInAndIsAnnounced(t *testing.T) {
	t.Parallel()
	// The dialogs with no notice only begin a change.
	for path, notice := range map[string]string{
		"totp": "", "passkeys/new": "", "totp/remove": "app was removed", "recovery-codes": "New recovery codes",
		"mailed-codes/on": "by mail were switched on", "mailed-codes/off": "by mail were switched off",
		"magic-link/on": "link was switched on", "magic-link/off": "link was switched off",
		"passkeys/{id}/delete": "passkey was deleted",
	} {
		t.Run(path, func(t *testing.T) {
			e := newEntrant(harness.SQLite.Shared(t))
			e.console.AddAuthenticator()
			e.Inbox.Next("app was added")
			path = strings.Replace(path, "{id}", e.console.AddPasskey().ID, 1)
			e.Inbox.Next("” was added")
			_, err := e.server.DB().ExecContext(t.Context(), "UPDATE sessions SET signed_in = signed_in - $1 WHERE tenant_id = $2",
				(16 * time.Minute).Milliseconds(), e.tenant.ID)
			require.NoError(t, err)

			before := e.factors().Body
			harness.PageSays(t, "last 15 minutes", e.console.Own(path, Form{"name": "Phone"}))
			harness.PageSays(t, "is wrong", e.console.Own(path, Form{"name": "Phone", "currentPassword": wrongPassword}))
			assert.Equal(t, before, e.factors().Body)
			assert.Len(t, e.tenant.Get("email/outbox").List(), 2)

			e.console.Own(path, Form{"name": "Phone", "currentPassword": harness.Password}).Is(200)
			if notice != "" {
				assert.Contains(t, e.Inbox.Next(notice).HTML, factorNotice)
			}
		})
	}
}
