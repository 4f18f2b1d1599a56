package signin

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

const (
	signInMethods  = "SIGN_IN_METHODS"
	methodDisabled = "sign-in-method-disabled"
	mustChange     = "password-change-required"
)

func TestPortalOffersOnlyTheAllowedMethods(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	harness.OfferOIDC(t, tn, nil)
	offers := map[string]string{"password": `type="password"`, "email": "Mail me a link", "passkey": "data-passkey", "provider": "Continue with"}
	for allowed := range offers {
		page := s.Visitor().Get("/public/signin?tenant=" + tn.Set(signInMethods, allowed).ID).Is(200).Body
		for method, text := range offers {
			assert.Equal(t, method == allowed, strings.Contains(page, text), "%s where only %s is allowed", method, allowed)
		}
	}
	for _, bad := range []string{"", " , ", "password,sms"} {
		tn.Put("settings/"+signInMethods, J{"value": bad}).Problem(400, "passkey")
	}
	tn.Set(signInMethods, []string{"Passkey", " password", "passkey"}).Get("settings/" + signInMethods).Has(J{"value": "password,passkey"})
}

func TestPeopleJoinATenantThatUsesNoPasswords(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant().Open().Set(signInMethods, "email")
	invited, registered := tn.Newcomer(), tn.Newcomer()
	tn.Post("invitations", J{"email": invited.Email, "roles": []string{"tenant_admin"}}).Is(201)
	link := invited.Inbox.Link("/public/invitation")
	assert.NotContains(t, s.Visitor().Get(link.RequestURI()).Is(200).Body, `type="password"`)
	s.Visitor().Submit(link, nil).Is(303)

	forbiddenAs(t, methodDisabled, registered.Post("accounts", J{"password": harness.Password}))
	registered.Post("accounts", nil).Is(201)
	registered.Verify(registered.Inbox.Link("vt=")).Is(204)
	for _, p := range []harness.Person{invited, registered} {
		s.Session(tn.ID, p.TryCode(p.RequestCode())).Works()
		forbiddenAs(t, methodDisabled, p.Post("accounts/forgot", nil))
	}
	// The switch for the console's link is in the console, so here it is not needed.
	s.Visitor().Submit(invited.MagicLink(), nil).Cookie(harness.ConsoleCookie)
}

func TestChangeThatShutsItsMakerOutIsRefused(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Start(t, harness.Proxied)
	const shared = "/api/v1/admin/settings/" + signInMethods
	for _, value := range []string{"passkey", "provider", "email"} {
		s.Admin().Put(shared, J{"value": value}).Problem(409, "shut you out")
	}

	tn := s.NewTenant().Set(signInMethods, "password,passkey")
	ada := tn.NewAccount("tenant_admin")
	session, console := ada.SignIn(), ada.Console()
	session.Put("settings/"+signInMethods, J{"value": "passkey,provider"}).Problem(409, "shut you out")
	harness.PageSays(t, "shut you out", console.HTMX().Do("PUT", "/gui/settings/"+signInMethods, Form{"value": "passkey"}))

	// Going back to the installation's value is a change too.
	s.Tenant(system).Set(signInMethods, "password").Put(shared, J{"value": "passkey"}).Is(204)
	session.Delete("settings/"+signInMethods).Problem(409, "shut you out")
	passkey := console.AddPasskey()
	session.Delete("settings/" + signInMethods).Is(204)
	session.Get("me").Problem(401, "password is turned off")

	v := s.Visitor()
	passkey.SignIn(v).Is(200)
	v = v.With("X-CSRF-Token", v.Get("/gui/my-account").Field("_csrf"))
	harness.PageSays(t, "no way to sign in", v.HTMX().Post("/gui/my-account/passkeys/"+passkey.ID+"/delete", nil))
}

func TestAdminResetTurnsPasswordsBackOnForTheSystemTenant(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Start(t, Env{signInMethods: "passkey"})
	forbiddenAs(t, methodDisabled, s.Anonymous().Authenticate(system, harness.AdminEmail, harness.AdminPassword))

	result := s.Run("admin", "reset", harness.AdminEmail, "--must-change-password")
	assert.Contains(t, result.Stdout, signInMethods)
	harness.RefusedAs(t, mustChange, s.Anonymous().Authenticate(system, harness.AdminEmail, harness.PrintedPassword(t, result)))
}

