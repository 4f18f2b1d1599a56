package console

import (
	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

// twinsSection warns of other accounts that have a user's address.
func (c *console) twinsSection(r *ui.Request, a account.Account) (ui.Section, error) {
	twins, err := c.Accounts.Twins(r.Ctx, r.Actor, a)
	if err != nil || len(twins) == 0 {
		return ui.Section{}, err
	}
	rows := ui.Table{Columns: []string{"User", "Status", "Created"}}
	for _, twin := range twins {
		u, err := c.withObstacles(r, twin)
		if err != nil {
			return ui.Section{}, err
		}
		rows.Rows = append(rows.Rows, ui.Row{Cells: []ui.Cell{userCell(r, twin), {Badges: u.badges()}, {Time: &twin.Created}}})
	}
	return ui.Section{
		Title: "Another account has this address",
		Intro: "It is spelled differently, but is the same mailbox. Each account still works, and the password decides which one signs in. " +
			"Keep one, and purge the other or change its address.",
		Table: &rows,
	}, nil
}
