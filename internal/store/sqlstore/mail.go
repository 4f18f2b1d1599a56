package sqlstore

import (
	"context"

	"github.com/gatehouse-id/gatehouse/internal/core/mail"
)

type mailServers struct{ db *DB }

const mailServerColumns = "tenant_id, id, name, host, port, tls, username, password, from_address, from_name, active, trusted, created, modified"

func scanMailServer(row scanner) (s mail.StoredServer, err error) {
	err = row.Scan(&s.TenantID, &s.ID, &s.Name, &s.Host, &s.Port, &s.TLS, &s.Username, &s.SealedPassword,
		&s.FromAddress, &s.FromName, &s.Active, &s.Trusted, instant{&s.Created}, instant{&s.Modified})
	s.HasPassword = len(s.SealedPassword) > 0
	return s, err
}

func (r mailServers) List(ctx context.Context, tenantID string) ([]mail.StoredServer, error) {
	return readAll(ctx, r.db, scanMailServer, "SELECT "+mailServerColumns+" FROM mail_servers WHERE tenant_id = ? ORDER BY created, id", tenantID)
}

func (r mailServers) Put(ctx context.Context, s mail.StoredServer) error {
	return r.db.InTx(ctx, func(ctx context.Context) error {
		if err := r.db.exec(ctx, "DELETE FROM mail_servers WHERE tenant_id = ? AND id = ?", s.TenantID, s.ID); err != nil {
			return err
		}
		if s.Active {
			if err := r.db.exec(ctx, "UPDATE mail_servers SET active = FALSE WHERE tenant_id = ?", s.TenantID); err != nil {
				return err
			}
		}
		return r.db.insert(ctx, "mail_servers", mailServerColumns, s.TenantID, s.ID, s.Name, s.Host, s.Port, s.TLS, s.Username,
			s.SealedPassword, s.FromAddress, s.FromName, s.Active, s.Trusted, s.Created, s.Modified)
	})
}

func (r mailServers) Delete(ctx context.Context, tenantID, id string) error {
	return r.db.execOne(ctx, "mail server", "DELETE FROM mail_servers WHERE tenant_id = ? AND id = ?", tenantID, id)
}

type mailTypes struct{ db *DB }

func (r mailTypes) List(ctx context.Context, tenantID string) ([]mail.Type, error) {
	return readAll(ctx, r.db, func(row scanner) (t mail.Type, err error) {
		err = row.Scan(&t.Name, &t.Description, fromJSON{&t.Variables})
		return t, err
	}, "SELECT name, description, variables FROM mail_types WHERE tenant_id = ? ORDER BY name", tenantID)
}

func (r mailTypes) Put(ctx context.Context, tenantID string, t mail.Type) error {
	return r.db.exec(ctx, `INSERT INTO mail_types (tenant_id, name, description, variables) VALUES (?, ?, ?, ?)
		ON CONFLICT (tenant_id, name) DO UPDATE SET description = excluded.description, variables = excluded.variables`,
		tenantID, t.Name, t.Description, toJSON(t.Variables))
}

func (r mailTypes) Delete(ctx context.Context, tenantID, name string) error {
	return r.db.execOne(ctx, "mail type", "DELETE FROM mail_types WHERE tenant_id = ? AND name = ?", tenantID, name)
}

type mailTemplates struct{ db *DB }

func (r mailTemplates) Read(ctx context.Context, tenantID, name string) (mail.Content, error) {
	return readOne(ctx, r.db, "mail template", func(row scanner) (c mail.Content, err error) {
		err = row.Scan(&c.Subject, &c.Body)
		return c, err
	}, "SELECT subject, body FROM mail_templates WHERE tenant_id = ? AND name = ?", tenantID, name)
}

func (r mailTemplates) All(ctx context.Context, tenantID string) (map[string]mail.Content, error) {
	found := map[string]mail.Content{}
	_, err := readAll(ctx, r.db, func(row scanner) (name string, err error) {
		var c mail.Content
		err = row.Scan(&name, &c.Subject, &c.Body)
		found[name] = c
		return name, err
	}, "SELECT name, subject, body FROM mail_templates WHERE tenant_id = ?", tenantID)
	return found, err
}

func (r mailTemplates) Put(ctx context.Context, tenantID, name string, c mail.Content) error {
	return orphaned(r.db.exec(ctx, `INSERT INTO mail_templates (tenant_id, name, subject, body) VALUES (?, ?, ?, ?)
		ON CONFLICT (tenant_id, name) DO UPDATE SET subject = excluded.subject, body = excluded.body`, tenantID, name, c.Subject, c.Body), "tenant")
}

func (r mailTemplates) Delete(ctx context.Context, tenantID, name string) error {
	return r.db.exec(ctx, "DELETE FROM mail_templates WHERE tenant_id = ? AND name = ?", tenantID, name)
}
