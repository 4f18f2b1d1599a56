package signin

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/tests/harness"
)

// entrant is an admin in a tenant of their own, so that every entry point is open to them, and every
// session of the tenant is theirs.
type entrant struct {
	harness.Person
	server  *Server
	tenant  harness.Tenant
	account harness.Account
	// console is signed in from the start, to set factors up with.
	console harness.Console
	passkey harness.Passkey
	// provider knows the entrant as identity.
	provider harness.OfferedProvider
	identity harness.Identity
}

func newEntrant(s *Server) *entrant {
	tn := s.NewTenant()
	account := tn.NewAccount("tenant_admin")
	return &entrant{Person: account.Owner(), server: s, tenant: tn, account: account, console: account.Console()}
}

func (e *entrant) sessions() []J { return e.tenant.Get("sessions").List() }

// signInStep presents a first factor, and then otp unless that is empty. It returns the last reply.
type signInStep func(otp string) *harness.Reply

// wayIn is one way of signing in.
type wayIn struct {
	// method is what the policy must allow for it.
	method settings.Method
	// equip sets up under My account whatever this way needs.
	equip func(e *entrant)
	// begin gets hold of the first factor, and does not present it yet.
	begin func(e *entrant) signInStep
	// bothFactors marks a way that needs no second factor and, as it cannot be guessed, passes a lockout.
	bothFactors bool
	// unlocks marks a way that lifts the lockout of an account that has no second factor to guess at.
	unlocks bool
}

// onPages is a sign-in by a new visitor, who answers the page of the second factor if led there.
func (e *entrant) onPages(first func(v harness.Visitor) *harness.Reply) signInStep {
	return asVisitor(e.server.Visitor(), first)
}

func asVisitor(v harness.Visitor, first func(v harness.Visitor) *harness.Reply) signInStep {
	return func(otp string) *harness.Reply {
		reply := first(v)
		if next := reply.Header.Get("Location"); otp != "" && strings.Contains(next, "/2fa-verify") {
			return v.Post(next, Form{"code": otp})
		}
		return reply
	}
}

// intoConsole sends the form that spends a login code, if the reply leads to it.
func intoConsole(v harness.Visitor, reply *harness.Reply) *harness.Reply {
	if next := reply.Header.Get("Location"); strings.HasPrefix(next, "/gui/continue") {
		return v.Post(next, nil)
	}
	return reply
}

