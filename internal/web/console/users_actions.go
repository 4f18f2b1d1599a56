package console

import (
	"context"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/web/own"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

// accountCall is a method of the account service that takes one account.
type accountCall func(s *account.Service, ctx context.Context, actor authz.Principal, tenantID, id string) error

// userAction is a change of state that works on one user or on many.
type userAction struct {
	name, done string
	// warning is shown first, by the actions that shut a user out. The others need no confirmation for one user.
	warning string
	do, may accountCall
	// applies reports whether it would change the user; unchanged describes those whom it would not.
	applies   func(user) bool
	unchanged string
}

var userActions = []userAction{
	{
		name: "enable", done: "enabled", do: (*account.Service).Enable, may: (*account.Service).MayManage,
		applies: func(u user) bool { return !u.Enabled }, unchanged: "not disabled",
	},
	{
		name: "unlock", done: "unlocked", do: (*account.Service).Unlock, may: (*account.Service).MayManage,
		applies: func(u user) bool { return u.locked }, unchanged: "not locked out",
	},
	{
		name: "restore", done: "restored", do: (*account.Service).Restore, may: (*account.Service).MayManage,
		applies: func(u user) bool { return u.Deleted }, unchanged: "not deactivated",
	},
	{
		name: "disable", done: "disabled", do: (*account.Service).Disable, may: (*account.Service).MayDisable,
		applies: func(u user) bool { return u.Enabled }, unchanged: "already disabled",
		warning: "Sessions end for good. Signing in and API keys stop working until you enable the account again.",
	},
	{
		name: "deactivate", done: "deactivated", do: (*account.Service).Deactivate, may: (*account.Service).MayDisable,
		applies: func(u user) bool { return !u.Deleted }, unchanged: "already deactivated",
		warning: "Sessions end for good, and the account counts as deleted. You can restore it later.",
	},
}

func (c *console) userActionRoutes(routes *ui.Routes) {
	for _, action := range userActions {
		routes.Dialog("/gui/users/{id}/"+action.name, authz.ManageAccounts, func(r *ui.Request) (ui.Form, error) {
			a, err := c.getUser(r)
			if err == nil && action.warning != "" {
				err = action.may(c.Accounts, r.Ctx, r.Actor, r.TenantID, a.ID)
			}
			if err != nil {
				return ui.Form{}, err
			}
			return c.userActionForm(r, action, a.Email, a.ID)
		}, func(r *ui.Request) (ui.Outcome, error) {
			return ui.Outcome{Message: "User " + action.done + ".", Event: "userUpdated"}, action.do(c.Accounts, r.Ctx, r.Actor, r.TenantID, r.Param("id"))
		})
	}
	routes.Dialog("/gui/users/bulk", authz.ManageAccounts, c.bulkForm, c.runBulk)
	routes.Dialog("/gui/users/{id}/providers/{provider}/unlink", authz.ManageAccounts, func(r *ui.Request) (ui.Form, error) {
		a, err := c.getUser(r)
		return ui.Form{Title: "Unlink " + r.Param("provider") + "?", Intro: a.Email + " will no longer sign in with it. This cannot be undone: only they can link it again.", Submit: "Unlink", Danger: true,
			Fields: own.Confirmation(r, a.ID)}, err
	}, func(r *ui.Request) (ui.Outcome, error) {
		return ui.Outcome{Message: "Provider unlinked.", Event: "socialAccountUnlinked"}, c.Accounts.Unlink(r.Ctx, r.Actor, r.TenantID, r.Param("id"), r.Param("provider"), r.Value("currentPassword"))
	})
}

func (c *console) userActionForm(r *ui.Request, action userAction, whom string, ids ...string) (form ui.Form, err error) {
	verb := ui.Capital(action.name)
	if form = (ui.Form{Title: verb + " " + whom + "?", Intro: action.warning, Submit: verb, Danger: action.warning != ""}); !form.Danger {
		return form, nil
	}
	var removals []rbac.Removal
	for _, id := range ids {
		removals = append(removals, rbac.Removal{AccountID: id})
	}
	form.Note, err = c.own.AdminWarning(r, removals...)
	return form, err
}

func (a userAction) button(r *ui.Request, id string) ui.Action {
	address := r.URL(ui.Path(usersPath, id, a.name))
	if a.warning == "" {
		return ui.Posts(ui.Capital(a.name), address)
	}
	return ui.Opens(ui.Capital(a.name), address).Risky()
}
