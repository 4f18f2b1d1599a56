package console

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/tests/browser"
	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestBrowserKeepsAnotherAdminsChanges(t *testing.T) {
	s, p := browse(t)
	tn := s.NewTenant()
	tn.NewRole("editor", "docs:read")
	tn.NewPermission("docs:edit")
	app := "applications/" + tn.Post("applications", J{"name": "Wiki"}).Is(201).Obj().Str("id")

	openAsAdmin(p, consolePage(tn, "applications")).Allow("status of 40").Click("Edit").Fill("Name", "Handbook").Fill("Home address", "nowhere")
	tn.Patch(app, J{"requiredRole": "editor"}).Is(204)
	p.Click("Save").Marked("Home address").Fill("Home address", "")
	tn.Patch(app, J{"name": "Manual", "public": true}).Is(204)
	checkLooks(p.Click("Save").Marked("Name").See("Someone else changed it to “Manual”"))
	confirmDialog(p, "Save", "saved")
	tn.Get(app).Has(J{"name": "Handbook", "requiredRole": "editor", "public": true})

	p.Visit(consolePage(tn, "settings")).ClickIn("Sign-in methods", "Edit").Uncheck("passkey")
	tn.Set("SIGN_IN_METHODS", "password,passkey")
	confirmDialog(p, "Save", "saved")
	assert.Equal(t, "password", tn.Get("settings/SIGN_IN_METHODS").Obj().Str("value"))

	// A refused save in between must not make the other admin's permission look unticked.
	tn.NewPermission("docs:print")
	tn.NewPermission("docs:gone")
	p.Visit(consolePage(tn, "roles")).ClickIn("editor", "Permissions").Check("docs:print").Check("docs:gone").Uncheck("docs:read")
	s.AdminConsole().Post(consolePage(tn, "roles/editor/permissions"), Form{"permissions": "docs:edit"}).Is(200)
	tn.Delete("rbac/permissions/docs:gone").Is(204)
	confirmDialog(p.Click("Save").Has("#dialog .alert-danger"), "Save", "saved")
	assert.ElementsMatch(t, []string{"docs:edit", "docs:print"}, tn.Get("rbac/roles/editor").Obj()["permissionIds"])
}

func TestBrowserTakesTimesInItsZoneAndRefusesUnfinishedOnes(t *testing.T) {
	s, p := browse(t)
	tn := s.NewTenant()
	tn.NewRole("editor", "docs:read")
	user := tn.NewAccount()
	key := user.NewKey().Path
	typeInto := func(label, keys string) *browser.Page { return p.Fill(label, "").Press(keys) }

	openAsAdmin(p.Zone("Europe/Berlin"), consolePage(tn, "users/"+user.ID)).Allow("status of 400").Click("Assign role").Select("Role", "editor")
	checkLooks(typeInto("End (Europe/Berlin)", "07312099").Click("Assign").Marked("End")).Click("Assign").Marked("End")
	assert.Empty(t, tn.Get("rbac/permissions/docs:read/holders").List())
	p.Fill("End", "2030-03-31T02:30").Click("Assign").Marked("End").See("the clocks skip")
	p.Fill("End", "2099-07-31T17:00").Click("Assign").See("until 31 Jul 2099, 17:00 Europe/Berlin")
	p.Reload().Has(`time[datetime="2099-07-31T15:00:00Z"][title="31 Jul 2099, 17:00:00 Europe/Berlin"]`)

	tn.Patch(key, J{"expires": "2099-01-30T23:30:00Z"}).Is(204)
	p.Visit(consolePage(tn, "api-keys")).Click("Edit")
	assert.Equal(t, "2099-01-31", p.Value("Expires (Europe/Berlin)"))
	confirmDialog(p.Fill("Name", "weekly"), "Save", "saved").Click("Edit")
	typeInto("Expires", "02312099").Click("Save").Marked("Expires")
	tn.Get(key).Has(J{"name": "weekly", "expires": "2099-01-30T23:30:00Z"})
	confirmDialog(p.Fill("Expires", "2099-02-28"), "Save", "saved")
	tn.Get(key).Has(J{"expires": "2099-02-28T22:59:59Z"})

	lateInUTC := time.Date(2098, 6, 30, 16, 0, 0, 0, time.UTC)
	_, err := s.DB().ExecContext(t.Context(), "UPDATE activity SET at = ? WHERE action = 'role.created'", lateInUTC.UnixMilli())
	require.NoError(t, err)
	p.Zone("Asia/Tokyo").Visit(consolePage(tn, "logs")).SeeIn(".filters", "Asia/Tokyo").Fill("From", "2098-07-01").Fill("To", "2098-07-01")
	p.NotSeeIn("#list", "API key").Click("Role created").See("1 Jul 2098, 01:00:00 Asia/Tokyo").Click("Close")
	checkLooks(typeInto("To", "0231").Fill("Search", "role").Marked("To"))
}

