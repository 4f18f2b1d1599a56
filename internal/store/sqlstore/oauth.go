package sqlstore

import (
	"context"

	"github.com/gatehouse-id/gatehouse/internal/core/social"
)

type oauthConfigs struct{ db *DB }

const oauthColumns = "id, tenant_id, application_id, provider, name, issuer, client_id, secret, enabled, link_by_email, trusted, created, modified"

func scanOAuthConfig(row scanner) (c social.Config, err error) {
	err = row.Scan(&c.ID, &c.TenantID, maybeText{&c.ApplicationID}, &c.Provider, &c.Name, &c.Issuer, &c.ClientID, &c.SealedSecret,
		&c.Enabled, &c.LinkByEmail, &c.Trusted, instant{&c.Created}, instant{&c.Modified})
	return c, err
}

func (r oauthConfigs) Create(ctx context.Context, c social.Config) error {
	err := r.db.insert(ctx, "oauth_configs", oauthColumns, c.ID, c.TenantID, orNull(c.ApplicationID), c.Provider, c.Name, c.Issuer, c.ClientID,
		c.SealedSecret, c.Enabled, c.LinkByEmail, c.Trusted, c.Created, c.Modified)
	return orphaned(taken(err, "provider", "provider", "this provider is already set up here"), "application")
}

func (r oauthConfigs) Read(ctx context.Context, tenantID, id string) (social.Config, error) {
	return readOne(ctx, r.db, "OAuth config", scanOAuthConfig, "SELECT "+oauthColumns+" FROM oauth_configs WHERE id = ? AND tenant_id = ?", id, tenantID)
}

func (r oauthConfigs) List(ctx context.Context, tenantID string) ([]social.Config, error) {
	return readAll(ctx, r.db, scanOAuthConfig, "SELECT "+oauthColumns+" FROM oauth_configs WHERE tenant_id = ? ORDER BY created, id", tenantID)
}

func (r oauthConfigs) Update(ctx context.Context, tenantID, id string, change func(social.Config) (social.Config, error)) (social.Config, error) {
	return edit[social.Config]{
		table: "oauth_configs", where: "tenant_id = ? AND id = ?", args: []any{tenantID, id},
		read: func(ctx context.Context) (social.Config, error) { return r.Read(ctx, tenantID, id) },
		write: func(ctx context.Context, c social.Config) error {
			return r.db.exec(ctx, `UPDATE oauth_configs SET name = ?, issuer = ?, client_id = ?, secret = ?, enabled = ?, link_by_email = ?, trusted = ?, modified = ?
				WHERE id = ?`, c.Name, c.Issuer, c.ClientID, c.SealedSecret, c.Enabled, c.LinkByEmail, c.Trusted, c.Modified, id)
		},
	}.apply(ctx, r.db, change)
}

func (r oauthConfigs) Delete(ctx context.Context, tenantID, id string) error {
	return r.db.execOne(ctx, "OAuth config", "DELETE FROM oauth_configs WHERE tenant_id = ? AND id = ?", tenantID, id)
}
