CREATE TABLE applications (
    seq {{.Serial}},
    id {{.Key}} NOT NULL UNIQUE,
    tenant_id {{.Key}} NOT NULL,
    client_id {{.Key}} NOT NULL UNIQUE,
    name TEXT NOT NULL,
    name_key {{.Key}} NOT NULL,
    redirect_uris TEXT NOT NULL,
    logout_uris TEXT NOT NULL,
    home_url TEXT NOT NULL,
    required_role TEXT NOT NULL,
    public BOOLEAN NOT NULL,
    secret TEXT NOT NULL,
    created BIGINT NOT NULL,
    modified BIGINT NOT NULL,
    UNIQUE (tenant_id, name_key)
);

-- With no application_id, a config serves the whole tenant.
CREATE TABLE oauth_configs (
    id {{.Key}} PRIMARY KEY,
    tenant_id {{.Key}} NOT NULL,
    application_id {{.Key}} REFERENCES applications (id) ON DELETE CASCADE,
    provider {{.Key}} NOT NULL,
    name TEXT NOT NULL,
    issuer TEXT NOT NULL,
    client_id TEXT NOT NULL,
    secret {{.Bytes}} NOT NULL,
    enabled BOOLEAN NOT NULL,
    link_by_email BOOLEAN NOT NULL,
    trusted BOOLEAN NOT NULL,
    created BIGINT NOT NULL,
    modified BIGINT NOT NULL
);
CREATE UNIQUE INDEX oauth_configs_by_provider ON oauth_configs (tenant_id, provider, (coalesce(application_id, '')));

-- A session ends with its application, and with the portal's session from which it branched.
ALTER TABLE sessions ADD COLUMN application_id {{.Key}} REFERENCES applications (id) ON DELETE CASCADE;
ALTER TABLE sessions ADD COLUMN parent_id {{.Key}} REFERENCES sessions (id) ON DELETE CASCADE;
ALTER TABLE sessions ADD COLUMN signed_in BIGINT NOT NULL DEFAULT 0;
ALTER TABLE sessions ADD COLUMN methods TEXT NOT NULL DEFAULT '';
ALTER TABLE sessions ADD COLUMN scopes TEXT NOT NULL DEFAULT '';
UPDATE sessions SET signed_in = created;
CREATE INDEX sessions_by_application ON sessions (application_id) WHERE application_id IS NOT NULL;
CREATE INDEX sessions_by_parent ON sessions (parent_id) WHERE parent_id IS NOT NULL;

-- An empty issuer is the one that the provider's name stands for.
ALTER TABLE account_links ADD COLUMN issuer {{.Key}} NOT NULL DEFAULT '';
CREATE INDEX account_links_by_subject ON account_links (tenant_id, subject);
