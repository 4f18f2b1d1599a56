package console

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

func bulkActions(r *ui.Request) (actions []ui.Action) {
	if !r.Can(authz.ManageAccounts) {
		return nil
	}
	for _, a := range userActions {
		action := ui.Opens(ui.Capital(a.name), r.URL("/gui/users/bulk", "action", a.name))
		action.Danger = a.warning != ""
		actions = append(actions, action)
	}
	return actions
}

func chosenAction(r *ui.Request) (userAction, error) {
	i := slices.IndexFunc(userActions, func(a userAction) bool { return a.name == r.Value("action") })
	if i < 0 {
		return userAction{}, fault.Field("action", "must be enable, unlock, restore, disable or deactivate")
	}
	if n := len(r.Values("id")); n == 0 || n > paging.MaxSize {
		return userAction{}, fault.New(fault.Invalid, "select 1 to %d users", paging.MaxSize)
	}
	return userActions[i], nil
}

// bulkPlan sorts the selected users by what an action would do to them.
type bulkPlan struct {
	action    userAction
	ids       []string // those whom it changes
	unchanged int
	refusals  []error
}

func (c *console) planBulk(r *ui.Request) (plan bulkPlan, err error) {
	if plan.action, err = chosenAction(r); err != nil {
		return plan, err
	}
	for _, id := range slices.Compact(slices.Sorted(slices.Values(r.Values("id")))) {
		applies, answer := c.bulkApplies(r, plan.action, id)
		switch ok, err := allowed(answer); {
		case err != nil:
			return plan, err
		case !ok:
			plan.refusals = append(plan.refusals, answer)
		case applies:
			plan.ids = append(plan.ids, id)
		default:
			plan.unchanged++
		}
	}
	return plan, nil
}

func (c *console) bulkApplies(r *ui.Request, action userAction, id string) (bool, error) {
	a, err := c.Accounts.Get(r.Ctx, r.Actor, r.TenantID, id)
	if err != nil {
		return false, err
	}
	if u, err := c.withObstacles(r, a); err != nil || !action.applies(u) {
		return false, err
	}
	if action.warning != "" && r.Actor.Is(r.TenantID, id) {
		return false, fault.New(fault.Conflict, "your own account is never shut out along with others")
	}
	return true, action.may(c.Accounts, r.Ctx, r.Actor, r.TenantID, id)
}

// leftOut accounts for the selected users who are not changed, in sentences that each start with a space.
func (p bulkPlan) leftOut() (text string) {
	if p.unchanged > 0 {
		text = fmt.Sprintf(" %s left out: %s.", ui.Number(p.unchanged), p.action.unchanged)
	}
	counts := map[string]int{}
	for _, refusal := range p.refusals {
		counts[fault.From(refusal).Message]++
	}
	for _, reason := range slices.Sorted(maps.Keys(counts)) {
		text += fmt.Sprintf(" %s left out: %s.", ui.Number(counts[reason]), reason)
	}
	return text
}

func (c *console) bulkForm(r *ui.Request) (ui.Form, error) {
	plan, err := c.planBulk(r)
	if err != nil || len(plan.ids) == 0 {
		return ui.Form{Title: "Nobody to " + plan.action.name, Intro: strings.TrimSpace(plan.leftOut())}, err
	}
	form, err := c.userActionForm(r, plan.action, ui.Count(len(plan.ids), "user"), plan.ids...)
	form.Intro = strings.TrimSpace(form.Intro + plan.leftOut())
	form.Fields = []ui.Field{ui.Hidden("action", plan.action.name)}
	for _, id := range plan.ids {
		form.Fields = append(form.Fields, ui.Hidden("id", id))
	}
	return form, err
}

// runBulk goes on past a user who is refused, and counts only those whom it changed.
func (c *console) runBulk(r *ui.Request) (ui.Outcome, error) {
	plan, err := c.planBulk(r)
	if err != nil {
		return ui.Outcome{}, err
	}
	done := 0
	for _, id := range plan.ids {
		switch err := plan.action.do(c.Accounts, r.Ctx, r.Actor, r.TenantID, id); {
		case err == nil:
			done++
		case fault.Is(err, fault.Internal), fault.Is(err, fault.Unavailable):
			return ui.Outcome{}, err
		default:
			plan.refusals = append(plan.refusals, err)
		}
	}
	if done == 0 && len(plan.refusals) > 0 {
		return ui.Outcome{}, plan.refusals[0]
	}
	message := ui.Count(done, "user") + " " + plan.action.done + "." + plan.leftOut()
	return ui.Outcome{Message: message, Event: "userUpdated", Warn: done == 0 || len(plan.refusals) > 0}, nil
}
