package sqlstore_test

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/tenant"
	"github.com/gatehouse-id/gatehouse/internal/kit/archive"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/store/sqlstore"
)

var searchedNames = []string{"Ada Lovelace", "Grace Hopper", "山田 太郎さん"}

// searchModel changes a tenant at random, and knows what a search of it must find.
type searchModel struct {
	random *rand.Rand
	named  []account.Account // oldest first
}

func (m *searchModel) name() string { return searchedNames[m.random.IntN(len(searchedNames))] }

func (m *searchModel) create(ctx context.Context, store account.Repository) error {
	id := ident.New()
	a := account.Account{ID: id, TenantID: "acme", Email: id + "@example.com", Name: m.name()}
	a.Enabled = m.random.IntN(2) == 0
	m.named = append(m.named, a)
	return store.Create(ctx, a)
}

func (m *searchModel) change(ctx context.Context, store account.Repository) error {
	switch i := m.random.IntN(len(m.named)); m.random.IntN(20) {
	case 0, 1, 2:
		m.named[i].Name = m.name()
		return errOf(store.Update(ctx, "acme", m.named[i].ID, func(account.Account) (account.Account, error) { return m.named[i], nil }))
	case 3, 4:
		return m.remove(ctx, store, i)
	case 5, 6: // the next account takes the place of this one
		return m.remove(ctx, store, len(m.named)-1)
	default:
		return m.create(ctx, store)
	}
}

func (m *searchModel) remove(ctx context.Context, store account.Repository, i int) error {
	id := m.named[i].ID
	m.named = slices.Delete(m.named, i, i+1)
	return store.Delete(ctx, "acme", id)
}

func (m *searchModel) check(t *testing.T, store account.Repository) {
	t.Helper()
	for _, name := range searchedNames {
		filter := account.Filter{Query: strings.Fields(name)[1], Status: []account.Status{"", account.Disabled}[m.random.IntN(2)]}
		var want, found []string
		for _, a := range m.named {
			if a.Name == name && (filter.Status == "" || a.Status() == filter.Status) {
				want = append(want, a.ID)
			}
		}
		for request := (paging.Request{Size: 15, Count: true}); ; {
			page, err := store.List(t.Context(), "acme", filter, request)
			require.NoError(t, err)
			require.Equal(t, len(want), page.Total, filter)
			for _, a := range page.Items {
				found = append(found, a.ID)
			}
			if request.Cursor = page.Next; page.Next == "" {
				break
			}
		}
		require.Equal(t, want, found, filter)
	}
}

func TestSQLiteSearchIsExactAfterAnUpgradeAnyChangesAndARestore(t *testing.T) {
	t.Parallel()
	const beforeTheMark = 11
	ctx, model := t.Context(), searchModel{random: rand.New(rand.NewPCG(1, 2))}
	d := database{"sqlite", filepath.Join(t.TempDir(), "gatehouse.db"), sqlstore.OpenSQLite}

	old, err := sqlstore.OpenSQLiteAt(ctx, d.address, beforeTheMark)
	require.NoError(t, err)
	require.NoError(t, old.Directory().Tenants.Create(ctx, tenant.Tenant{ID: "acme"}))
	crowd := make([]account.Account, 5001) // a smaller tenant is searched without the index
	for i := range crowd {
		crowd[i] = account.Account{ID: ident.New(), TenantID: "acme", Email: fmt.Sprintf("%d@x.io", i)}
	}
	require.NoError(t, errOf(old.Directory().Accounts.CreateMany(ctx, crowd)))
	for range 20 {
		require.NoError(t, model.create(ctx, old.Directory().Accounts))
	}
	require.NoError(t, old.Close())

	db := d.store(t)
	accounts := db.Directory().Accounts
	model.check(t, accounts)
	require.NoError(t, model.remove(ctx, accounts, len(model.named)-1))
	require.NoError(t, model.create(ctx, accounts)) // in a place that the index covers
	for range 60 {
		model.check(t, accounts)
		for range 7 {
			require.NoError(t, model.change(ctx, accounts))
		}
	}
	// Once the index has caught up, SQLite can compare it with the table.
	raw := d.raw(t)
	for behind, added := true, 0; behind; added++ {
		require.Less(t, added, 64)
		require.NoError(t, model.create(ctx, accounts))
		require.NoError(t, raw.QueryRowContext(ctx, "SELECT max(seq) > (SELECT seq FROM account_search_mark) FROM accounts").Scan(&behind))
	}
	require.NoError(t, errOf(raw.ExecContext(ctx, "INSERT INTO account_search (account_search, rank) VALUES ('integrity-check', 1)")))

	var saved bytes.Buffer
	out, err := archive.NewWriter(&saved, archive.Header{Schema: db.Schema()})
	require.NoError(t, err)
	require.NoError(t, db.Dump(ctx, out))
	require.NoError(t, out.Close())
	in, err := archive.NewReader(&saved)
	require.NoError(t, err)
	restored := database{d.driver, d.address + ".restored", d.open}.store(t)
	require.NoError(t, restored.Load(ctx, in))
	model.check(t, restored.Directory().Accounts)
}
