package sqlstore

import (
	"context"

	"github.com/gatehouse-id/gatehouse/internal/core/application"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

type applications struct{ db *DB }

const (
	changeableApplicationColumns = "name, name_key, search, redirect_uris, logout_uris, home_url, required_role, public, secret, modified"
	applicationColumns           = "id, tenant_id, client_id, name, redirect_uris, logout_uris, home_url, required_role, public, secret, created, modified"
)

func scanApplication(row scanner) (a application.Application, err error) {
	a.RedirectURIs, a.LogoutURIs = []string{}, []string{}
	err = row.Scan(&a.ID, &a.TenantID, &a.ClientID, &a.Name, fromJSON{&a.RedirectURIs}, fromJSON{&a.LogoutURIs}, &a.HomeURL,
		&a.RequiredRole, &a.Public, &a.SecretDigest, instant{&a.Created}, instant{&a.Modified})
	return a, err
}

func applicationValues(a application.Application, more ...any) []any {
	return append([]any{
		a.Name, text.Fold(a.Name), searchable(a.Name), toJSON(a.RedirectURIs), toJSON(a.LogoutURIs),
		a.HomeURL, a.RequiredRole, a.Public, a.SecretDigest, a.Modified,
	}, more...)
}

func applicationError(err error) error {
	return taken(err, "name_key", "name", "an application with this name already exists")
}

func (r applications) Create(ctx context.Context, a application.Application) error {
	return applicationError(r.db.insert(ctx, "applications", changeableApplicationColumns+", id, tenant_id, client_id, created",
		applicationValues(a, a.ID, a.TenantID, a.ClientID, a.Created)...))
}

func (r applications) Read(ctx context.Context, tenantID, id string) (application.Application, error) {
	return readOne(ctx, r.db, "application", scanApplication, "SELECT "+applicationColumns+" FROM applications WHERE id = ? AND tenant_id = ?", id, tenantID)
}

func (r applications) ReadByClientID(ctx context.Context, clientID string) (application.Application, error) {
	return readOne(ctx, r.db, "application", scanApplication, "SELECT "+applicationColumns+" FROM applications WHERE client_id = ?", clientID)
}

func (r applications) List(ctx context.Context, tenantID, query string, page paging.Request) (paging.Page[application.Application], error) {
	list := listing[application.Application]{db: r.db, columns: applicationColumns, from: "applications", read: scanApplication, keys: []string{"seq"}, small: true}
	list.where("tenant_id = ?", tenantID)
	// A node of an earlier release leaves search empty.
	list.search("search || '\n' || name_key || '\n' || client_id", query)
	return list.page(ctx, page)
}

func (r applications) Update(ctx context.Context, tenantID, id string, change func(application.Application) (application.Application, error)) (application.Application, error) {
	return edit[application.Application]{
		table: "applications", where: "tenant_id = ? AND id = ?", args: []any{tenantID, id},
		read: func(ctx context.Context) (application.Application, error) { return r.Read(ctx, tenantID, id) },
		write: func(ctx context.Context, a application.Application) error {
			marks := placeholders(len(applicationValues(a)))
			return applicationError(r.db.exec(ctx, "UPDATE applications SET ("+changeableApplicationColumns+") = ("+marks+") WHERE id = ?", applicationValues(a, id)...))
		},
	}.apply(ctx, r.db, change)
}

func (r applications) Delete(ctx context.Context, tenantID, id string) error {
	return r.db.InTx(ctx, func(ctx context.Context) error {
		clientID, err := readOne(ctx, r.db, "application", scanValue[string],
			"DELETE FROM applications WHERE tenant_id = ? AND id = ? RETURNING client_id", tenantID, id)
		if err != nil {
			return err
		}
		return r.db.exec(ctx, "INSERT INTO retired_client_ids (client_id, tenant_id) VALUES (?, ?) ON CONFLICT DO NOTHING", clientID, tenantID)
	})
}

func (r applications) IsRetired(ctx context.Context, clientID string) (bool, error) {
	return r.db.exists(ctx, "SELECT 1 FROM retired_client_ids WHERE client_id = ?", clientID)
}
