package own

import (
	"cmp"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/factor"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

func (p Pages) passkeyRoutes(routes *ui.Routes) {
	base := p.Base + "/passkeys"
	routes.Dialog(base+"/new", authz.None, func(r *ui.Request) (ui.Form, error) {
		name := ui.Field{Name: "name", Label: "Name", Value: ui.Device(r.Actor.UserAgent), Required: true, Help: "To tell it from your others."}
		return ui.Form{Title: "Add a passkey", Submit: "Continue", Fields: append([]ui.Field{name}, confirmation(r)...)}, nil
	}, p.beginPasskey)
	routes.Act("POST "+base, authz.None, func(r *ui.Request) (ui.Outcome, error) {
		return p.factorChanged(r, "Passkey added.", p.Factors.AddPasskey(r.Ctx, r.Actor, []byte(r.Value("credential"))))
	})
	routes.Edit(base+"/{passkey}/rename", authz.None, func(r *ui.Request) (ui.Form, error) {
		passkey, err := p.Passkey(r, r.Actor.TenantID, r.Actor.AccountID)
		return ui.Form{Title: "Rename the passkey", Submit: "Save", Fields: []ui.Field{{Name: "name", Label: "Name", Value: passkey.Name, Required: true}}}, err
	}, func(r *ui.Request) (ui.Outcome, error) {
		return ui.Outcome{Message: "Passkey renamed."}, p.Factors.RenamePasskey(r.Ctx, r.Actor, r.Param("passkey"), r.Value("name"))
	})
	p.PasskeyDeletion(routes, base, authz.None, func(r *ui.Request) (string, string) { return r.Actor.TenantID, r.Actor.AccountID })
}

// PasskeyDeletion adds the dialog that deletes a passkey of the account that whose names.
func (p Pages) PasskeyDeletion(routes *ui.Routes, base string, power authz.Power, whose func(*ui.Request) (tenantID, accountID string)) {
	routes.Dialog(base+"/{passkey}/delete", power, func(r *ui.Request) (ui.Form, error) {
		tenantID, accountID := whose(r)
		passkey, err := p.Passkey(r, tenantID, accountID)
		return ui.Form{
			Title: "Delete " + passkey.Name + "?", Intro: "It will no longer sign in. This cannot be undone.", Submit: "Delete", Danger: true, Fields: Confirmation(r, accountID),
		}, err
	}, func(r *ui.Request) (ui.Outcome, error) {
		tenantID, accountID := whose(r)
		outcome := ui.Outcome{Message: "Passkey deleted."}
		err := p.Factors.DeletePasskey(r.Ctx, r.Actor, tenantID, accountID, r.Param("passkey"), r.Value("currentPassword"))
		if r.Actor.Is(tenantID, accountID) {
			outcome, err = p.factorChanged(r, outcome.Message, err)
		}
		outcome.Event = "passkeyDeleted"
		return outcome, err
	})
}

// Passkey returns the account's passkey that the path names.
func (p Pages) Passkey(r *ui.Request, tenantID, accountID string) (factor.Passkey, error) {
	has, err := p.Factors.Summarize(r.Ctx, r.Actor, tenantID, accountID)
	for _, passkey := range has.Passkeys {
		if passkey.ID == r.Param("passkey") {
			return passkey, err
		}
	}
	return factor.Passkey{}, cmp.Or[error](err, fault.Missing("passkey"))
}

func (p Pages) beginPasskey(r *ui.Request) (ui.Outcome, error) {
	if err := CheckOrigin(r); err != nil {
		return ui.Outcome{}, err
	}
	options, err := p.Factors.BeginPasskey(r.Ctx, r.Actor, r.Value("name"), r.Value("currentPassword"))
	return ui.Outcome{Next: &ui.Form{
		Title: "Add a passkey", Intro: "Your browser will ask for your fingerprint, face or PIN.", Action: p.Base + "/passkeys", Submit: "Create passkey",
		Extra: "passkey-options", Data: string(options),
	}}, err
}

// PasskeyTable lists passkeys, each with the buttons that actions gives.
func PasskeyTable(passkeys []factor.Passkey, actions func(factor.Passkey) []ui.Action) *ui.Table {
	table := &ui.Table{Columns: []string{"Passkey", "Added", "Last used"}, Empty: "No passkeys yet."}
	for _, passkey := range passkeys {
		table.Rows = append(table.Rows, ui.Row{
			Cells: []ui.Cell{{Text: passkey.Name}, {Time: &passkey.Created}, ui.When(passkey.LastUsed, "Never")}, Actions: actions(passkey),
		})
	}
	return table
}

func (p Pages) passkeysSection(r *ui.Request, me account.Account) (ui.Section, error) {
	has, err := p.Factors.Summarize(r.Ctx, r.Actor, me.TenantID, me.ID)
	base := p.Base + "/passkeys"
	return ui.Section{
		Title: "Passkeys", Intro: "Sign in with your fingerprint, face or PIN. A sign-in by passkey needs no second step.",
		Actions: []ui.Action{ui.Opens("Add passkey", base+"/new")},
		Table: PasskeyTable(has.Passkeys, func(passkey factor.Passkey) []ui.Action {
			return []ui.Action{ui.Opens("Rename", ui.Path(base, passkey.ID, "rename")), ui.Opens("Delete", ui.Path(base, passkey.ID, "delete")).Risky()}
		}),
	}, err
}
