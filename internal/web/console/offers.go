package console

import (
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

// ifAble returns the actions if the actor has the power for them.
func ifAble(r *ui.Request, power authz.Power, actions ...ui.Action) []ui.Action {
	if !r.Can(power) {
		return nil
	}
	return actions
}

// allowed reads the answer of a service's May method. Only a failure to answer is an error.
func allowed(answer error) (bool, error) {
	if fault.Is(answer, fault.Forbidden) || fault.Is(answer, fault.Conflict) || fault.Is(answer, fault.NotFound) {
		return false, nil
	}
	return answer == nil, answer
}

// offer returns the actions unless a service's May method has refused them.
func offer(answer error, actions ...ui.Action) ([]ui.Action, error) {
	if ok, err := allowed(answer); !ok {
		return nil, err
	}
	return actions, nil
}

// ifManaging returns the actions if the actor may change the account.
func (c *console) ifManaging(r *ui.Request, accountID string, actions ...ui.Action) ([]ui.Action, error) {
	return offer(c.Accounts.MayManage(r.Ctx, r.Actor, r.TenantID, accountID), actions...)
}

// inTenant ends a dialog's title with the tenant in view, for a system admin, who may have any in view.
func inTenant(r *ui.Request, preposition string) string {
	if !r.Can(authz.SystemAdmin) {
		return ""
	}
	return " " + preposition + " " + r.Frame.Scope
}

// createdIn is inTenant for the dialog that creates a thing of the page at path.
func createdIn(r *ui.Request, path string) string {
	switch {
	case itemAt(path).power == authz.SystemAdmin:
		return ""
	case path == mailServersPath && serverScope(r) == "":
		return " for all tenants"
	}
	return inTenant(r, "in")
}