func TestSuspendedTenantServesNobodyButSystemAdmins(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn, neighbour := s.NewTenant().Open(), s.NewTenant().NewAccount().SignIn()
		ada, rp := tn.NewAccount("tenant_admin"), tn.NewRelyingParty(nil)
		ownToken := func() *harness.Reply { return rp.Call("token", Form{"grant_type": "client_credentials"}) }
		own := rp.Grant(ownToken())
		setEnabled(tn, false)

		path := tenants + "/" + tn.ID
		name := tn.Get(path).Has(J{"enabled": false}).Str("name")
		harness.Match(t, tn.Get(tenants+"?q="+name).One(), J{"enabled": false})
		harness.RefusedAs(t, "tenant-suspended", ada.Owner().Post("accounts/forgot", nil))
		harness.RefusedAs(t, "tenant-suspended", tn.Newcomer().Post("accounts", J{"password": harness.Password}))
		harness.PageSays(t, "suspended", s.Visitor().Get("/public/signin?tenant="+tn.ID))
		ownToken().OAuthError(401, "invalid_client")
		rp.Introspect(own.Access).Has(J{"active": false})
		tn.Get(ada.Path).Is(200)
		neighbour.Works()

		entry := s.Admin().Get("activity?action=tenant.updated&target=" + tn.ID).One()
		tn.Put(path, J{"description": "another"}).Is(204)
		tn.Get(path).Has(J{"enabled": false})
		s.Admin().Post("activity/"+entry.Str("id")+"/undo", nil).Is(204)
		ada.SignIn().Works()
		tn.Put(tenants+"/"+system, J{"enabled": false}).Problem(409)
	})
}

func TestSigningEveryoneOutSparesTheCallerAndOtherTenants(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn, neighbour := s.NewTenant(), s.NewTenant().NewAccount().SignIn()
	admin := tn.NewAccount("tenant_admin")
	caller, elsewhere, ada := admin.SignIn(), admin.SignIn(), tn.NewAccount().SignIn()

	caller.Delete("sessions").Is(204)
	caller.Works()
	neighbour.Works()
	elsewhere.IsRefused()
	ada.IsRefused()
	harness.Match(t, tn.Get("activity?action=session.everyone_signed_out").One(), J{"before": J{"sessions": 2}})
}

func TestOwnerEndsTheirOtherSessions(t *testing.T) {
	t.Parallel()
	ada := harness.SQLite.Shared(t).NewTenant().NewAccount()
	v, elsewhere := ada.Portal(), ada.SignIn()
	assert.Contains(t, v.HTMX().Post("/end-user/mailed-codes/on", nil).Is(200).Body, "Sign out everywhere else")
	v.HTMX().Post("/end-user/sessions/end-others", nil).Is(200)
	elsewhere.IsRefused()
	v.Get("/end-user").Is(200)
}

func TestNewConsoleSignInEndsTheBrowsersEarlierSession(t *testing.T) {
	t.Parallel()
	tn := harness.SQLite.Shared(t).NewTenant()
	admin := tn.NewAccount("tenant_admin")
	console := admin.Console()
	earlier := console.Copy()
	console.TryConsole(tn.ID, admin.Email, harness.Password).Is(303)
	harness.SentToSignIn(t, earlier.Get("/gui/users"))
	console.Get("/gui/users").Is(200)
}

func TestTemporaryPasswordOpensNothingButItsChange(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn := s.NewTenant()
		tn.Post("accounts", J{"email": "no-password@example.com", "mustChangePassword": true}).Problem(400, "needs a password")
		ada := tn.NewAccountWith(J{"password": harness.Password, "mustChangePassword": true})
		harness.Match(t, tn.Get("accounts").One(), J{"mustChangePassword": true})
		change := func(present, next string) *harness.Reply {
			return ada.Owner().Post("authenticate", J{"password": present, "newPassword": next})
		}

		harness.RefusedAs(t, mustChange, ada.Try(harness.Password))
		change(wrongPassword, newPassword).Problem(400, "wrong")
		change(harness.Password, harness.Password).Problem(400, "newPassword must differ")
		change(harness.Password, "short").Problem(400, "newPassword must be")
		s.Session(tn.ID, change(harness.Password, newPassword)).Get("me").Has(J{"mustChangePassword": false})
		ada.Try(harness.Password).Problem(400, "wrong")

		// An admin can take it back, and a reset by mail meets it too.
		tn.Patch(ada.Path, J{"mustChangePassword": true}).Is(204)
		tn.Post("activity/"+tn.Get("activity?action=account.password_change_required").One().Str("id")+"/undo", nil).Is(204)
		ada.Try(newPassword).Is(200)
		tn.Patch(ada.Path, J{"password": newPassword, "mustChangePassword": true}).Is(204)
		owner := ada.Owner()
		owner.Reset(owner.Forgot(), harness.Password).Is(204)
		ada.SignIn().Works()
	})
}

