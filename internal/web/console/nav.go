package console

import (
	"net/http"
	"slices"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const (
	allTenants = "All tenants"
	myAccount  = "/gui/my-account"
)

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
	{"Access", "Roles", "shield-check", "/gui/roles", authz.ReadRBAC},
	{"Access", "Permissions", "check2-square", "/gui/permissions", authz.ReadRBAC},
	{"Access", "User roles", "person-badge", "/gui/user-roles", authz.ReadRBAC | authz.ReadAccounts},
	{"Connect", "Applications", "grid", applicationsPath, authz.TenantAdmin},
	{"Connect", "OAuth configs", "box-arrow-in-right", oauthPath, authz.TenantAdmin},
	{"Connect", "Signing keys", "pen", signingKeysPath, authz.SystemAdmin},
	{"Mail", "Mail servers", "envelope", mailServersPath, authz.TenantAdmin},
	{"Mail", "Mail templates", "file-earmark-richtext", mailTemplatesPath, authz.TenantAdmin},
	{"Mail", "Mail types", "tags", mailTypesPath, authz.TenantAdmin},
	{"Operate", "Activity", "clock-history", "/gui/logs", authz.TenantAdmin},
	{"Operate", "Settings", "sliders", "/gui/settings", authz.TenantAdmin},
	{"Operate", "My account", "person-circle", myAccount, authz.None},
}

// itemAt returns the page that path lies under.
func itemAt(path string) navItem {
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
			frame.Nav = append(frame.Nav, ui.NavGroup{Title: item.group})
		}
		group := &frame.Nav[len(frame.Nav)-1]
		group.Links = append(group.Links, ui.NavLink{Label: item.label, Icon: item.icon, URL: r.URL(item.path), Current: item == current})
	}
	return nil
}

// switcher finds tenants by name, and leads to the same page in the one that is chosen.
func (c *console) switcher(r *ui.Request) error {
	page := itemAt(r.Value("page")).path
	found, err := c.Tenants.List(r.Ctx, r.Actor, r.Value("q"), paging.Request{Size: 8})
	if err != nil {
		return err
	}
	view := struct {
		Source string
		Links  []ui.NavLink
		More   bool
	}{Source: r.URL("/gui/switch", "page", page), More: found.Next != ""}
	if r.Value("q") == "" {
		view.Links = append(view.Links, ui.NavLink{Label: allTenants, Icon: "globe2", URL: home, Current: !r.Pinned})
	}
	for _, t := range found.Items {
		view.Links = append(view.Links, ui.NavLink{Label: t.Name, Icon: "building", URL: ui.Address(page, "tenant", t.ID), Current: r.Pinned && t.ID == r.TenantID})
	}
	if r.Sent("q") != nil {
		return r.Fragment(http.StatusOK, "tenant-choices", view)
	}
	return r.Fragment(http.StatusOK, "dialog", ui.Form{Title: "Switch tenant", Extra: "switcher", Data: view})
}
