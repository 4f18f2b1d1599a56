package portal

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

// landsOn checks that a reply signed the visitor in, and leads to this page.
func landsOn(t *testing.T, page string, v harness.Visitor, reply *harness.Reply) {
	t.Helper()
	assert.Equal(t, page, reply.Header.Get("Location"), "%s", reply)
	v.Get(hub).Is(200)
}

// keptOut checks for a page that refuses with these words, and that the visitor is not signed in.
func keptOut(t *testing.T, words string, v harness.Visitor, reply *harness.Reply) {
	t.Helper()
	harness.PageSays(t, words, reply)
	assert.Contains(t, reply.Header.Get("Content-Type"), "text/html")
	assert.Empty(t, v.Cookie(harness.PortalCookie))
}

func TestPortalPasswordLeadsToTheRememberedPage(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	account, v := tn.NewAccount(), s.Visitor()
	page := v.Get(v.Get("/mapp?tenant=" + tn.ID).Location()).Is(200)
	keptOut(t, "Wrong", v, v.TryPortal(tn.ID, account.Email, wrongPassword))
	keptOut(t, "Wrong", v, v.TryPortal(s.NewTenant().ID, account.Email, harness.Password))
	landsOn(t, "/mapp?tenant="+tn.ID, v, v.Post("/public/signin", Form{
		"tenant": page.Field("tenant"), "redirect": page.Field("redirect"), "email": " " + strings.ToUpper(account.Email), "password": harness.Password,
	}))

	for query, want := range map[string]string{
		"": hub, "tenant=" + tn.ID: hub, "redirect=/end-user": "/end-user", "prompt=login": "", "tenant=" + s.NewTenant().ID: "",
	} {
		assert.Equal(t, want, v.Get("/public/signin?"+query).Header.Get("Location"), query)
	}
}

func TestPortalLinkSurvivesScannersAndWorksOnce(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	owner, v, scanner := tn.NewAccountWith(J{"email": harness.Unique("ada") + "+billing@example.com"}).Owner(), s.Visitor(), s.Visitor()
	v.Post("/public/signin", Form{"tenant": tn.ID, "email": owner.Email, "redirect": "/end-user"}).Is(200)
	link := owner.Inbox.Link("/public/login")
	for range attempts + 1 {
		scanner.Get(link.RequestURI()).Is(200)
	}
	assert.Empty(t, tn.Get("sessions").List())
	landsOn(t, "/end-user", v, v.Submit(link, nil))
	keptOut(t, "wrong", scanner, scanner.Submit(link, nil))

	phone := s.Visitor()
	landsOn(t, hub, phone, phone.Submit(owner.PortalMail(s.Visitor()).Link("/public/login"), nil))
}

func TestPortalCodeSharesTheLockoutOfTheOtherEntryPoints(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	owner := tn.NewAccount().Owner()
	try := func(v harness.Visitor, code string) *harness.Reply {
		return v.Post("/public/login", Form{"tenant": tn.ID, "email": owner.Email, "code": code})
	}
	v, guesser := s.Visitor(), s.Visitor()
	landsOn(t, hub, v, try(v, owner.PortalMail(v).Code()))

	code := owner.PortalMail(guesser).Code()
	for range attempts {
		keptOut(t, "wrong", guesser, try(guesser, "no code"))
	}
	keptOut(t, "locked", guesser, try(guesser, code))
	owner.Try(harness.Password).Problem(400, "locked")
}

func TestPortalAnswersKnownAndUnknownAddressesAlike(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	for row, status := range map[[2]string]int{
		{"signin", ""}: 200, {"signin", wrongPassword}: 401, {"forgot", ""}: 200, {"login", ""}: 401,
	} {
		answer := func(email string) string {
			reply := s.Visitor().Post("/public/"+row[0], Form{"tenant": tn.ID, "email": email, "password": row[1], "code": "no code"})
			assert.Equal(t, status, reply.Status, "%s", reply)
			return fmt.Sprint(reply.Status, strings.NewReplacer(email, "", url.QueryEscape(email), "").Replace(reply.Body))
		}
		assert.Equal(t, answer(tn.NewAccount().Email), answer(tn.Newcomer().Email), row)
	}
}

