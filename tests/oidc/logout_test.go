package oidc

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestLogoutEndsThePortalsSessionAndThoseThatDependOnIt(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn := s.NewTenant()
		rp, other, ada := tn.NewRelyingParty(nil), tn.NewRelyingParty(nil), tn.NewAccount()
		for _, method := range []string{"GET", "POST"} {
			v := ada.Portal()
			own, attached, detached, kept := rp.Enter(v, offline), other.Enter(v), other.Enter(v, offline), v.Copy()
			form := Form{"id_token_hint": own.ID, "post_logout_redirect_uri": harness.Farewell, "state": "a b"}
			reply := v.Follow(v.With("Origin", "https://app.example.com").Do(method, rp.Base+"/logout", form))
			assert.Equal(t, harness.Farewell+"?state=a+b", reply.Header.Get("Location"), "%s", reply)
			assert.Empty(t, v.Cookie(harness.PortalCookie))
			harness.SentToPortal(t, kept.Get(hub))
			own.IsRefused()
			attached.IsRefused()
			detached.Works()

			// Once more, with nothing left to end.
			assert.Equal(t, reply.Header.Get("Location"), v.Do("GET", rp.Base+"/logout", form).Header.Get("Location"))
			assert.NotContains(t, s.Log(), own.ID)
		}
	})
}

func TestLogoutAsksUnlessTheHintIsOfThisSignIn(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	rp, ada := tn.NewRelyingParty(nil), tn.NewAccount()
	for _, request := range []Form{{}, {"client_id": rp.ID}, {"id_token_hint": rp.Enter(tn.NewAccount().Portal()).ID}} {
		v := ada.Portal().With("X-CSRF-Token", "")
		grant := rp.Enter(v)
		page := v.Do("GET", rp.Base+"/logout", request).Is(200)
		assert.Contains(t, page.Body, "Sign out?")
		form := request.With(Form{"tenant": page.Field("tenant"), "_csrf": page.Field("_csrf")})
		staysHere(t, "Sign out?", v.Post("/auth/logout", form.With(Form{"_csrf": ""})))
		grant.Works()
		assert.Contains(t, v.Post("/auth/logout", form).Is(200).Body, "Signed out")
		grant.IsRefused()
	}

	foreigner := s.NewTenant().NewAccount().Portal()
	foreigner.Get(rp.Base + "/logout").Is(200)
	foreigner.Get(hub).Is(200)
}

func TestFaultyLogoutGetsAPageAndEndsNothing(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn, other := s.NewTenant(), s.NewTenant()
	rp, v := tn.NewRelyingParty(nil), tn.NewAccount().Portal()
	grant, foreign := rp.Enter(v), other.NewRelyingParty(nil).Enter(other.NewAccount().Portal())
	for words, requests := range map[string][]Form{
		"has not registered": {
			{"id_token_hint": grant.ID, "post_logout_redirect_uri": harness.Callback}, {"client_id": rp.ID, "post_logout_redirect_uri": harness.Farewell + "/"},
		},
		"needs an id_token_hint": {{"post_logout_redirect_uri": harness.Farewell}},
		"names no application":   {{"client_id": "unknown"}},
		"not an ID token": {
			{"id_token_hint": "junk"}, {"id_token_hint": grant.Access}, {"id_token_hint": foreign.ID},
			{"id_token_hint": grant.ID, "client_id": tn.NewRelyingParty(nil).ID},
		},
	} {
		for _, request := range requests {
			staysHere(t, words, v.Do("GET", rp.Base+"/logout", request))
		}
	}
	grant.Works()
	foreign.Works()
}
