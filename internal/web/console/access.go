package console

import (
	"cmp"
	"net/http"
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

// viaCells shows one grant: its source, who made it and when, and its expiry.
func viaCells(r *ui.Request, via rbac.Via) []ui.Cell {
	given := ui.Cell{Sub: "By " + cmp.Or(via.GrantedByEmail, "the operator")}
	switch {
	case via.GrantedAt.Unix() <= 0:
		given.Sub = "Outside Gatehouse"
	case via.GrantedByEmail == "" && via.GrantedBy != "":
		given.Time, given.Sub = &via.GrantedAt, "By a purged account"
	default:
		given.Time = &via.GrantedAt
	}
	route := ui.Cell{Text: "Direct grant"}
	if via.Kind == authz.RoleGrant {
		route = ui.Names([]string{via.Name})
	}
	end := ui.When(via.Expires, "Never")
	if via.Expires != nil {
		end.Sub = r.Exact(*via.Expires)
	}
	return []ui.Cell{route, given, end}
}

func permissionCell(r *ui.Request, key string) ui.Cell {
	if !r.Can(authz.ReadAccounts) {
		return ui.Cell{Text: key, Code: true}
	}
	return ui.Cell{Text: key, Link: r.URL(ui.Path(permissionsPath, key, "holders"))}
}

// effectiveSection has a row for each way in which a user has a permission.
func (c *console) effectiveSection(r *ui.Request, a account.Account) (ui.Section, error) {
	if !r.Can(authz.ReadRBAC) {
		return ui.Section{}, nil
	}
	explained, err := c.RBAC.Explain(r.Ctx, r.Actor, r.TenantID, a.ID)
	rows := ui.Table{Columns: []string{"Permission", "Through", "Given", "Ends"}, Empty: "None. Assign a role that has some."}
	for _, access := range explained {
		for _, via := range access.Via {
			rows.Rows = append(rows.Rows, ui.Row{Cells: append([]ui.Cell{permissionCell(r, access.Key)}, viaCells(r, via)...)})
		}
	}
	section := ui.Section{Title: "Effective permissions", Table: &rows}
	if a.Status() != account.Active {
		section.Intro = "None of them counts while the account is " + string(a.Status()) + "."
	}
	return section, err
}

// granteeRoutes serves the page that lists who has a permission.
func (c *console) granteeRoutes(routes *ui.Routes) {
	const power = authz.ReadRBAC | authz.ReadAccounts
	grantees := table[rbac.Grantee]{
		columns: []string{"User", "Through"}, empty: "Nobody has this permission.", row: c.granteeRow,
		list: func(r *ui.Request, page paging.Request) (paging.Page[rbac.Grantee], error) {
			return c.RBAC.Grantees(r.Ctx, r.Actor, r.TenantID, r.Param("id"), page)
		},
	}
	here := func(r *ui.Request) string { return ui.Path(permissionsPath, r.Param("id"), "holders") }
	routes.Add("GET "+permissionsPath+"/{id}/holders/list", power, func(r *ui.Request) error { return grantees.fragment(r, here(r)) })
	routes.Add("GET "+permissionsPath+"/{id}/holders", power, func(r *ui.Request) error {
		roles, err := c.RBAC.RolesWith(r.Ctx, r.Actor, r.TenantID, r.Param("id"))
		if err != nil {
			return err
		}
		list, err := grantees.load(r, here(r))
		if err != nil {
			return err
		}
		intro := "Everyone who has this permission. No role holds it."
		if len(roles) > 0 {
			intro = "Everyone who has this permission. Roles that hold it: " + strings.Join(roles, ", ") + "."
		}
		return r.Page(http.StatusOK, ui.Page{
			Title: r.Param("id"), Intro: intro, Back: &ui.Action{Label: "Permissions", URL: r.URL(permissionsPath)}, Template: "list-page", Data: list,
		})
	})
}

func (c *console) granteeRow(r *ui.Request, b rbac.Grantee) (ui.Row, error) {
	holder, err := c.withObstacles(r, account.Account{ID: b.AccountID, TenantID: r.TenantID, Email: b.Email, State: b.State})
	name, through := userCell(r, holder.Account), ui.Cell{}
	name.Badges = holder.obstacles()
	for _, via := range b.Via {
		label := "Direct grant"
		if via.Kind == authz.RoleGrant {
			label = "Role " + via.Name
		}
		through.Chips = append(through.Chips, ui.Chip{Text: label, Note: untilLabel(r, via.Expires)})
	}
	return ui.Row{Cells: []ui.Cell{name, through}}, err
}

func untilLabel(r *ui.Request, end *time.Time) string {
	if end == nil {
		return ""
	}
	return "until " + r.Minute(*end)
}

// countPeople formats a number of people. A capped number is a lower bound.
func countPeople(n int, capped bool) string {
	counted := ui.Number(n) + " people"
	if n == 1 {
		counted = "1 person"
	}
	if capped {
		return "at least " + counted
	}
	return counted
}

const tooManyToUndo = " With so many holders, this cannot be undone."

func (c *console) roleDeleteWarning(r *ui.Request, role rbac.Role) (string, error) {
	impact, err := c.RBAC.Impact(r.Ctx, r.Actor, r.TenantID, role.Name)
	if impact.Holders == 0 {
		return "Nobody holds it.", err
	}
	var losses []string
	for _, key := range role.Permissions {
		if n := impact.Losers[key]; n > 0 {
			losses = append(losses, countPeople(n, impact.Capped)+" would lose "+key)
		}
	}
	warning := "It is taken from " + countPeople(impact.Holders, impact.Capped) + ". " +
		ui.Sentence(cmp.Or(strings.Join(losses, "; "), "nobody would lose a permission"))
	if impact.Capped {
		warning += tooManyToUndo
	}
	return warning, err
}

// roleDeleteNote announces the applications that the deletion would close, and a loss of the actor's own power.
func (c *console) roleDeleteNote(r *ui.Request, role rbac.Role) (string, error) {
	note, noteErr := c.own.AdminWarning(r, rbac.Removal{Role: role.Name})
	count, names, err := c.Applications.Requiring(r.Ctx, r.Actor, r.TenantID, role.Name)
	if count > 0 {
		const mostNamed = 5
		which := ui.Count(count, "application")
		if len(names) > 0 && count <= mostNamed {
			which += " (" + strings.Join(names, ", ") + ")"
		}
		note += " This role is required by " + which + ". Without it, nobody can sign in there until that requirement is changed."
	}
	return strings.TrimSpace(note), cmp.Or(noteErr, err)
}

func (c *console) permissionDeleteWarning(r *ui.Request, p rbac.Permission) (string, error) {
	roles, err := c.RBAC.RolesWith(r.Ctx, r.Actor, r.TenantID, p.Key())
	warning := "It is taken from " + ui.Count(len(roles), "role") + ", and from everyone who has it."
	if err != nil || !r.Can(authz.ReadAccounts) {
		return warning, err
	}
	grantees, err := c.RBAC.Grantees(r.Ctx, r.Actor, r.TenantID, p.Key(), paging.Request{Size: 1, Count: true, CountTo: rbac.MaxHolders})
	if warning += " " + ui.Capital(countPeople(grantees.Total, grantees.Capped)) + " would lose it."; grantees.Capped {
		warning += " If that many hold it directly, this cannot be undone."
	}
	return warning, err
}