var waysIn = map[string]wayIn{
	"API password": {method: settings.Password, begin: func(e *entrant) signInStep {
		return func(otp string) *harness.Reply { return e.TryOTP(harness.Password, otp) }
	}},
	"API logon code": {method: settings.Email, begin: func(e *entrant) signInStep {
		code := e.RequestCode()
		return func(otp string) *harness.Reply { return e.Post("authenticate/code", J{"code": code, "otp": otp}) }
	}},
	"API reset link": {method: settings.Password, unlocks: true, begin: func(e *entrant) signInStep {
		link := e.Forgot()
		return func(otp string) *harness.Reply {
			if reply := e.Reset(link, newPassword); reply.Status != 204 {
				return reply
			}
			return e.TryOTP(newPassword, otp)
		}
	}},
	"console password": {method: settings.Password, begin: func(e *entrant) signInStep {
		return e.onPages(func(v harness.Visitor) *harness.Reply { return v.TryConsole(e.tenant.ID, e.Email, harness.Password) })
	}},
	"console reset link": {method: settings.Password, unlocks: true, begin: func(e *entrant) signInStep {
		e.server.Visitor().Post("/gui/forgot", Form{"tenant": e.tenant.ID, "email": e.Email}).Is(200)
		link := e.Inbox.Link("ft=")
		return e.onPages(func(v harness.Visitor) *harness.Reply {
			return intoConsole(v, v.Submit(link, Form{"password": newPassword}))
		})
	}},
	"console provider": {method: settings.Provider, equip: (*entrant).meetProvider, begin: func(e *entrant) signInStep {
		departed := e.server.Visitor()
		callback := e.provider.ConsoleCallback(departed, e.identity, Form{})
		return asVisitor(departed, func(v harness.Visitor) *harness.Reply { return intoConsole(v, e.provider.Return(v, callback)) })
	}},
	"portal reset link": {method: settings.Password, unlocks: true, begin: func(e *entrant) signInStep {
		link := e.Forgot()
		return e.onPages(func(v harness.Visitor) *harness.Reply { return v.Submit(link, Form{"password": newPassword}) })
	}},
	"console magic link": {
		method: settings.Email,
		equip:  func(e *entrant) { e.console.Own("magic-link/on", nil).Is(200) },
		begin: func(e *entrant) signInStep {
			link := e.MagicLink()
			return e.onPages(func(v harness.Visitor) *harness.Reply { return v.Submit(link, nil) })
		},
	},
	"console passkey": {
		method:      settings.Passkey,
		bothFactors: true,
		equip:       func(e *entrant) { e.passkey = e.console.AddPasskey() },
		begin:       func(e *entrant) signInStep { return e.onPages(e.passkey.SignIn) },
	},
	"portal password": {method: settings.Password, begin: func(e *entrant) signInStep {
		return e.onPages(func(v harness.Visitor) *harness.Reply { return v.TryPortal(e.tenant.ID, e.Email, harness.Password) })
	}},
	"portal link": {method: settings.Email, begin: func(e *entrant) signInStep {
		e.server.Visitor().TryPortal(e.tenant.ID, e.Email, "").Is(200)
		link := e.Inbox.Link("/public/login")
		return e.onPages(func(v harness.Visitor) *harness.Reply { return v.Submit(link, nil) })
	}},
	"portal passkey": {
		method:      settings.Passkey,
		bothFactors: true,
		equip:       func(e *entrant) { e.passkey = e.console.AddPasskey() },
		begin: func(e *entrant) signInStep {
			return e.onPages(func(v harness.Visitor) *harness.Reply { return e.passkey.SignInToPortal(v, e.tenant.ID) })
		},
	},
	"portal provider": {method: settings.Provider, equip: (*entrant).meetProvider, begin: func(e *entrant) signInStep {
		departed := e.server.Visitor()
		callback := e.provider.Callback(departed, e.identity, nil)
		return asVisitor(departed, func(v harness.Visitor) *harness.Reply { return e.provider.Return(v, callback) })
	}},
	"API provider": {method: settings.Provider, equip: (*entrant).meetProvider, begin: func(e *entrant) signInStep {
		token := e.provider.IDToken(e.identity, nil)
		return func(otp string) *harness.Reply {
			return e.Post("authenticate/social", J{"provider": e.provider.Name, "id": token, "clientId": harness.ClientID, "otp": otp})
		}
	}},
}

// meetProvider offers a provider whose identity joins the entrant's account by its address.
func (e *entrant) meetProvider() {
	e.provider, e.identity = harness.OfferProvider(e.tenant, "sso", e.server.StartOIDC(), J{"linkByEmail": true}), harness.NewIdentity(e.Email)
}

// What a try at signing in can come to.
const (
	admitted       = "admitted"
	turnedAway     = "turned away"
	askedForFactor = "asked for the second factor"
	askedToEnrol   = "asked to enrol"
)

// comesTo checks the result of a reply at any entry point, and that the entrant has a session only if admitted.
func (e *entrant) comesTo(t *testing.T, want string, reply *harness.Reply) {
	t.Helper()
	require.Less(t, reply.Status, 500, "%s", reply)
	got, next := admitted, reply.Header.Get("Location")
	switch {
	case strings.Contains(next, "/2fa-verify"), strings.Contains(reply.Body, factorMissing):
		got = askedForFactor
	case strings.Contains(next, "/2fa-enrol"), strings.Contains(reply.Body, mustEnrol):
		got = askedToEnrol
	case reply.Status >= 400:
		got = turnedAway
	}
	require.Equal(t, want, got, "%s", reply)
	if want == admitted {
		assert.Len(t, e.sessions(), 1)
	} else {
		assert.Empty(t, e.sessions())
	}
}

// ready returns an entrant who is signed out and can come this way, with an authenticator if guarded.
func (way wayIn) ready(s *Server, guarded bool) (e *entrant, app harness.Authenticator) {
	if e = newEntrant(s); guarded {
		app = e.console.AddAuthenticator()
	}
	if way.equip != nil {
		way.equip(e)
	}
	e.console.Post("/gui/logout", nil).Is(303)
	return e, app
}

var bars = map[string]func(e *entrant){
	"disabled":  func(e *entrant) { e.tenant.Put("accounts/disable", e.account.Ref()).Is(204) },
	"deleted":   func(e *entrant) { e.tenant.Put("accounts/deactivate", e.account.Ref()).Is(204) },
	"purged":    func(e *entrant) { e.tenant.Delete(e.account.Path).Is(204) },
	"suspended": func(e *entrant) { setEnabled(e.tenant, false) },
	"locked": func(e *entrant) {
		for range attempts {
			e.TryCode("no code").Problem(400, "wrong")
		}
		e.TryCode("no code").Problem(400, "locked")
	},
}

