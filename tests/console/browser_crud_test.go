package console

import (
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/tests/browser"
	"github.com/gatehouse-id/gatehouse/tests/harness"
)

// confirmDialog presses the dialog's button, and expects it to close with this alert.
func confirmDialog(p *browser.Page, button, alert string) *browser.Page {
	return p.Has("#dialog").Click(button).HasNo("#dialog").SeeIn("#alerts", alert).Click("Dismiss")
}

func TestBrowserManagesTenants(t *testing.T) {
	_, p := browse(t)
	openAsAdmin(p, "/gui/").Allow("status of 400").Click("Tenants").Click("New tenant")
	p.Fill("Name", "Acme").Fill("Description", "Anvils").Fill("Domain", "not a host").Click("Create").Marked("Domain")
	assert.Equal(t, []string{"Acme", "Anvils", "not a host"}, []string{p.Value("Name"), p.Value("Description"), p.Value("Domain")})
	checkLooks(p).Fill("Domain", "acme.example.com")
	confirmDialog(p, "Create", "Tenant created").SeeIn("#list", "acme.example.com")

	p.ClickIn("Acme", "Edit").Fill("Name", "Apex")
	confirmDialog(p, "Save", "Tenant saved").SeeIn("#list", "Apex").NotSeeIn("#list", "Acme")

	p.Click(".scope").Fill("Search tenants", "ape").NotSeeIn("#dialog", "default").Click("Apex").SeeIn(".scope", "Apex")
	p.Click(".scope").Fill("Search tenants", "no such name").Press(kb.Enter).SeeIn("#dialog", "No tenant matches")
	p.Fill("Search tenants", "defau").Press(kb.Enter).SeeIn(".scope", "default")
	p.Click(".scope").Fill("Search tenants", "ape").Press(kb.Enter).SeeIn(".scope", "Apex")
	p.ClickIn("Anvils", "Delete").SeeIn("#dialog", "0 accounts").Click("Delete").SeeIn(".scope", "All tenants").NotSee("Apex")
}

func TestBrowserManagesUsers(t *testing.T) {
	s, p := browse(t)
	tn := s.NewTenant()
	openAsAdmin(p, consolePage(tn, "users")).See("No users yet").Click("New user")
	p.Fill("E-mail", "ada@example.com").Fill("Password", harness.Password)
	confirmDialog(p, "Create", "ada@example.com created")

	p.Check("Select all").See("1 selected").Click("Disable")
	confirmDialog(p, "Disable", "1 user disabled").SeeIn("#list", "Disabled")
	p.Click("ada@example.com").Click("Enable").SeeIn("h1", "Active")

	confirmDialog(p.Click("Edit").Fill("Name", "Ada Lovelace"), "Save", "User saved").SeeIn(".facts", "Ada Lovelace")
	confirmDialog(p.Click("Change e-mail").Fill("E-mail", "al@example.com"), "Save", "address changed").SeeIn("h1", "al@example.com")
	confirmDialog(p.Click("Set password").Fill("New password", newPassword), "Save", "Password set")
	s.SignIn(tn.ID, "al@example.com", newPassword).Works()

	confirmDialog(p.Click("Deactivate"), "Deactivate", "User deactivated").SeeIn("h1", "Deactivated")
	p.Click("Restore").SeeIn("h1", "Active")
	p.Click("Purge").Click("Purge").See("No users yet").SeeIn("#alerts", "User purged").Reload().NotSee("User purged")
	assert.Empty(t, tn.Get("accounts").List())
}

