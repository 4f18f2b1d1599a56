package sqlstore_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/store/sqlstore"
)

func TestEntriesFromBeforeSubjectsWereSearchedAreFoundByThem(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, d database) {
		const assigned = "11111111-1111-1111-1111-111111111111"
		openAt := sqlstore.OpenSQLiteAt
		if d.driver == "pgx" {
			openAt = sqlstore.OpenPostgresAt
		}
		old, err := openAt(t.Context(), d.address, 13)
		require.NoError(t, err)
		require.NoError(t, old.Close())
		raw := d.raw(t)
		for at, row := range [][4]string{
			{assigned, "grant.role_assigned", `null`, `{"expires":"2030","role":"Editor"}`},
			{"revoked", "grant.permission_revoked", `{"permission":"docs:read"}`, `null`},
			{"key", "apikey.updated", `{"name":"Old"}`, `{"keyId":"k","name":"R\u0026D"}`},
			{"passkey", "factor.passkey_added", `{"passkeys":[]}`, `{"passkeys":["Laptop"]}`},
			{"undo", activity.Undone, `null`, `{"action":"grant.role_assigned","entryId":"` + assigned + `"}`},
			{"accents", "apikey.created", `null`, `{"name":"Überwachung"}`},
			{"session", "session.entered", `null`, `{"application":"Wiki"}`},
			{"damaged", "apikey.created", `null`, `{"name":"cut off`},
		} {
			require.NoError(t, errOf(raw.ExecContext(t.Context(), `INSERT INTO activity (id, tenant_id, at, action, actor_type, actor_id,
				target_type, target_id, actor_email, actor_key, ip, target_name, target_key, old_values, new_values)
				VALUES ($1, 'acme', $2, $3, 'operator', '', 'account', 'ada', '', '', '', 'Ada Zoë', 'ada zoë', $4, $5)`, row[0], at, row[1], row[2], row[3])))
		}

		db := d.store(t)
		require.NoError(t, errOf(db.RewriteSearchText(t.Context())))
		entries := db.Records().Activity
		for query, want := range map[string][]string{
			"editor ada": {assigned}, "DOCS:read operator": {"revoked"}, "r&d API key": {"key"}, "laptop": {"passkey"},
			"Überwachung": {"accents"}, "uberwachung zoe": {"accents"}, "wiki": {"session"},
			"undone assigned": {"undo", assigned}, "2030": nil, "editor laptop": nil, "acme editor": {assigned}, "apex editor": nil,
		} {
			filter := activity.Filter{Query: query, TenantsNamed: map[string][]string{"acme": {"acme"}, "apex": {"apex"}}}
			page, err := entries.List(t.Context(), "", filter, paging.Request{Size: 10})
			require.NoError(t, err, query)
			var found []string
			for _, e := range page.Items {
				found = append(found, e.ID)
			}
			assert.Equal(t, want, found, query)
		}
	})
}
