package compat

import (
	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

// addMailedLinks leaves a link of each kind unspent, and with them an unverified and an invited account.
func (in *installation) addMailedLinks() {
	s, tn := in.server, in.tenant
	registered, invited, moved := tn.Newcomer(), tn.Newcomer(), tn.Newcomer()
	verification := registered.Register()
	tn.Post("invitations", J{"email": invited.Email, "name": "Grace", "roles": []string{"tenant_admin"}}).Is(201)
	invitation := invited.Inbox.Link("/public/invitation")
	forgetful := in.newAccount().Owner()
	reset := forgetful.Forgot()
	moving := in.newAccount()
	moved.Call("PUT", "accounts/email", J{"accessToken": moving.SignIn().Access}).Is(204)
	newAddress := moved.Inbox.Link("vt=")

	in.afterUpgrade(func() {
		registered.Verify(verification).Is(204)
		registered.Try(harness.Password).Is(200)
		s.Visitor().Submit(invitation, Form{"password": newPassword}).Is(303)
		s.SignIn(tn.ID, invited.Email, newPassword).Get("accounts").Is(200)
		forgetful.Reset(reset, newPassword).Is(204)
		forgetful.Try(newPassword).Is(200)
		moved.Verify(newAddress).Is(204)
		tn.Get(moving.Path).Has(J{"email": moved.Email})
	})
}

// addMailedSignIns leaves a sign-in code, a link to the portal and a link to the console unspent.
func (in *installation) addMailedSignIns() {
	s := in.server
	byCode, byLink, admin := in.newAccount().Owner(), in.newAccount().Owner(), in.newAccount("tenant_admin")
	code := byCode.RequestCode()
	portal := s.Visitor()
	portalLink := byLink.PortalMail(portal).Link("/public/login")
	admin.Console().Own("magic-link/on", nil).Is(200)
	consoleLink := admin.Owner().MagicLink()

	in.afterUpgrade(func() {
		s.Session(in.tenant.ID, byCode.TryCode(code)).Works()
		portal.Submit(portalLink, nil).Is(303)
		portal.InPortal()
		console := s.Visitor()
		console.Submit(consoleLink, nil).Is(303)
		console.Get("/gui/users").Is(200)
	})
}

// addMail adds a tenant with its own mail server, type and templates. The server demands its password.
func (in *installation) addMail() {
	s, tn := in.server, in.server.NewTenant()
	s.NewIdleMailServer(harness.SharedMailServers)
	server := in.relay.Body("shop@example.com")
	server["name"], server["fromName"] = "Relay", "The Shop"
	tn.Post("email/servers", server).Is(201)
	tn.Post("email/types", J{"name": "receipt", "description": "After a sale", "variables": []string{"Item"}}).Is(201)
	tn.Put("email/templates/receipt", J{"subject": "Your {{.Item}}", "template": "<p>{{.Item}} is paid.</p>"}).Is(204)
	tn.Put("email/templates/forgot", J{"subject": "Locked out?", "template": `<a href="{{.Link}}">Reset</a>`}).Is(204)
	account := tn.NewAccount()

	// A message that failed keeps its encrypted contents for a retry.
	in.relay.Refuse(550, "not today")
	tn.Post("email/send", J{"to": "buyer@example.com", "type": "receipt", "data": J{"Item": "anvil"}}).Is(202)
	var failed []string
	harness.Eventually(in.t, "the mail to fail", func() bool {
		failed = tn.Get("email/outbox?status=failed").Pluck("id")
		return len(failed) > 0
	})
	in.relay.Refuse(0, "")

	in.afterUpgrade(func() {
		tn.Post("email/outbox/"+failed[0]+"/retry", nil).Is(204)
		receipt := in.relay.Inbox("buyer@example.com").Next("Your anvil")
		assert.Contains(in.t, receipt.HTML, "anvil is paid.")
		assert.Equal(in.t, `"The Shop" <shop@example.com>`, receipt.From.String())
		account.Owner().Post("accounts/forgot", nil).Is(204)
		in.relay.Inbox(account.Email).Next("Locked out?").Link("ft=")
	})
}
