package console

import (
	"regexp"
	"testing"

	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/tests/browser"
	"github.com/gatehouse-id/gatehouse/tests/harness"
)

// browse starts a server for one test, since sign-ins are limited by address, and opens a page.
func browse(t *testing.T, env ...Env) (*Server, *browser.Page) {
	t.Helper()
	t.Parallel()
	s := harness.SQLite.Start(t, env...)
	return s, browser.New(t, s.URL())
}

func submitSignIn(p *browser.Page, username, password string) *browser.Page {
	return p.Fill("Username or e-mail", username).Fill("Password", password).Click("Sign in")
}

// openAsAdmin goes to a page by way of the sign-in form.
func openAsAdmin(p *browser.Page, address string) *browser.Page {
	return submitSignIn(p.Visit(address), harness.AdminEmail, harness.AdminPassword).Has("#menu, [data-menu]")
}

func consolePage(tn harness.Tenant, page string) string { return "/gui/" + page + "?tenant=" + tn.ID }

func TestBrowserSetUpLinkMakesTheFirstAdmin(t *testing.T) {
	s, p := browse(t, Env{"ADMIN_ACCOUNT": "", "ADMIN_ACCOUNT_PASSWORD": ""})
	var link string
	harness.Eventually(t, "the set-up link", func() bool {
		link = regexp.MustCompile(`http\S+/gui/setup\S+`).FindString(s.Output())
		return link != ""
	})

	p.Visit("/gui/").See("There is no admin yet")
	p.Visit(link).Allow("status of 400").Fill("E-mail", "first@example.com").Fill("Password", "short").Click("Create admin")
	checkLooks(p.Marked("Password"))
	p.Fill("Password", newPassword).Click("Create admin").SeeIn("h1", "Dashboard").See("first@example.com")
	s.SignIn(system, "first@example.com", newPassword).Works()

	p.Click("Sign out").See("Sign in to the console").NotSee("There is no admin yet")
	p.Allow("/gui/setup").Visit(link).NotSee("Create admin")
}

func TestBrowserSixthSignInIsToldToWait(t *testing.T) {
	_, p := browse(t)
	p.Allow("status of 401").Allow("status of 429").Visit("/gui/login")
	for range 5 {
		submitSignIn(p, "nobody", wrongPassword).Has("[role=alert]").NotSee("Too many")
	}
	submitSignIn(p, harness.AdminEmail, harness.AdminPassword).SeeIn("[role=alert]", "Too many")
	assert.Equal(t, harness.AdminEmail, p.Value("Username or e-mail"))
	assert.Empty(t, p.Value("Password"))
	checkLooks(p)
}

func TestBrowserExpiredSessionLeadsToSignInAndBack(t *testing.T) {
	s, p := browse(t)
	tn := s.NewTenant()
	user := tn.NewAccount()
	openAsAdmin(p, consolePage(tn, "users")+"&q=user").See(user.Email)
	before := p.URL()

	_, err := s.DB().ExecContext(t.Context(), "UPDATE sessions SET expires = 1")
	require.NoError(t, err)
	p.Select("Status", "Active").See("Sign in to the console").HasNo("#list")
	assert.Equal(t, "/gui/login", p.URL().Path)

	submitSignIn(p, harness.AdminEmail, harness.AdminPassword).SeeIn("#list", user.Email)
	assert.Equal(t, before, p.URL())
}

func TestBrowserKeepsTheFilterOnBackReloadAndSharing(t *testing.T) {
	s, p := browse(t)
	tn := s.NewTenant()
	tn.NewRole("editor")
	tn.NewAccountWith(J{"email": "ada@example.com", "roles": []string{"editor"}})
	tn.NewAccountWith(J{"email": "adam@example.com"})
	tn.NewAccountWith(J{"email": "bob@example.com", "roles": []string{"editor"}})
	filtered := func(p *browser.Page) {
		t.Helper()
		p.SeeIn("#list", "1–1 of 1").SeeIn("#list", "ada@example.com").SeeIn("h1", "Users").Has("#menu")
		assert.Equal(t, "ada", p.Value("Search"))
		assert.Equal(t, "editor", p.Value("Role"))
	}

	filtered(openAsAdmin(p, consolePage(tn, "users")).See("1–3 of 3").Fill("Search", "ada").Select("Role", "editor"))
	filtered(p.Click("ada@example.com").SeeIn("h1", "ada@example.com").Back())
	filtered(p.Reload())
	filtered(openAsAdmin(browser.New(t, s.URL()), p.URL().String()))
}

