package portal

import (
	"fmt"
	"net/http"
	"net/url"
	"path"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestPortalHubShowsMembersAndInvitationsToAdminsOnly(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn := s.NewTenant()
		user, admin, invited := tn.NewAccount(tn.NewRole("editors")), tn.NewAccount("tenant_admin"), tn.Newcomer()
		asAdmin := admin.Portal()
		asAdmin.HTMX().Post("/saas/invite", Form{"email": invited.Email}).Is(200)
		invited.Inbox.Link("/public/invitation")

		own, admins := user.Portal().Get(hub).Is(200).Body, asAdmin.Get(hub).Is(200).Body
		for _, text := range []string{tn.Get(tenants + "/" + tn.ID).Obj().Str("name"), user.Email, "editors", "By password"} {
			assert.Contains(t, own, text)
		}
		for _, text := range []string{admin.Email, invited.Email, "/gui/login?", "/saas/invite"} {
			assert.Contains(t, admins, text)
			assert.NotContains(t, own, text)
		}
	})
}

func TestPortalListsOpenApplicationsAndEndsTheirAccess(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn := s.NewTenant()
		open, closed, foreign := tn.NewSite(), tn.NewSite(), s.NewTenant().NewSite()
		tn.Patch(closed.Path, J{"requiredRole": tn.NewRole("staff")}).Is(204)
		account := tn.NewAccount()
		inApplication := func(a harness.Account) harness.Session {
			return s.Session(tn.ID, a.Owner().Post("authenticate", J{"password": harness.Password, "clientId": open.ClientID}))
		}
		v, mine, neighbours, unrelated := account.Portal(), inApplication(account), inApplication(tn.NewAccount()), account.SignIn()

		page, leave := v.Get("/mapp").Is(200).Body, "/mapp/"+open.Path+"/leave"
		assert.Contains(t, page, `href="`+open.URL+`/"`)
		assert.Contains(t, page, leave)
		assert.NotContains(t, page, closed.URL)
		assert.NotContains(t, page, foreign.URL)

		v.HTMX().Post("/mapp/applications//leave", nil)
		v.HTMX().Post(leave, nil).Is(200)
		mine.IsRefused()
		neighbours.Validate().Is(200)
		unrelated.Works()
		assert.NotContains(t, v.Get("/mapp").Is(200).Body, leave)
	})
}

func TestPortalDownloadHoldsOnesOwnDataAndNoSecret(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn := s.NewTenant()
		account, neighbour := tn.NewAccount("tenant_admin"), tn.NewAccount()
		v, key, tokens := account.Portal(), account.NewKey(), account.SignIn()
		app := account.Console().AddAuthenticator()
		neighbour.Portal()
		payload, _ := openCookie(t, v.Cookie(harness.PortalCookie))

		reply := v.Get("/end-user/data")
		data := reply.Has(J{"account": J{"id": account.ID, "email": account.Email}, "secondFactors": J{"authenticator": true}})
		assert.Contains(t, reply.Header.Get("Content-Disposition"), "attachment")
		assert.Contains(t, reply.Header.Get("Cache-Control"), "no-store")
		assert.Len(t, data["apiKeys"], 1)
		assert.Len(t, data["sessions"], 3)
		assert.Contains(t, fmt.Sprint(data["activity"]), "portal")
		for _, secret := range append(app.Recovery, app.Secret, key.Secret, tokens.Refresh, payload.Str("secret"), "$argon2", harness.Password, neighbour.Email) {
			assert.NotContains(t, reply.Body, secret)
		}
	})
}

func TestPortalDeletesOnesOwnAccountButNotTheLastSystemAdmins(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *Store) {
		s := store.Start(t)
		tn := s.NewTenant()
		account := tn.NewAccount()
		v, elsewhere, tokens, key := account.Portal(), account.Portal(), account.SignIn(), account.NewKey()
		harness.PageSays(t, "wrong", v.HTMX().Post("/end-user/delete", Form{"currentPassword": wrongPassword}))
		tokens.Works()

		harness.SentToPortal(t, clearsPortalCookie(t, v.HTMX().Post("/end-user/delete", nil)))
		tn.Get(account.Path).Has(J{"status": "deleted"})
		harness.PageSays(t, "account is deleted", elsewhere.Get(hub))
		tokens.IsRefused()
		key.Get("me").Problem(401)

		v.TryPortal(system, harness.AdminEmail, harness.AdminPassword).Is(303)
		harness.PageSays(t, "last", v.InPortal().HTMX().Post("/end-user/delete", nil).Is(409))
		v.Get(hub).Is(200)
	})
}

func TestPortalKeepsHostileTextAsText(t *testing.T) {
	t.Parallel()
	const hostile = `"'><script>alert(1)</script>`
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant().Open()
	tn.Put(tenants+"/"+tn.ID, J{"name": hostile + tn.ID}).Is(204)
	site, sso := tn.NewSite(), harness.OfferOIDC(t, tn, J{"name": hostile})
	tn.Patch(site.Path, J{"name": hostile}).Is(204)
	account := tn.NewAccountWith(J{"name": hostile, "roles": []string{"tenant_admin"}})
	key := tn.Post(account.Path+"/apikeys", J{"name": hostile}).Location()
	v, stranger := account.Portal(), s.Visitor()

	typed := Form{"app": site.ClientID, "email": hostile, "redirect": "/" + hostile, "prompt": hostile, "code": hostile}
	replies := []*harness.Reply{
		v.HTMX().Get("/mapp/keys/" + path.Base(key) + "/delete"), v.HTMX().Get("/end-user/profile"),
		stranger.Get("/public/oauth/" + url.PathEscape(hostile) + "?tenant=" + tn.ID), sso.SignIn(stranger, harness.NewIdentity(hostile)),
	}
	for _, page := range portalGroups {
		replies = append(replies, v.Get(page))
	}
	for _, page := range []string{"signin", "login", "forgot", "signup"} {
		replies = append(replies, stranger.Do(http.MethodGet, "/public/"+page, typed), stranger.Post("/public/"+page, typed))
	}
	for _, reply := range replies {
		assert.Less(t, reply.Status, 500, "%s", reply)
		assert.Contains(t, reply.Body, "&lt;script&gt;alert", "%s", reply)
		assert.NotContains(t, reply.Body, "<script>alert", "%s", reply)
	}
}