func TestNewPasswordIsSavedOnlyAfterTheSecondFactor(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	e := newEntrant(s)
	app := e.console.AddAuthenticator()
	s.AdminConsole().HTMX().Post("/gui/users/"+e.account.ID+"/password",
		Form{"tenant": e.tenant.ID, "password": harness.Password, "mustChangePassword": "true"}).Is(200)

	harness.RefusedAs(t, factorMissing, e.Post("authenticate", J{"password": harness.Password, "newPassword": newPassword}))
	v := s.Visitor()
	assert.Equal(t, "/gui/new-password", v.TryConsole(e.tenant.ID, e.Email, harness.Password).Location())
	v.Verify(app.Code(1)).Is(401)
	assert.Equal(t, "/gui/2fa-verify", v.Post("/gui/new-password", Form{"password": newPassword}).Location())
	e.Try(newPassword).Problem(400, "wrong")
	assert.Empty(t, e.sessions())

	v.Verify(app.Code(1)).Cookie(harness.ConsoleCookie)
	harness.RefusedAs(t, factorMissing, e.Try(newPassword))
}

func TestPasskeyIsTheSecondStepOnceItsOwnerAsksForThat(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	e, other := newEntrant(s), newEntrant(s).console.AddPasskey()
	harness.PageSays(t, "no passkey", e.console.Own("passkey-step/on", nil))
	passkey := e.console.AddPasskey()
	assert.Contains(t, e.console.Get("/gui/").Body, "You have no second factor")
	e.Try(harness.Password).Is(200)

	recovery := e.console.Own("passkey-step/on", nil).RecoveryCodes()
	assert.NotContains(t, e.console.Get("/gui/").Is(200).Body, "You have no second factor")
	harness.RefusedAs(t, factorMissing, e.Try(harness.Password))
	e.TryOTP(harness.Password, recovery[0]).Is(200)

	// It is a second step even where it may not be the first.
	e.tenant.Set(signInMethods, "password").Set(requireFactor, "everyone")
	v := s.Visitor()
	passkey.SignIn(v).Is(403)
	assert.Equal(t, "/gui/2fa-verify", v.TryConsole(e.tenant.ID, e.Email, harness.Password).Location())
	other.SecondStep(v, "/gui").Is(401)
	passkey.SecondStep(v, "/gui").Is(200)
	v.Get("/gui/users").Is(200)

	e.tenant.Delete("settings/" + requireFactor).Is(204)
	e.tenant.Delete(e.account.Path + "/passkeys/" + passkey.ID).Is(204)
	e.Try(harness.Password).Is(200)
}

func TestKnownBrowserIsNotLockedOutByOthersGuesses(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	ada, bob := tn.NewAccount("tenant_admin"), tn.NewAccount()
	known := ada.Portal()
	known.Post("/saas/logout", nil).Is(303)
	known.TryPortal(tn.ID, bob.Email, harness.Password).Is(303)

	// The guesses come from the same address, as in an office, and use up the console's allowance for it too.
	guesser := known.WithCookie(harness.DeviceCookie, bob.Portal().Cookie(harness.DeviceCookie))
	for range attempts {
		guesser.TryConsole(tn.ID, ada.Email, wrongPassword).Is(401)
	}
	harness.PageSays(t, "locked", guesser.TryPortal(tn.ID, ada.Email, harness.Password))
	known.TryConsole(tn.ID, ada.Email, harness.Password).Is(303)
	known.TryPortal(tn.ID, ada.Email, harness.Password).Is(303)
	ada.Try(harness.Password).Problem(400, "locked")

	// Its own guesses are limited like anyone's.
	for range attempts {
		harness.PageSays(t, "Wrong", known.TryPortal(tn.ID, ada.Email, wrongPassword))
	}
	harness.PageSays(t, "locked", known.TryPortal(tn.ID, ada.Email, harness.Password))
	tn.Put("accounts/unlock", ada.Ref()).Is(204)
	known.TryPortal(tn.ID, ada.Email, harness.Password).Is(303)
}

