package api

import (
	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/apikey"
	"github.com/gatehouse-id/gatehouse/internal/core/selfservice"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

func (s *server) selfServiceRoutes() []group {
	return []group{
		{tag: "Sign-in", prefix: "/api/authenticate", open: true, routes: []route{
			{"POST /logon/request", "requestCode", "Mail a six-digit sign-in code", anyone, bodyNoReply(ok, s.requestCode)},
			{"POST /code", "authenticateByCode", "Sign in with a mailed code", anyone, bodyWithReply(ok, s.signInByCode)},
		}},
		{tag: "Self-service", prefix: "/api/accounts", open: true, routes: []route{
			{"POST", "register", "Register, where the tenant allows it", anyone, bodyNoReply(created, s.register)},
			{"POST /verify", "verify", "Prove an address with its mailed token", anyone, bodyNoReply(noContent, s.verify)},
			{"POST /resend", "resend", "Mail the verification link again", anyone, bodyNoReply(noContent, s.resend)},
			{"POST /forgot", "forgot", "Mail a link that resets the password", anyone, bodyNoReply(noContent, s.forgot)},
			{"POST /reset", "reset", "Set the password with a mailed token", anyone, bodyNoReply(noContent, s.reset)},
			{"PUT /reset", "resetByPut", "Set the password with a mailed token", anyone, bodyNoReply(noContent, s.reset)},
			{"PUT /password", "changeOwnPassword", "Change one's password, ending the other sessions", anyone, bodyNoReply(noContent, s.changeOwnPassword)},
			{"PUT /email", "changeOwnEmail", "Move to a new address, once that is verified", anyone, bodyNoReply(noContent, s.changeOwnEmail)},
			{"PUT /delete", "deleteOwnAccount", "Soft-delete one's account", anyone, bodyNoReply(noContent, s.deleteOwnAccount)},
		}},
		{tag: "Self-service", prefix: "/api/apikeys", open: true, routes: []route{
			{"POST", "createOwnKey", "Create a key of one's own; the reply is its secret", anyone, bodyWithReply(created, s.createOwnKey)},
			{"POST /list", "listOwnKeys", "List one's keys", anyone, bodyWithReply(ok, s.listOwnKeys)},
			{"DELETE /{keyPrefix}", "deleteOwnKey", "Remove a key of one's own", anyone, bodyNoReply(noContent, s.deleteOwnKey)},
		}},
		{tag: "Accounts", prefix: tenantPath, routes: []route{
			{"POST /invitations", "invite", "Create an account, and mail its owner a link to choose a password", manageAccounts, bodyWithReply(created, s.invite)},
		}},
		{tag: "Settings", prefix: tenantPath + "/settings", routes: []route{
			{"GET", "listTenantSettings", "List the settings that a tenant may override", tenantAdmin, noBodyWithReply(s.listSettings)},
			{"GET /{name}", "getTenantSetting", "Read a tenant's setting", tenantAdmin, noBodyWithReply(s.getSetting)},
			{"PUT /{name}", "updateTenantSetting", "Override a setting", tenantAdmin, bodyNoReply(noContent, s.updateSetting)},
			{"DELETE /{name}", "resetTenantSetting", "Go back to the installation's value", tenantAdmin, noBodyNoReply(s.resetSetting)},
		}},
	}
}

// Mailbox is the body that names an address.
type Mailbox struct {
	InTenant
	Email string `json:"email"`
}

func (in Mailbox) address(c *call) selfservice.Address {
	return selfservice.Address{TenantID: in.tenant(), Email: in.Email, Client: c.actor.Client}
}

func (s *server) requestCode(c *call, in Mailbox) error {
	return s.SelfService.RequestCode(c.ctx, in.address(c))
}

func (s *server) resend(c *call, in Mailbox) error { return s.SelfService.Resend(c.ctx, in.address(c)) }

func (s *server) forgot(c *call, in Mailbox) error { return s.SelfService.Forgot(c.ctx, in.address(c)) }

type registration struct {
	Mailbox
	Password string `json:"password,omitempty" doc:"Required, unless the tenant has turned passwords off"`
}

func (s *server) register(c *call, in registration) error {
	_, err := s.SelfService.Register(c.ctx, in.address(c), in.Password)
	return err
}

// MailedToken is the body that brings a mailed link back.
type MailedToken struct {
	Mailbox
	Token string `json:"token"`
}

func (in MailedToken) link(c *call) selfservice.Link {
	return selfservice.Link{Address: in.address(c), Token: in.Token}
}

func (s *server) verify(c *call, in MailedToken) error {
	_, err := s.SelfService.Verify(c.ctx, in.link(c))
	return err
}

type passwordReset struct {
	MailedToken
	Password string `json:"password"`
}

func (s *server) reset(c *call, in passwordReset) error {
	_, err := s.SelfService.ResetPassword(c.ctx, in.link(c), in.Password)
	return err
}

// asHolder makes the holder of the body's token the actor. An email, if sent, must be theirs.
func (s *server) asHolder(c *call, in SignedIn, email string) (err error) {
	if err := required("accessToken", in.AccessToken); err != nil {
		return err
	}
	c.ctx, c.actor, err = s.Authn.Establish(c.ctx, in.accessToken(in.AccessToken), c.actor.Client)
	if err != nil {
		return err
	}
	if c.tenantID = c.actor.TenantID; email != "" && text.FoldAddress(email) != text.FoldAddress(c.actor.Email) {
		return fault.Field("email", "is not the address of the token's account")
	}
	return nil
}

// OwnChange is the body of a change to one's own account.
type OwnChange struct {
	SignedIn
	Confirmation
	Email string `json:"email,omitempty" doc:"If sent, it must be the address of the token's account"`
}

type ownEmail struct {
	SignedIn
	Confirmation
	Email string `json:"email" doc:"The new address"`
}

type ownPassword struct {
	OwnChange
	NewPassword string `json:"newPassword"`
}

func (s *server) changeOwnPassword(c *call, in ownPassword) error {
	if err := s.asHolder(c, in.SignedIn, in.Email); err != nil {
		return err
	}
	err := s.Accounts.Update(c.ctx, c.actor, c.tenantID, c.actor.AccountID, account.Patch{Password: &in.NewPassword, CurrentPassword: in.CurrentPassword})
	return fault.Rename(err, "password", "newPassword")
}

func (s *server) changeOwnEmail(c *call, in ownEmail) error {
	if err := s.asHolder(c, in.SignedIn, ""); err != nil {
		return err
	}
	return s.SelfService.ChangeEmail(c.ctx, c.actor, in.Email, in.CurrentPassword, selfservice.Return{})
}

func (s *server) deleteOwnAccount(c *call, in OwnChange) error {
	if err := s.asHolder(c, in.SignedIn, in.Email); err != nil {
		return err
	}
	return s.Accounts.DeleteOwn(c.ctx, c.actor, in.CurrentPassword)
}

type ownKey struct {
	SignedIn
	NewKey
}

func (s *server) createOwnKey(c *call, in ownKey) (string, error) {
	if err := s.asHolder(c, in.SignedIn, ""); err != nil {
		return "", err
	}
	draft, err := in.draft()
	if err != nil {
		return "", err
	}
	key, secret, err := s.APIKeys.Create(c.ctx, c.actor, c.tenantID, c.actor.AccountID, draft)
	c.locate(key.Prefix)
	return secret, err
}

func (s *server) listOwnKeys(c *call, in SignedIn) ([]keyView, error) {
	if err := s.asHolder(c, in, ""); err != nil {
		return nil, err
	}
	keys := []keyView{}
	all := paging.All(func(page paging.Request) (paging.Page[apikey.Key], error) {
		return s.APIKeys.List(c.ctx, c.actor, c.tenantID, apikey.Filter{AccountID: c.actor.AccountID}, page)
	})
	for key, err := range all {
		if err != nil {
			return nil, err
		}
		keys = append(keys, viewKey(key))
	}
	return keys, nil
}

func (s *server) deleteOwnKey(c *call, in SignedIn) error {
	keys, err := s.listOwnKeys(c, in)
	for _, key := range keys {
		if key.Prefix == c.Param("keyPrefix") {
			return s.APIKeys.Delete(c.ctx, c.actor, c.tenantID, c.actor.AccountID, key.ID)
		}
	}
	return err
}

type invitation struct {
	Email string   `json:"email"`
	Name  string   `json:"name,omitempty"`
	Roles []string `json:"roles,omitempty" doc:"Needs rbac:manage"`
}

func (s *server) invite(c *call, in invitation) (AccountView, error) {
	a, err := s.SelfService.Invite(c.ctx, c.actor, c.tenantID, account.Draft{Email: in.Email, Name: in.Name, Roles: in.Roles})
	c.Response().Header().Set("Location", "/api/v1/tenant/"+a.TenantID+"/accounts/"+a.ID)
	return viewAccount(a), err
}