func TestBrowserAsksBeforeDiscardingAnEdit(t *testing.T) {
	const draft = "<p>An hour's work {{.Link}}</p>"
	s, p := browse(t)
	tn := s.NewTenant()
	other := tn.NewAccount("tenant_admin")
	openAsAdmin(p, consolePage(tn, "email-templates")).Allow(scriptInSandbox).Allow("status of 40")
	p.ClickIn("invitation", "Edit").Press(kb.Escape).HasNo("#dialog")

	p.ClickIn("invitation", "Edit").Fill("Body", "{{.Nothing}}").Click("Save").Marked("Body")
	p.Click("Cancel").See("Discard your changes?").Click("Discard").HasNo("#dialog")

	p.ClickIn("invitation", "Edit").Fill("Body", draft).SeeInFrame("An hour's work")
	checkLooks(p.Press(kb.Escape).Press(kb.Escape).Press(kb.Escape).See("Discard your changes?")).Click("Keep editing").ReloadAndStay()

	_, err := s.DB().ExecContext(t.Context(), "UPDATE sessions SET expires = 1 WHERE door = 'console'")
	require.NoError(t, err)
	checkLooks(p.Click("Save").See("Sign in again in a new tab").Has(`#dialog a[target=_blank][href^="/gui/login"]`))
	signInElsewhere(p, Form{"username": other.Email, "password": harness.Password, "tenant": tn.ID}).Click("Save").Has(`#dialog a[href*="/gui/email-templates"]`)
	tn.Get("email/templates/invitation").Has(J{"customized": false})

	signInElsewhere(p, Form{"username": harness.AdminEmail, "password": harness.AdminPassword})
	tn.Put("email/templates/invitation", J{"template": "<p>Theirs {{.Link}}</p>"}).Is(204)
	checkLooks(p.Click("Save").Marked("Body"))
	assert.Equal(t, "<p>Theirs {{.Link}}</p>", p.Value("Their Body"))
	p.Click("Save").HasNo("#dialog").SeeIn("#alerts", "Template saved")
	tn.Get("email/templates/invitation").Has(J{"template": draft})
	var stored string
	p.Eval("JSON.stringify([localStorage, sessionStorage])", &stored).Click("Sign out").See("Sign in to the console")
	assert.NotContains(t, stored, "hour")
}

// signInElsewhere changes the browser's session as another tab would.
func signInElsewhere(p *browser.Page, form Form) *browser.Page {
	return p.Eval(fmt.Sprintf(`fetch("/gui/login", {method: "POST", body: new URLSearchParams(%q)}).then(() => true)`, form.Encode()), nil)
}

// freezeClock makes every later press follow the last one at once, however slow the machine is.
func freezeClock(p *browser.Page) *browser.Page {
	return p.Eval(`{ const now = performance.now(); performance.now = () => now; }`, nil)
}

func thawClock(p *browser.Page) *browser.Page { return p.Eval(`delete performance.now`, nil) }

func TestBrowserIgnoresASecondTapAndKeepsASecretOpen(t *testing.T) {
	s, p := browse(t)
	tn := s.NewTenant()
	user := tn.NewAccount()
	openAsAdmin(p, consolePage(tn, "api-keys")).Click("New API key").Fill("User", user.Email).Fill("Name", "nightly")
	p.Press(kb.Enter).Has("[data-copy]:focus").Press(kb.Enter).Press(kb.Escape).Press(kb.Escape).Press(kb.Escape)
	checkLooks(p.See("Close? It is never shown again.")).Click("Keep it open").ReloadAndStay().Has("#dialog code").Click("Close").HasNo("#dialog")

	// The second tap lands on the button that has replaced the first.
	var changes []string
	p.Eval(`window.changes = []; addEventListener("htmx:beforeSend", ({detail: {requestConfig: r}}) => r.verb === "get" || changes.push(r.verb))`, nil)
	p.Eval(`addEventListener("click", ({clientX: x, clientY: y}) => (window.tap = {x, y}), true)`, nil)
	tapAgain := func() *browser.Page {
		var at struct{ X, Y float64 }
		p.Eval("tap", &at)
		require.NoError(t, chromedp.Do(p.Context(), chromedp.MouseClickXY(at.X, at.Y)))
		return thawClock(p)
	}
	freezeClock(p).Click("Suspend").SeeIn("#list", "Suspended")
	tapAgain().HasNo("#dialog")
	confirmDialog(p.Click("Enable"), "Enable", "API key enabled")

	// Second presses while the first is on its way, and between its answer and the refreshed list.
	pressThrice := func(selector string) *browser.Page {
		return p.Has(selector).Eval(fmt.Sprintf(`{
			const button = document.querySelector(%q);
			addEventListener("htmx:afterRequest", () => queueMicrotask(() => button.click()), {once: true});
			button.click();
			button.click();
		}`, selector), nil)
	}
	pressThrice(`[hx-post*="/suspend"]`).SeeIn("#list", "Suspended").Click("Revoke")
	pressThrice("#dialog [data-submit]").See("No API keys yet").HasNo(".alert-danger").Eval("changes", &changes)
	assert.Equal(t, []string{"post", "post", "post", "delete"}, changes)

	// A second Enter would close the answer to the first.
	p.Visit(consolePage(tn, "email-servers")).Click("Send a test").Has("#dialog :focus")
	freezeClock(p).Press(kb.Enter).Has("[data-close]:focus")
	// Press sends the key and its character apart, so that refusing the one would not stop the other.
	require.NoError(t, chromedp.Do(p.Context(), chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, input.DispatchKeyEvent, input.DispatchKeyEventParams{Type: "keyDown", Key: "Enter", Text: "\r"})
		return err
	})))
	thawClock(p).Has("#dialog")

	// A change that leaves the page.
	p.Visit(consolePage(tn, "users/"+user.ID)).Click("Purge")
	pressThrice("#dialog [data-submit]").SeeIn("#alerts", "User purged")
	assert.NotContains(t, s.Log(), `"status":404`)
}
