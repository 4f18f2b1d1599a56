package console

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const (
	allTenants = "All tenants"
	myAccount  = "/gui/my-account"
	// unfoldedRows is how many links and headings fit into the sidebar of a small laptop.
	unfoldedRows = 15
)

// navItem is a page in the sidebar. Put a new one in a group: only those fold.
type navItem struct {
	group, label, icon, path string
	power                    authz.Power
}

var navigation = []navItem{
	{"", "Dashboard", "speedometer2", home, authz.None},
	{"", "Tenants", "buildings", "/gui/tenants", authz.SystemAdmin},
	{"People", "Users", "people", "/gui/users", authz.ReadAccounts},
	{"People", "Sessions", "pc-display", "/gui/sessions", authz.ReadAccounts},
	{"People", "API keys", "key", "/gui/api-keys", authz.ReadAccounts},
	{"People", "Imports", "upload", importListPath, authz.ManageAccounts},
	{"Access", "Roles", "shield-check", "/gui/roles", authz.ReadRBAC},
	{"Access", "Permissions", "check2-square", "/gui/permissions", authz.ReadRBAC},
	{"Access", "User roles", "person-badge", "/gui/user-roles", authz.ReadRBAC},
	{"Connect", "Applications", "grid", applicationsPath, authz.TenantAdmin},
	{"Connect", "OAuth configs", "box-arrow-in-right", oauthPath, authz.TenantAdmin},
	{"Connect", "Signing keys", "pen", signingKeysPath, authz.SystemAdmin},
	{"Mail", "Mail servers", "envelope", mailServersPath, authz.TenantAdmin},
	{"Mail", "Mail templates", "file-earmark-richtext", mailTemplatesPath, authz.TenantAdmin},
	{"Mail", "Mail types", "tags", mailTypesPath, authz.TenantAdmin},
	{"", "Activity", "clock-history", "/gui/logs", authz.TenantAdmin},
	{"", "Settings", "sliders", "/gui/settings", authz.TenantAdmin},
	{"", "My account", "person-circle", myAccount, authz.None},
}

var groupIcons = map[string]string{"People": "people", "Access": "shield-check", "Connect": "plug", "Mail": "envelope"}

// itemAt returns the page that path lies under.
func itemAt(path string) navItem {
	if strings.HasPrefix(path, importsPath+"/") {
		path = importListPath
	}
	i := slices.IndexFunc(navigation, func(item navItem) bool { return path == item.path || strings.HasPrefix(path, item.path+"/") })
	return navigation[max(i, 0)]
}

func (c *console) decorate(r *ui.Request) error {
	current, frame := itemAt(r.Request().URL.Path), &r.Frame
	frame.Who, frame.Account, frame.Home = r.Actor.Email, r.URL(myAccount), r.URL(home)
	if r.Can(authz.SystemAdmin) {
		frame.Switcher = r.URL("/gui/switch", "page", current.path)
	}
	for _, item := range navigation {
		if !r.Can(item.power) {
			continue
		}
		if len(frame.Nav) == 0 || frame.Nav[len(frame.Nav)-1].Title != item.group {
			frame.Nav = append(frame.Nav, ui.NavGroup{Title: item.group, Icon: groupIcons[item.group]})
		}
		group := &frame.Nav[len(frame.Nav)-1]
		group.Links = append(group.Links, ui.NavLink{Label: item.label, Icon: item.icon, URL: r.URL(item.path), Current: item == current})
	}
	foldGroups(frame.Nav, cmp.Or(current.group, "People"))
	return nil
}

// foldGroups leaves one group open at a time, unless they all fit.
func foldGroups(groups []ui.NavGroup, open string) {
	var rows int
	for _, group := range groups {
		if rows += len(group.Links); group.Title != "" {
			rows++
		}
	}
	for i := range groups {
		groups[i].Exclusive = rows > unfoldedRows
		groups[i].Open = !groups[i].Exclusive || groups[i].Title == open
	}
}

// switcher finds tenants by name, and leads to the same page in the one that is chosen.
func (c *console) switcher(r *ui.Request) error {
	page := itemAt(r.Value("page")).path
	found, more, err := c.Tenants.Suggest(r.Ctx, r.Actor, r.Value("q"), 8)
	if err != nil {
		return err
	}
	view := struct {
		Source string
		Links  []ui.NavLink
		More   bool
	}{Source: r.URL("/gui/switch", "page", page), More: more}
	if r.Value("q") == "" {
		view.Links = append(view.Links, ui.NavLink{Label: allTenants, Icon: "globe2", URL: home, Current: !r.Pinned})
	}
	for _, t := range found {
		view.Links = append(view.Links, ui.NavLink{Label: t.Name, Icon: "building", URL: ui.Address(page, "tenant", t.ID), Current: r.Pinned && t.ID == r.TenantID})
	}
	if r.Sent("q") != nil {
		return r.Fragment(http.StatusOK, "tenant-choices", view)
	}
	return r.Fragment(http.StatusOK, "dialog", ui.Form{Title: "Switch tenant", Extra: "switcher", Data: view})
}