func TestPortalNeverReturnsToAnotherHost(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	account, sso := tn.NewAccount(), harness.OfferOIDC(t, tn, J{"linkByEmail": true})
	who := harness.NewIdentity(account.Email)
	for _, address := range []string{"//evil.example", `/\evil.example`, "https://evil.example", "/\t/evil.example", "javascript:alert(1)"} {
		v, query := s.Visitor(), Form{"tenant": tn.ID, "redirect": address}
		keptOut(t, "not on this server", v, v.Do(http.MethodGet, "/public/signin", query).Is(400))
		landsOn(t, hub, v, v.Post("/public/signin?"+query.Encode(), Form{"email": account.Email, "password": harness.Password}))
		v.Do(http.MethodGet, "/public/signin", query).Is(400)

		v, owner := s.Visitor(), tn.NewAccount().Owner()
		v.Post("/public/signin", query.With(Form{"email": owner.Email})).Is(200)
		link := owner.Inbox.Link("lc=")
		link.RawQuery += "&" + Form{"redirect": address}.Encode()
		landsOn(t, hub, v, v.Submit(link, nil))

		v = s.Visitor()
		dashboard := v.Get(sso.Callback(v, who, query)).Location()
		landsOn(t, hub, v, v.Do(http.MethodGet, dashboard, Form{"redirect": address}))
	}
}

func TestPortalTenantComesFromApplicationQueryOrDomain(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn, other, v := s.NewTenant(), s.NewTenant(), s.Visitor()
		name, domain, app := harness.Unique("Acme"), harness.Unique("acme")+".example", tn.NewSite().ClientID
		tn.Put(tenants+"/"+tn.ID, J{"name": name, "domain": domain}).Is(204)
		for _, query := range []string{"tenant=" + tn.ID, "tenant=" + name, "app=" + app, "app=" + app + "&tenant=" + other.ID} {
			page := v.Get("/public/signin?" + query).Is(200)
			assert.Equal(t, tn.ID, page.Field("tenant"), query)
			assert.Contains(t, page.Body, name)
		}
		assert.Equal(t, "default", v.Get("/public/signin").Is(200).Field("tenant"))
		harness.PageSays(t, "Tenant", v.Get("/public/signin?tenant="+unknownID).Is(404))
		harness.PageSays(t, "Application", v.Get("/public/signin?app=unknown").Is(404))

		for asked, want := range map[string]string{
			"/": "/public/signin?", "/public/forgot": "/public/forgot?",
			"/public/signin?redirect=/mapp": "/public/signin?redirect=%2Fmapp&", "/public/signin?app=" + app: "/public/signin?app=" + app + "&",
		} {
			assert.Equal(t, s.PublicURL()+want+"tenant="+tn.ID, v.With("Host", domain+":8080").Get(asked).Is(302).Header.Get("Location"))
		}
	})
}

func TestPortalSignUpIsOnlyWhereOpenAndForgotAnywhere(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn, v := s.NewTenant(), s.Visitor()
		person, signIn := tn.Newcomer(), "/public/signin?tenant="+tn.ID
		form := Form{"tenant": tn.ID, "email": person.Email, "password": harness.Password}
		assert.NotContains(t, v.Get(signIn).Body, "/public/signup")
		harness.PageSays(t, "invitation", v.Get("/public/signup?tenant="+tn.ID))
		v.Post("/public/signup", form).Is(403)
		assert.Empty(t, tn.Get("accounts").List())

		tn.Open()
		assert.Contains(t, v.Get(signIn).Body, "/public/signup")
		harness.PageSays(t, "12", v.Post("/public/signup", Form{"tenant": tn.ID, "email": person.Email, "password": "short"}))
		v.Post("/public/signup", form).Is(200)
		keptOut(t, "not verified", v, v.Post("/public/signin", form))
		landsOn(t, hub, v, v.Submit(person.Inbox.Link("vt="), nil))
		landsOn(t, hub, v, v.Post("/public/signin", form))

		phone := s.Visitor()
		phone.Post("/public/forgot", form).Is(200)
		landsOn(t, hub, phone, phone.Submit(person.Inbox.Link("ft="), Form{"password": newPassword}))
		harness.SentToPortal(t, v.Get(hub))
		landsOn(t, hub, phone, phone.TryPortal(tn.ID, person.Email, newPassword))
	})
}