func (way wayIn) demandsTheFactor(t *testing.T, s *Server) {
	e, app := way.ready(s, true)
	if way.bothFactors {
		e.comesTo(t, admitted, way.begin(e)(""))
		return
	}
	e.comesTo(t, askedForFactor, way.begin(e)(""))
	e.comesTo(t, turnedAway, way.begin(e)(app.Wrong()))
	e.comesTo(t, admitted, way.begin(e)(app.Code(1)))
}

func (way wayIn) demandsEnrolment(t *testing.T, s *Server) {
	e, _ := way.ready(s, false)
	e.tenant.Set(requireFactor, "everyone")
	want := askedToEnrol
	if way.bothFactors {
		want = admitted
	}
	e.comesTo(t, want, way.begin(e)("123456"))
}

// needsItsMethod also turns the method off after its first factor was obtained.
func (way wayIn) needsItsMethod(t *testing.T, s *Server) {
	e, _ := way.ready(s, false)
	present := way.begin(e)
	e.tenant.Set(signInMethods, slices.DeleteFunc(settings.Methods(), func(m settings.Method) bool { return m == way.method }))
	e.comesTo(t, turnedAway, present(""))
	e.tenant.Set(signInMethods, way.method)
	e.comesTo(t, admitted, way.begin(e)(""))
}

func TestEverySignInMethodHasAWayInTheTable(t *testing.T) {
	t.Parallel()
	covered := map[settings.Method]bool{}
	for _, way := range waysIn {
		covered[way.method] = true
	}
	assert.ElementsMatch(t, settings.Methods(), slices.Collect(maps.Keys(covered)))
}

// refuses bars an account whose owner holds every right factor already.
func (way wayIn) refuses(t *testing.T, s *Server, bar string, guarded bool) {
	e, app := way.ready(s, guarded)
	present, otp := way.begin(e), ""
	if guarded {
		otp = app.Code(1)
	}
	bars[bar](e)
	reply := present(otp)
	if bar == "locked" && (way.bothFactors || (way.unlocks && !guarded)) {
		e.comesTo(t, admitted, reply)
		return
	}
	e.comesTo(t, turnedAway, reply)
	if bar == "locked" {
		assert.Contains(t, reply.Body, "account is locked")
	}
}

func TestEveryWayInDemandsTheFactorAndRefusesABarredAccount(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *Store) {
		for name, way := range waysIn {
			run := func(what string, test func(*testing.T, *Server)) {
				t.Run(name+"/"+what, func(t *testing.T) { test(t, store.Shared(t)) })
			}
			run("no factor", func(t *testing.T, s *Server) {
				e, _ := way.ready(s, false)
				e.comesTo(t, admitted, way.begin(e)(""))
			})
			run("factor", way.demandsTheFactor)
			if store != harness.SQLite {
				// The other rows read nothing more from a store than these do.
				run("disabled", func(t *testing.T, s *Server) { way.refuses(t, s, "disabled", false) })
				run("purged", func(t *testing.T, s *Server) { way.refuses(t, s, "purged", false) })
				continue
			}
			run("factor required", way.demandsEnrolment)
			run("method", way.needsItsMethod)
			for bar := range bars {
				run(bar, func(t *testing.T, s *Server) { way.refuses(t, s, bar, false) })
				run(bar+" with a factor", func(t *testing.T, s *Server) { way.refuses(t, s, bar, true) })
			}
		}
	})
}

func TestInvitationAndVerificationLinksDemandTheRequiredFactor(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant().Open().Set(requireFactor, "everyone")
	invited, registered := tn.Newcomer(), tn.Newcomer()
	tn.Post("invitations", J{"email": invited.Email, "roles": []string{"tenant_admin"}}).Is(201)
	for _, link := range []harness.Link{invited.Inbox.Link("/public/invitation"), registered.Register()} {
		assert.Contains(t, s.Visitor().Submit(link, Form{"password": harness.Password}).Is(303).Location(), "/public/2fa-enrol")
	}
	for _, p := range []harness.Person{invited, registered} {
		harness.RefusedAs(t, mustEnrol, p.Try(harness.Password))
	}
	assert.Empty(t, tn.Get("sessions").List())
}