func TestBrowserPagesThroughAList(t *testing.T) {
	s, p := browse(t)
	tn := s.NewTenant()
	for range 21 {
		tn.NewPermission(harness.Unique("paged") + ":read")
	}
	openAsAdmin(p, consolePage(tn, "permissions")).Fill("Search", "paged").See("1–20 of 21")
	p.Click("Next").See("21–21 of 21").Reload().See("21–21 of 21").Click("Previous").See("1–20 of 21")
}

func TestBrowserShowsMarkupAsText(t *testing.T) {
	const markup = "<img src=x onerror=alert(1)>"
	s, p := browse(t)
	tn := s.Tenant(s.Admin().Post(tenants, J{"name": markup, "description": "=1+1"}).Is(201).Obj().Str("id"))
	user := tn.NewAccountWith(J{"name": markup})
	tn.Post("rbac/roles", J{"name": "editor", "description": markup}).Is(201)
	tn.Post("rbac/permissions", J{"name": "docs", "action": "read", "description": markup}).Is(201)
	tn.Post(user.Path+"/apikeys", J{"name": markup}).Is(201)
	isText := func(selector string) *browser.Page {
		t.Helper()
		return p.SeeIn(selector, markup).HasNo("img[src=x]")
	}

	openAsAdmin(p, "/gui/tenants").See("=1+1").ClickIn(markup, "Delete")
	isText("#dialog").Click("Cancel").ClickIn(markup, "Edit")
	assert.Equal(t, markup, p.Value("Name"))
	p.Click("Cancel").Click(".scope")
	isText("#dialog")
	for _, page := range []string{"users", "users/" + user.ID, "roles", "permissions", "user-roles", "api-keys"} {
		p.Visit(consolePage(tn, page))
		isText("main")
	}
	p.Click("Activity").Click("API key created")
	isText("#dialog")
}

func TestBrowserAlertsWhenARequestFails(t *testing.T) {
	s, p := browse(t)
	tn := s.NewTenant()
	tn.NewRole("editor")
	openAsAdmin(p, consolePage(tn, "roles")).Allow("status of 404")
	tn.Delete("rbac/roles/editor").Is(204)
	p.ClickIn("editor", "Edit").Has("#alerts .alert-danger").HasNo("#dialog")
	checkLooks(p).Click("Dismiss").HasNo("#alerts .alert")

	p.Click("New role").Fill("Name", "writer")
	s.Kill()
	p.Allow("ERR_CONNECTION").Allow("htmx:sendError").Allow("htmx:afterRequest")
	p.Click("Create").SeeIn("#alerts", "The server did not answer")
	assert.Equal(t, "writer", p.Value("Name"))
}

func TestBrowserDialogsWorkByKeyboard(t *testing.T) {
	s, p := browse(t)
	openAsAdmin(p, consolePage(s.NewTenant(), "roles")).Allow("status of 400")

	p.Focus("New role").Press(kb.Enter).Has("#dialog [name=name]:focus")
	p.Press(kb.Escape).HasNo("#dialog").SeeIn("button:focus", "New role")

	p.Press(kb.Enter).Press("editor" + kb.Enter).Has("[name=description][aria-invalid=true]:focus")
	p.Press("Edits"+kb.Tab+kb.Tab+kb.Enter).SeeIn("#alerts", "Role created").SeeIn("button:focus", "New role")

	// The list is drawn anew after a change, and the focus must not fall back to the top of the page.
	p.Focus("Edit editor").Press(kb.Enter).Has("[name=description]:focus")
	p.Press("!"+kb.Tab+kb.Tab+kb.Enter).SeeIn("#alerts", "Role saved").Has(`[aria-label="Edit editor"]:focus`)

	// Enter alone never destroys anything.
	p.Focus("Delete editor").Press(kb.Enter).SeeIn("#dialog :focus", "Cancel")
	p.Press(kb.Tab+kb.Enter).NotSeeIn("#list", "editor").Has("main:focus")
}

func TestBrowserShowsTheAPIDocsOffline(t *testing.T) {
	_, p := browse(t)
	p.Visit("/docs").See("Gatehouse").Click(".opblock-summary-control").See("Responses")
}
