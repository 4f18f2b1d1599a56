package console

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/tests/browser"
)

// checkLooks audits what is on show: dark on a phone, and then light on a desktop.
func checkLooks(p *browser.Page) *browser.Page {
	p.Theme(browser.Dark).Size(browser.Phone).Has("[data-bs-theme=dark]").Fits().Accessible()
	return p.Theme(browser.Light).Size(browser.Desktop).Has("[data-bs-theme=light]").Fits().Accessible()
}

// dialogOpeners lists the buttons that open a dialog. Buttons that differ only in what they act on
// share a kind.
const dialogOpeners = `[...document.querySelectorAll('button[hx-get][hx-target="#dialog"]')]
	.filter((button) => button.checkVisibility())
	.map((button) => button.getAttribute("hx-get"))
	.map((url) => ({ url, kind: url.split("?")[0].replace(/^(\/gui\/[^/]+\/)([^/]+(?=\/)|[0-9a-f-]{20,}$)/, "$1") }))`

// The pages come from the menu and the dialogs from their buttons, so new ones are covered too.
func TestBrowserFindsEveryPageAndDialogAccessible(t *testing.T) {
	s, p := browse(t)
	tn := s.NewTenant()
	long := strings.Repeat("w", 60)
	user := tn.NewAccountWith(J{"email": long + "@example.com", "name": long, "roles": []string{tn.NewRole(long, "docs:read")}})
	user.NewKey()
	user.SignIn()

	var pages []string
	openAsAdmin(p, consolePage(tn, "")).Allow(scriptInSandbox).Eval(`[...document.querySelectorAll("#menu nav a")].map((a) => a.href)`, &pages)
	require.Greater(t, len(pages), 10)
	seen := map[string]bool{}
	for _, page := range append(pages, consolePage(tn, "users/"+user.ID)) {
		var openers []struct{ URL, Kind string }
		checkLooks(p.Visit(page)).Eval(dialogOpeners, &openers)
		for _, opener := range openers {
			if !seen[opener.Kind] {
				seen[opener.Kind] = true
				checkLooks(p.Click(fmt.Sprintf("[hx-get=%q]", opener.URL)).Has("#dialog")).Press(kb.Escape)
			}
		}
	}
	require.Greater(t, len(seen), 20)
	checkLooks(p.Allow("status of 404").Visit(consolePage(tn, "users/"+unknownID)))
}

func TestBrowserRemembersTheThemeAndFoldsTheMenu(t *testing.T) {
	_, p := browse(t)
	openAsAdmin(p, "/gui/").Click("Switch between light and dark").Reload().Has("[data-bs-theme=dark]")
	p.Size(browser.Phone).HasNo("#menu").Click("Menu").Fits().Accessible().Click("Access").Fits().Click("Roles").SeeIn("h1", "Roles").HasNo("#menu")
}