func TestBrowserThatKnewAnEarlierPasswordCannotLockTheOwnersOut(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	ada := tn.NewAccount()
	intruder, owner := ada.Portal(), ada.Portal()
	tn.Patch(ada.Path, J{"password": newPassword}).Is(204)
	guess := func(v harness.Visitor) {
		for range attempts {
			v.TryPortal(tn.ID, ada.Email, wrongPassword).Is(401)
		}
		harness.PageSays(t, "locked", v.TryPortal(tn.ID, ada.Email, newPassword))
	}

	guess(s.Visitor())
	owner.TryPortal(tn.ID, ada.Email, newPassword).Is(303)
	guess(intruder)
	owner.TryPortal(tn.ID, ada.Email, newPassword).Is(303)
}

func TestBrowserInWhichThePasswordIsChangedStaysKnown(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	for name, change := range map[string]func(harness.Account, harness.Visitor){
		"My account": func(_ harness.Account, v harness.Visitor) {
			v.HTMX().Post("/end-user/password", Form{"password": newPassword}).Is(200)
		},
		"reset link": func(a harness.Account, v harness.Visitor) {
			v.Submit(a.Owner().Forgot(), Form{"password": newPassword}).Is(303)
		},
	} {
		tn := s.NewTenant()
		ada := tn.NewAccount()
		intruder, owner := ada.Portal(), ada.Portal()
		change(ada, owner)
		for range attempts {
			intruder.TryPortal(tn.ID, ada.Email, wrongPassword).Is(401)
		}
		harness.PageSays(t, "locked", intruder.TryPortal(tn.ID, ada.Email, newPassword))
		assert.Equal(t, 303, owner.TryPortal(tn.ID, ada.Email, newPassword).Status, name)
	}
}

func TestAdminWithOnlyMailedCodesCannotMakeMailTheOnlyMethod(t *testing.T) {
	t.Parallel()
	e := newEntrant(harness.SQLite.Shared(t))
	session := e.account.SignIn()
	e.console.Own("mailed-codes/on", nil).Is(200)
	session.Put("settings/"+signInMethods, J{"value": "email"}).Problem(409, "shut you out")
	e.console.Own("mailed-codes/off", nil).Is(200)
	session.Put("settings/"+signInMethods, J{"value": "email"}).Is(204)
}

func TestNobodyIsBroughtIntoATenantWhereTheyCouldNotSignIn(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant().Open()
	early := tn.Newcomer()
	tn.Post("invitations", J{"email": early.Email}).Is(201)
	tn.Set(signInMethods, "passkey")

	tn.Post("invitations", J{"email": tn.Newcomer().Email}).Problem(409, "only passkeys")
	harness.PageSays(t, "Only passkeys", s.Visitor().Submit(early.Inbox.Link("/public/invitation"), nil))
	forbiddenAs(t, methodDisabled, tn.Newcomer().Post("accounts", nil))
}

func TestWrongCodesAreLimitedForEachClientAcrossAccounts(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Start(t, harness.Proxied, Env{"WRONG_CODES_PER_CLIENT": "3"})
	e := newEntrant(s)
	app := e.console.AddAuthenticator()
	bob := e.tenant.NewAccount().Owner()
	fromEntrant := func(code string) *harness.Reply {
		return e.Post("authenticate/code", J{"email": bob.Email, "code": code})
	}

	for range 4 {
		fromEntrant(bob.RequestCode()).Is(200)
	}
	fromEntrant("no code").Problem(400, "wrong")
	e.Post("authenticate/code", J{"email": "nobody@example.com", "code": "no code"}).Problem(400, "wrong")
	fromEntrant("no code").Problem(400, "wrong")

	code := bob.RequestCode()
	fromEntrant(code).Problem(429)
	e.TryOTP(harness.Password, app.Code(1)).Is(200)
	bob.TryCode(code).Is(200)
}
