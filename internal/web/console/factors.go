package console

import (
	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/factor"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/web/own"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

func (c *console) factorRoutes(routes *ui.Routes) {
	routes.Dialog("/gui/users/{id}/reset-factors", authz.ManageAccounts, func(r *ui.Request) (ui.Form, error) {
		a, err := c.getUser(r)
		return ui.Form{
			Title: "Reset the second factor of " + a.Email + "?", Submit: "Reset", Danger: true, Fields: own.Confirmation(r, a.ID),
			Intro: "Their authenticator app, mailed codes, passkey step and recovery codes are removed, and they are told by mail. Be sure that it is they who asked: this cannot be undone.",
		}, err
	}, func(r *ui.Request) (ui.Outcome, error) {
		return ui.Outcome{Message: "Second factor reset.", Event: "userUpdated"}, c.Factors.Reset(r.Ctx, r.Actor, r.TenantID, r.Param("id"), r.Value("currentPassword"))
	})
	c.own.PasskeyDeletion(routes, "/gui/users/{id}/passkeys", authz.ManageAccounts, func(r *ui.Request) (string, string) { return r.TenantID, r.Param("id") })
}

func (c *console) factorsSection(r *ui.Request, a account.Account) (ui.Section, error) {
	has, err := c.Factors.Summarize(r.Ctx, r.Actor, r.TenantID, a.ID)
	section := ui.Section{Title: "Second factors", Facts: []ui.Fact{
		{Label: "Authenticator app", Cell: own.OnOff(has.TOTP)},
		{Label: "Mailed codes", Cell: own.OnOff(has.MailedCodes)},
		{Label: "Passkey step", Cell: own.OnOff(has.PasskeyStep)},
		{Label: "Recovery codes", Cell: ui.Cell{Text: ui.Number(has.RecoveryCodes) + " left"}},
	}}
	if err == nil && (has.TOTP || has.MailedCodes || has.PasskeyStep || has.RecoveryCodes > 0) {
		section.Actions, err = offer(c.Factors.MayReset(r.Ctx, r.Actor, a, has), button(r, "Reset second factor", usersPath, a.ID, "reset-factors").Risky())
	}
	if err != nil || len(has.Passkeys) == 0 {
		return section, err
	}
	deletable, err := allowed(c.Factors.MayDeletePasskey(r.Ctx, r.Actor, a, has))
	section.Table = own.PasskeyTable(has.Passkeys, func(passkey factor.Passkey) []ui.Action {
		if !deletable {
			return nil
		}
		return []ui.Action{ui.Opens("Delete", r.URL(ui.Path(usersPath, a.ID, "passkeys", passkey.ID, "delete"))).Risky()}
	})
	return section, err
}

// addUnprotectedAdmins looks at the first 50 admins of the tenant in view, or of the installation.
func (c *console) addUnprotectedAdmins(r *ui.Request, tenantID string, view *dashboardView) error {
	tenantID, role := authz.LogTenant(tenantID), authz.RoleTenantAdmin
	if tenantID == authz.SystemTenant {
		role = authz.RoleSystemAdmin
	}
	admins, err := c.Accounts.List(r.Ctx, r.Actor, tenantID, account.Filter{Role: role, Status: account.Active}, paging.Request{Size: 50})
	others := 0
	for _, admin := range admins.Items {
		has, err := c.Factors.Summarize(r.Ctx, r.Actor, tenantID, admin.ID)
		switch {
		case err != nil:
			return err
		case has.TwoStep():
		case admin.ID == r.Actor.AccountID && has.Protected():
			view.Attention = append(view.Attention, warning{
				"You have no second factor: your passkey is one more way in, and the others work without it.",
				ui.Action{Label: "Turn on the passkey step", URL: r.URL(myAccount)},
			})
		case admin.ID == r.Actor.AccountID:
			view.Attention = append(view.Attention, warning{"You have no second factor.", ui.Action{Label: "Add one", URL: r.URL(myAccount)}})
		default:
			others++
		}
	}
	if others > 0 {
		view.Attention = append(view.Attention, warning{
			"No second factor: " + ui.Count(others, "admin") + ". The tenant's settings can require one.",
			ui.Action{Label: "View admins", URL: ui.Address(usersPath, "tenant", tenantID, "role", role)},
		})
	}
	return err
}
