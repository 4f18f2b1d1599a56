package console

import (
	"fmt"
	"path"
	"testing"

	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/browser"
	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestBrowserFindsEntriesTenantsAndImports(t *testing.T) {
	s, p := browse(t)
	for i := range 9 {
		s.Admin().Post(tenants, J{"name": fmt.Sprint("Acme ", i), "description": "A namesake"}).Is(201)
	}
	tn := s.Tenant(s.Admin().Post(tenants, J{"name": "Acme", "description": "The one"}).Is(201).Obj().Str("id"))
	tn.NewRole("editor")
	tn.NewRole("intern")
	tn.Delete("rbac/roles/intern").Is(204)
	ada := tn.NewAccountWith(J{"email": "ada@example.com"})
	tn.Patch(ada.Path+"/rbac/role", J{"role": "editor"}).Is(204)
	tn.Post(ada.Path+"/apikeys", J{"name": "nightly"}).Is(201)

	openAsAdmin(p, "/gui/logs").Fill("Search", "Role deleted").See("1–1 of 1").SeeIn("#list", "intern")
	p.Fill("Search", "nightly acme API key").See("API key created").See("1–1 of 1").SeeIn("#list", "ada@example.com nightly")
	p.Fill("Search", "assigned editor").See("Role assigned").SeeIn("#list", "ada@example.com editor").ClickIn("Role assigned", "Undo")
	p.SeeIn("#dialog", "editor").Click("Undo").SeeIn("#list", "Role assigned Undone").SeeIn("#list", "Role assigned: editor")
	checkLooks(p.HasNo("#list .row-actions")).Click("Role assigned").SeeIn("#dialog", "Undone just now By "+harness.AdminEmail)

	p.Click("Close").Click(".scope").Fill("Search tenants", "acme").Press(kb.Enter).NotSeeIn(".scope", "All tenants")
	assert.Equal(t, tn.ID, p.URL().Query().Get("tenant"))

	p.Click("Imports").See("uploaded nothing").Click("Import users").SeeIn("#dialog", "Import users into Acme")
	attach(p, "staff.csv", fmt.Sprintf("%q", harness.StaffFile)).Click("Preview").SeeIn("h1", "Preview")
	id := path.Base(p.URL().Path)
	harness.EditUpload(t, s, id, `{"State": "running", "Share": 0.4}`)
	p.Visit("/gui/").Click("Imports").SeeIn("tr", "staff.csv Acme Importing").Has("progress")
	harness.EditUpload(t, s, id, `{"State": "ready"}`)
	checkLooks(p).Click("staff.csv").Click("Import").SeeIn("h1", "Done")
	p.Click("Imports").SeeIn("tr", "Done").See("1 with problems")
}

// growMenu adds eight pages: one that stands alone, and the rest spread unevenly over the groups.
const growMenu = `{
	const lists = [...document.querySelectorAll("#menu nav div")];
	for (const i of [0, 1, 2, 2, 3, 3, 3, 4]) lists[i].append(lists[i].lastElementChild.cloneNode(true));
}`

func menuScrolls(p *browser.Page) (scrolls bool) {
	p.Eval(`[...document.querySelectorAll(".side, .side nav")].some((box) => box.scrollHeight > box.clientHeight)`, &scrolls)
	return scrolls
}

func TestBrowserMenuFitsALaptopWithRoomToGrow(t *testing.T) {
	s, p := browse(t)
	openAsAdmin(p.Size(browser.Laptop), "/gui/roles").SeeIn("#menu", "User roles").NotSeeIn("#menu", "Mail servers")
	p.SeeIn("#menu", "Settings").SeeIn("#menu", "My account").SeeIn("#menu", "Sign out").Eval(growMenu, nil)
	for _, group := range []string{"People", "Access", "Connect", "Mail"} {
		assert.False(t, menuScrolls(p.Focus(group).Press(kb.Enter).SeeIn("#menu [open] summary", group)), group)
	}
	p.Press(kb.Tab+kb.Enter).SeeIn("h1", "Mail servers").SeeIn("#menu [aria-current]", "Mail servers")

	// Someone with few pages has them all in view.
	tn := s.NewTenant()
	helper := tn.NewAccount(tn.NewRole("helpdesk", "accounts:manage", "rbac:manage"))
	p.Click("Sign out").Visit("/gui/login?tenant=" + tn.ID)
	submitSignIn(p, helper.Email, harness.Password).SeeIn("#menu", "Sessions").SeeIn("#menu", "Permissions").NotSeeIn("#menu", "Connect")
	assert.False(t, menuScrolls(p))
}