func TestBrowserManagesRolesPermissionsAndGrants(t *testing.T) {
	s, p := browse(t)
	tn := s.NewTenant()
	user := tn.NewAccount()
	openAsAdmin(p, consolePage(tn, "permissions")).Click("New permission").Fill("Resource", "docs").Fill("Action", "read")
	confirmDialog(p, "Create", "Permission created").SeeIn("#list", "docs:read")

	p.Click("Roles").Click("New role").Fill("Name", "editor").Fill("Description", "Edits")
	confirmDialog(p, "Create", "Role created").ClickIn("editor", "Edit").Fill("Description", "Edits the docs")
	confirmDialog(p, "Save", "Role saved").SeeIn("#list", "Edits the docs").ClickIn("editor", "Permissions").Check("docs:read")
	confirmDialog(p, "Save", "Permissions saved").SeeIn("#list", "docs:read").ClickIn("editor", "Permissions").Uncheck("docs:read")
	confirmDialog(p, "Save", "Permissions saved").NotSeeIn("#list", "docs:read")

	p.Click("User roles").Click("Assign role").Fill("User", "user").Has("#dialog:has(datalist option[value='" + user.Email + "'])")
	p.Fill("User", user.Email).Select("Role", "editor")
	confirmDialog(p, "Assign", "Role assigned").SeeIn("#list", "editor").Click("Revoke editor")
	confirmDialog(p, "Revoke", "revoked").NotSeeIn("#list", "editor")

	p.Click("Roles").ClickIn("editor", "Delete")
	confirmDialog(p, "Delete", "Role deleted").NotSeeIn("#list", "editor")
	p.Visit(consolePage(tn, "permissions")).ClickIn("docs:read", "Delete")
	confirmDialog(p, "Delete", "Permission deleted").NotSeeIn("#list", "docs:read")
}

func TestBrowserManagesKeysAndSessions(t *testing.T) {
	s, p := browse(t)
	tn := s.NewTenant()
	user := tn.NewAccount("tenant_admin")
	openAsAdmin(p, consolePage(tn, "api-keys")).Click("New API key").Fill("User", user.Email).Fill("Name", "nightly").Click("Create")
	secret := checkLooks(p.See("never shown again")).Text("#dialog code")
	tn.As(secret).Get("accounts").Is(200)
	p.Click("Copy").NotSeeIn("[data-copy]", "Copy").Click("Close").Has("body:has(#dialog:empty)").NotSee(secret)

	confirmDialog(p.Click("Edit").Fill("Name", "weekly").Fill("Expires", "2099-01-01"), "Save", "API key saved").SeeIn("#list", "weekly")
	p.Click("Suspend").SeeIn("#alerts", "API key suspended")
	tn.As(secret).Get("accounts").Is(401)
	confirmDialog(p.Click("Enable"), "Enable", "API key enabled")
	tn.As(secret).Get("accounts").Is(200)
	confirmDialog(p.Click("Revoke"), "Revoke", "API key revoked").See("No API keys yet")
	tn.As(secret).Get("accounts").Is(401)

	first, second := user.SignIn(), user.SignIn()
	confirmDialog(p.Click("Sessions").See("1–2 of 2").Click("Revoke"), "Revoke", "Session revoked").See("1–1 of 1")
	p.Click("Details").Click("Revoke all of this user's")
	confirmDialog(p, "Revoke all", "Sessions revoked").See("Nobody is signed in")
	first.IsRefused()
	second.IsRefused()

	p.Click("Activity").Select("Action", "API key created").See("1–1 of 1").Click("API key created").SeeIn("#dialog", "nightly")
}

func TestBrowserManagesSettingsAndOwnAccount(t *testing.T) {
	s, p := browse(t)
	openAsAdmin(p, "/gui/settings").Allow("status of 400").See("Environment, locked")
	p.ClickIn("Lockout duration", "Edit").Fill("Lockout duration", "0").Click("Save").Marked("Lockout duration")
	confirmDialog(p.Fill("Lockout duration", "777"), "Save", "Setting saved").SeeIn("#list", "777").SeeIn("#list", "Database")
	confirmDialog(p.ClickIn("Lockout duration", "Reset"), "Reset", "Setting reset").NotSeeIn("#list", "777")

	p.Click("My account").Click("Edit").Fill("Name", "Root")
	confirmDialog(p, "Save", "Profile saved").SeeIn(".facts", "Root")
	confirmDialog(p.Click("Change password").Fill("New password", newPassword), "Save", "Password changed")

	// Long after the sign-in, a change needs the password again.
	_, err := s.DB().ExecContext(t.Context(), "UPDATE sessions SET signed_in = signed_in - ?", time.Hour.Milliseconds())
	require.NoError(t, err)
	p.Click("Change e-mail").Fill("New e-mail", "boss@example.com").Fill("Current password", newPassword)
	confirmDialog(p, "Send link", "The link was made").SeeIn(".facts", harness.AdminEmail)
	checkLooks(p.Visit(s.Inbox("boss@example.com").Link("vt=").RequestURI())).Click("Verify").SeeIn(".facts", "boss@example.com")
	s.SignIn(system, "boss@example.com", newPassword).Works()
}
