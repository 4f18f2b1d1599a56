package console

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/browser"
	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func openAsTenantsAdmin(p *browser.Page, tn harness.Tenant, admin harness.Account) *browser.Page {
	return submitSignIn(p.Visit("/gui/login?tenant="+tn.ID), admin.Email, harness.Password).SeeIn("h1", "Dashboard")
}

func TestBrowserManagerOfRolesAssignsThemWithoutSeeingAccounts(t *testing.T) {
	s, p := browse(t)
	tn := s.NewTenant()
	tn.Post("applications", J{"name": "Wiki", "requiredRole": tn.NewRole("editor")}).Is(201)
	keeper, ada := tn.NewAccount(tn.NewRole("keeper", "rbac:manage")), tn.NewAccountWith(J{"name": "Ada Lovelace"})

	openAsTenantsAdmin(p, tn, keeper).Click("User roles").See("You may not list users").Fill("Search", "user").See("No user has this")
	p.Fill("Search", ada.Email).ClickIn(ada.Email, "Assign").Select("Role", "editor").HasNo("#dialog:has(option[value=tenant_admin])")
	checkLooks(confirmDialog(p, "Assign", "Role assigned").SeeIn("#list", "editor").NotSee("Lovelace")).Click("Revoke editor")
	confirmDialog(p, "Revoke", "revoked").NotSeeIn("#list", "editor")

	p.Click("Roles").ClickIn("editor", "Delete").See("required by 1 application.").NotSee("Wiki").Click("Cancel")
	p.ClickIn("keeper", "Delete").See("no permanent admin").Click("Cancel")
	p.ClickIn("keeper", "Permissions").Uncheck("rbac:manage").See("no permanent admin")
}

func TestBrowserWarnsATenantsOnlyAdmin(t *testing.T) {
	s, p := browse(t)
	tn := s.NewTenant()
	tn.Post("applications", J{"name": "Wiki", "requiredRole": tn.NewRole("editor")}).Is(201)
	admin := tn.NewAccount("tenant_admin")
	const warning = "left with no permanent admin"

	openAsTenantsAdmin(p, tn, admin).Click("Roles").ClickIn("editor", "Delete").See("required by 1 application (Wiki)").Click("Cancel")
	p.Visit("/gui/users/" + admin.ID)
	for _, action := range []string{"Disable", "Deactivate", "Revoke tenant_admin"} {
		p.Click(action).SeeIn("#dialog", warning).Click("Cancel")
	}
	p.Click("Assign role").Select("Role", "tenant_admin")
	p.Eval(`document.querySelector("#dialog [name=expires]").value = "2999-01-31T17:00"`, nil) // typing a date depends on the locale
	checkLooks(p.Click("Assign").SeeIn("#dialog", warning))
	assert.Empty(t, tn.Get(admin.Path+"/grants").One().Str("expires"))
	confirmDialog(p, "Set the end", "Role assigned")
	assert.Contains(t, tn.Get(admin.Path+"/grants").One().Str("expires"), "2999")

	tn.Patch(admin.Path+"/rbac/role", J{"role": "tenant_admin"}).Is(204)
	entry := tn.Get("activity?action=grant.role_changed").Pluck("id")[0]
	assert.Contains(t, admin.Console().Get("/gui/logs/"+entry+"/undo").Body, "no permanent admin")
}

func TestBrowserFindsUsersAndTellsTheirTrueState(t *testing.T) {
	s, p := browse(t, Env{"AUTHENTICATION_ATTEMPTS": "1"})
	tn := s.NewTenant()
	name := tn.Get(tenants + "/" + tn.ID).Obj().Str("name")
	locked, disabled, active := tn.NewAccount(), tn.NewAccount(), tn.NewAccount()
	locked.Try(wrongPassword).Is(400)
	disabled.NewKey()
	tn.Put("accounts/disable", disabled.Ref()).Is(204)

	openAsAdmin(p, "/gui/users").Click("Find in all tenants").Fill("Search", "nobody@example.com").See("No tenant has")
	checkLooks(p.Fill("Search", disabled.Email).SeeIn("#list", name)).Click(disabled.Email).SeeIn("h1", disabled.Email).See("User disabled")

	p.Visit(consolePage(tn, "users")).Select("Status", "Locked out").NotSeeIn("#list", active.Email).SeeIn("#list", locked.Email)
	p.SeeIn("#list", "Locked out").NotSeeIn("#list", "Active").Select("Status", "Any status").SeeIn("#list", active.Email)
	p.Check("Select all").Click("Restore").See("Nobody to restore").Click("Close")
	checkLooks(p.Click("Unlock").See("Unlock 1 user?").See("2 left out: not locked out"))
	confirmDialog(p, "Unlock", "1 user unlocked").NotSeeIn("#list", "Locked out")
	p.Check("Select all").Click("Disable").See("1 left out: already disabled")
	confirmDialog(p, "Disable", "2 users disabled")
}
