package mongostore_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/store/mongotest"
)

func TestFindingAccountsReadsLittleOfACrowd(t *testing.T) {
	t.Parallel()
	database := mongotest.Real(t)
	accounts := open(t, database).Directory().Accounts
	loadCrowd(t, database, 1000)
	costly := profile(t, database, J{"$or": []J{{"keysExamined": J{"$gt": 200}}, {"docsExamined": J{"$gt": 200}}}})

	refs, err := accounts.LocateEmail(t.Context(), []string{"lm999@example.com"})
	require.NoError(t, err)
	assert.Equal(t, []account.Ref{{TenantID: "t0", ID: "a999"}}, refs)
	page, err := accounts.List(t.Context(), "t0", account.Filter{IDs: &[]string{"a998", "a999"}}, paging.Request{Size: 500})
	require.NoError(t, err)
	assert.Len(t, page.Items, 2)
	assert.Empty(t, costly())
}
