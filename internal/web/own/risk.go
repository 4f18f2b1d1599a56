package own

import (
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

// AdminWarning is the note for a dialog whose removals would cost the actor admin power, or the tenant its
// last admin. Otherwise it is empty.
func (p Pages) AdminWarning(r *ui.Request, removals ...rbac.Removal) (string, error) {
	risk, err := p.RBAC.Risk(r.Ctx, r.Actor, r.TenantID, removals...)
	switch {
	case risk.Own && risk.Last:
		return "You lose admin power by this, and the tenant is left with no permanent admin who has it. " +
			"You will need a system admin to get it back.", err
	case risk.Own:
		return "You lose admin power by this, and will need another admin to get it back.", err
	case risk.Last:
		return "This leaves the tenant with no permanent admin who has this power.", err
	}
	return "", err
}
