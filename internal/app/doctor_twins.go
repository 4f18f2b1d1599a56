package app

import (
	"context"
	"fmt"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/tenant"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/store"
)

// checkTwins names the accounts that share an address. It prints nothing if there are none.
func (d *doctor) checkTwins(ctx context.Context, directory store.Directory) {
	const subject = "accounts"
	for t, err := range paging.All(func(page paging.Request) (paging.Page[tenant.Tenant], error) {
		return directory.Tenants.List(ctx, "", page)
	}) {
		var sets [][]account.Account
		if err == nil {
			sets, err = account.FindTwins(ctx, directory.Accounts, t.ID)
		}
		if err != nil {
			d.addFinding(Warning, subject, "the search for accounts that share an address did not finish: "+err.Error(),
				"Run it again when the database is less busy.")
			return
		}
		for _, twins := range sets {
			names := make([]string, len(twins))
			for i, a := range twins {
				names[i] = fmt.Sprintf("%q (id %s)", a.Email, a.ID)
			}
			d.addFinding(Warning, subject, fmt.Sprintf("in tenant %q, %s have the same address", t.Name, strings.Join(names, " and ")),
				"Each still works. Keep one, and purge the rest or give them other addresses.")
		}
	}
}
