package console

import (
	"net/http"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const finderPath = usersPath + "/find"

// userFinderRoutes serves the page on which a system admin looks for an address in every tenant.
func (c *console) userFinderRoutes(routes *ui.Routes) {
	found := table[account.Account]{
		columns: []string{"User", "Tenant", "Status", "Created"}, search: "A full e-mail address", row: c.foundUserRow,
		list: func(r *ui.Request, page paging.Request) (paging.Page[account.Account], error) {
			return c.Accounts.FindEverywhere(r.Ctx, r.Actor, r.Value("q"), page)
		},
		adjust: func(_ *ui.Request, list *ui.List) {
			if list.Empty = "Type a full e-mail address."; strings.Contains(list.Query, "@") {
				list.Empty = "No tenant has a user with exactly this address."
			}
		},
	}
	routes.Add("GET "+finderPath+"/list", authz.SystemAdmin, func(r *ui.Request) error { return found.fragment(r, finderPath) })
	routes.Add("GET "+finderPath, authz.SystemAdmin, func(r *ui.Request) error {
		list, err := found.load(r, finderPath)
		if err != nil {
			return err
		}
		r.Frame.Scope = allTenants
		return r.Page(http.StatusOK, ui.Page{
			Title: "Find a user", Intro: "One address can have an account in each tenant.",
			Back: &ui.Action{Label: "Users", URL: r.URL(usersPath)}, Template: "list-page", Data: list,
		})
	})
}

func (c *console) foundUserRow(r *ui.Request, a account.Account) (ui.Row, error) {
	name, tenant := userCell(r, a), ui.Cell{Text: a.TenantID, Sub: "This tenant does not exist"}
	name.Link = ""
	// A shared MongoDB may hold accounts whose tenant is gone.
	switch t, err := c.Tenants.Get(r.Ctx, r.Actor, a.TenantID); {
	case err == nil:
		name.Link = ui.Address(ui.Path(usersPath, a.ID), "tenant", t.ID)
		if tenant = (ui.Cell{Text: t.Name, Link: ui.Address(home, "tenant", t.ID)}); t.Suspended {
			tenant.Badges = []ui.Badge{{Text: "Suspended", Tone: "danger"}}
		}
	case !fault.Is(err, fault.NotFound):
		return ui.Row{}, err
	}
	u, err := c.withObstacles(r, a)
	return ui.Row{Cells: []ui.Cell{name, tenant, {Badges: u.badges()}, {Time: &a.Created}}}, err
}
