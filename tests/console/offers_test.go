package console

import (
	"cmp"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/net/html"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

// press is a request that a page offers.
type press struct {
	method, address string
	form            Form
}

// crawl opens every link and dialog that the console offers from the given pages on, and returns the changes that they offer.
// A form comes once for each choice in its dropdowns of roles and permissions, with user as the account that it asks for.
func crawl(t *testing.T, v harness.Visitor, user string, queue ...string) (presses []press) {
	t.Helper()
	for seen := map[string]bool{}; len(queue) > 0; queue = queue[1:] {
		if seen[queue[0]] || !strings.HasPrefix(queue[0], "/gui/") || strings.HasPrefix(queue[0], "/gui/static/") {
			continue
		}
		seen[queue[0]] = true
		reply := v.Get(queue[0])
		assert.Equal(t, 200, reply.Status, "%s", reply)
		page, err := html.Parse(strings.NewReader(reply.Body))
		require.NoError(t, err)
		for node := range page.Descendants() {
			if address := cmp.Or(attribute(node, "href"), attribute(node, "hx-get")); !strings.Contains(address, "/bulk") {
				queue = append(queue, address)
			}
			for _, method := range []string{http.MethodPost, http.MethodPut, http.MethodDelete} {
				if address := attribute(node, "hx-"+strings.ToLower(method)); address != "" {
					for _, form := range fillings(node, user) {
						presses = append(presses, press{method, address, form})
					}
				}
			}
		}
	}
	return presses
}

func attribute(node *html.Node, name string) string {
	if i := slices.IndexFunc(node.Attr, func(a html.Attribute) bool { return a.Key == name }); i >= 0 {
		return node.Attr[i].Val
	}
	return ""
}

// fillings keeps a form's values, fills its empty fields and ticks each permission that can be ticked.
func fillings(form *html.Node, user string) (all []Form) {
	values, choices := Form{}, [][2]string{}
	for node := range form.Descendants() {
		name, value := attribute(node, "name"), attribute(node, "value")
		disabled := slices.ContainsFunc(node.Attr, func(a html.Attribute) bool { return a.Key == "disabled" })
		switch {
		case node.Data == "option" && value != "" && slices.Contains([]string{"role", "permission"}, attribute(node.Parent, "name")):
			choices = append(choices, [2]string{attribute(node.Parent, "name"), value})
		case name == "permissions" && !disabled:
			choices = append(choices, [2]string{name, value})
		case name != "" && name != "permissions" && attribute(node, "type") != "checkbox":
			values[name] = cmp.Or(value, map[string]string{
				"user": user, "name": "{new}", "email": "{new}@example.com", "description": "d", "action": "read", "password": harness.Password,
			}[name])
		}
	}
	for _, choice := range choices {
		filled := maps.Clone(values)
		filled[choice[0]] = choice[1]
		delete(filled, "_baseline") // with it, the boxes that are not sent would count as cleared
		all = append(all, filled)
	}
	if len(all) == 0 {
		return []Form{values}
	}
	return all
}

var peopleAndAccess = regexp.MustCompile(`^/gui/(users|user-roles|roles|permissions|api-keys|sessions)\b`)

// stage orders the presses, so that what one removes no later one needs. Those of the last stage may
// end the admin's own session or power.
func (p press) stage(me harness.Account, ownSession string) int {
	path, _, _ := strings.Cut(p.address, "?")
	endsSessions := regexp.MustCompile(`/(disable|deactivate|password|revoke-sessions|revoke-all)$`).MatchString(path)
	removes := p.method == http.MethodDelete
	switch {
	case strings.Contains(path, me.ID) && (removes || endsSessions), strings.HasSuffix(path, ownSession),
		removes && (strings.HasSuffix(path, "/lesser") || strings.HasPrefix(path, "/gui/permissions/")):
		return lastStage
	case removes && strings.HasPrefix(path, "/gui/users/"):
		return 3
	case endsSessions:
		return 2
	case removes:
		return 1
	}
	return 0
}

const lastStage = 4

func TestNothingThatAnAdminIsOfferedIsRefused(t *testing.T) {
	t.Parallel()
	for _, power := range []string{
		"accounts:read", "accounts:manage", "rbac:read", "rbac:manage", "accounts:read rbac:manage", "accounts:manage rbac:read",
		"accounts:manage rbac:manage", "tenant_admin",
	} {
		t.Run(power, func(t *testing.T) {
			t.Parallel()
			tn, role, keys := harness.SQLite.Shared(t).NewTenant(), power, []string{}
			if power != "tenant_admin" {
				keys = strings.Fields(power)
				role = tn.NewRole("lesser", keys...)
			}
			tn.NewRole("readers", "accounts:read", "rbac:read", "docs:read")
			me, plain, strong := tn.NewAccount(role), tn.NewAccount(), tn.NewAccount("tenant_admin")
			v, start := me.Console(), []string{"/gui/"}
			ownSession := tn.Get(me.Path + "/sessions").One().Str("id")
			for _, a := range []harness.Account{me, plain, strong} {
				if a.NewKey(); !strings.Contains(power, "accounts:") {
					start = append(start, "/gui/user-roles?q="+a.ID)
				}
			}
			plain.SignIn()
			strong.SignIn()

			presses := crawl(t, v.Visitor, plain.Email, start...)
			presses = slices.DeleteFunc(presses, func(p press) bool {
				return !peopleAndAccess.MatchString(p.address) || strings.Contains(p.address, "/import")
			})
			assert.Equal(t, strings.Contains(power, "manage") || power == "tenant_admin", len(presses) > 0)
			slices.SortStableFunc(presses, func(a, b press) int { return a.stage(me, ownSession) - b.stage(me, ownSession) })
			for _, p := range presses {
				if p.stage(me, ownSession) == lastStage {
					// Set up again whatever the press before took away. A reply that says "it is there" is as good.
					tn.Put("accounts/enable", me.Ref())
					tn.Put("accounts/restore", me.Ref())
					tn.Post("rbac/roles", J{"name": role, "description": "d"})
					for _, key := range keys {
						name, action, _ := strings.Cut(key, ":")
						tn.Post("rbac/permissions", J{"name": name, "action": action})
						tn.Put("rbac/roles/"+role+"/permissions", J{"permissionKey": key}).Is(204)
					}
					tn.Patch(me.Path+"/rbac/role", J{"role": role}).Is(204)
					if v.Get("/gui/").Status != 200 {
						v = me.Console()
					}
				}
				for name, value := range p.form {
					p.form[name] = strings.ReplaceAll(value, "{new}", harness.Unique("new"))
				}
				reply := v.HTMX().Do(p.method, p.address, p.form)
				if reply.Status != 404 || !strings.HasSuffix(p.address, ownSession) {
					assert.Equal(t, 200, reply.Status, "%v: %s", p.form, reply)
				}
			}
		})
	}
}

func TestSystemTenantOffersNeitherPowerlessRolesNorTheLossOfItsLastAdmin(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Start(t)
	root, v := s.Tenant(system).Get("accounts").One().Str("id"), s.AdminConsole()
	page := v.Get("/gui/users/" + root + "?tenant=" + system).Is(200).Body
	assert.Contains(t, page, "last system admin")
	for _, action := range []string{"/disable", "/deactivate", "/delete"} {
		assert.NotContains(t, page, root+action)
	}
	for _, dialog := range []string{"users/new", "users/invite", "user-roles/new"} {
		body := v.Get("/gui/" + dialog + "?tenant=" + system).Is(200).Body
		assert.Contains(t, body, "bulwark_admin")
		assert.NotContains(t, body, "tenant_admin")
	}
	assert.NotContains(t, v.Get("/gui/user-roles/new?kind=permission&tenant="+system).Is(200).Body, "rbac:manage")
}

func TestCreatingDialogsNameTheTenantForASystemAdmin(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn, v := s.NewTenant(), s.AdminConsole()
	name := tn.Get(tenants + "/" + tn.ID).Obj().Str("name")
	for _, dialog := range []string{
		"users/new", "users/invite", "users/import", "roles/new", "permissions/new", "user-roles/new", "api-keys/new",
		"applications/new", "oauth/new", "email-servers/new", "email-types/new",
	} {
		assert.Contains(t, v.Get(consolePage(tn, dialog)).Is(200).Body, " "+name+"</h2>", dialog)
	}
	assert.Contains(t, v.Get("/gui/users/new").Body, "New user in default<")
	assert.Contains(t, v.Get("/gui/email-servers/new").Body, "for all tenants<")
	assert.Contains(t, v.Get("/gui/tenants/new").Body, "New tenant<")
}

func TestExportPromisesRolesOnlyToThoseWhoGetThem(t *testing.T) {
	t.Parallel()
	tn := harness.SQLite.Shared(t).NewTenant()
	assert.Contains(t, tn.NewAccount(tn.NewRole("reader", "accounts:read")).Console().Get("/gui/users/export").Body, "Roles are left out")
	assert.Contains(t, tn.NewAccount("tenant_admin").Console().Get("/gui/users/export").Body, "states and roles")
}
