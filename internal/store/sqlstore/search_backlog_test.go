package sqlstore_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/tenant"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

func TestEarlierSearchTextIsRewrittenInBatchesAndWorksMeanwhile(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, d database) {
		ctx, db := t.Context(), d.store(t)
		require.NoError(t, db.Directory().Tenants.Create(ctx, tenant.Tenant{ID: "acme"}))
		const accented = 601
		crowd := make([]account.Account, 5001) // a smaller tenant is searched without the index
		for i := range crowd {
			crowd[i] = account.Account{ID: ident.New(), TenantID: "acme", Email: fmt.Sprintf("%d@x.io", i)}
			if i < accented-1 || i == len(crowd)-1 {
				crowd[i].Name = "Zoë"
			}
		}
		require.NoError(t, errOf(db.Directory().Accounts.CreateMany(ctx, crowd)))
		require.NoError(t, errOf(d.raw(t).ExecContext(ctx, "UPDATE accounts SET search = replace(search, 'zoe', 'zoë') WHERE name <> ''")))
		found := func(query string) int {
			page, err := db.Directory().Accounts.List(ctx, "acme", account.Filter{Query: query}, paging.Request{Size: 1, Count: true})
			require.NoError(t, err)
			return page.Total
		}

		for more := true; more; {
			assert.Less(t, found("zoe"), accented)
			assert.Equal(t, accented, found("zoë"))
			var err error
			more, err = db.RewriteSearchText(ctx)
			require.NoError(t, err)
		}
		assert.Equal(t, accented, found("zoe"))
		more, err := db.RewriteSearchText(ctx)
		require.NoError(t, err)
		assert.False(t, more)
	})
}
