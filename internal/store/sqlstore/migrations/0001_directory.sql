-- The directory. Times are Unix milliseconds. A column named *_key holds its text with the case
-- folded, and a column named search holds the folded text in which a list's query looks.

CREATE TABLE tenants (
    seq         {{.Serial}},
    id          {{.Key}} NOT NULL UNIQUE,
    name        TEXT NOT NULL,
    name_key    {{.Key}} NOT NULL UNIQUE,
    description TEXT NOT NULL,
    domain      {{.Key}} UNIQUE,
    search      TEXT NOT NULL,
    created     BIGINT NOT NULL,
    modified    BIGINT NOT NULL
);

CREATE TABLE accounts (
    seq           {{.Serial}},
    id            {{.Key}} NOT NULL UNIQUE,
    tenant_id     {{.Key}} NOT NULL REFERENCES tenants (id) ON DELETE CASCADE,
    email         TEXT NOT NULL,
    email_key     {{.Key}} NOT NULL,
    username      TEXT NOT NULL,
    username_key  {{.Key}},
    name          TEXT NOT NULL,
    password_hash TEXT NOT NULL,
    verified      BOOLEAN NOT NULL,
    enabled       BOOLEAN NOT NULL,
    deleted       BOOLEAN NOT NULL,
    status        {{.Key}} NOT NULL,
    search        TEXT NOT NULL,
    created       BIGINT NOT NULL,
    modified      BIGINT NOT NULL,
    UNIQUE (tenant_id, email_key)
);
CREATE UNIQUE INDEX accounts_by_username_key ON accounts (tenant_id, username_key) WHERE username_key IS NOT NULL;
CREATE INDEX accounts_by_tenant ON accounts (tenant_id, seq);
CREATE INDEX accounts_by_status ON accounts (tenant_id, status, seq);

CREATE TABLE account_links (
    account_seq BIGINT NOT NULL REFERENCES accounts (seq) ON DELETE CASCADE,
    tenant_id   {{.Key}} NOT NULL,
    provider    {{.Key}} NOT NULL,
    subject     {{.Key}} NOT NULL,
    PRIMARY KEY (account_seq, provider, subject)
);

CREATE TABLE roles (
    tenant_id   {{.Key}} NOT NULL REFERENCES tenants (id) ON DELETE CASCADE,
    name        {{.Key}} NOT NULL,
    id          TEXT NOT NULL,
    description TEXT NOT NULL,
    search      TEXT NOT NULL,
    created     BIGINT NOT NULL,
    modified    BIGINT NOT NULL,
    UNIQUE (tenant_id, name)
);

CREATE TABLE permissions (
    tenant_id   {{.Key}} NOT NULL REFERENCES tenants (id) ON DELETE CASCADE,
    name        {{.Key}} NOT NULL, -- resource:action
    id          TEXT NOT NULL,
    resource    TEXT NOT NULL,
    action      TEXT NOT NULL,
    description TEXT NOT NULL,
    search      TEXT NOT NULL,
    created     BIGINT NOT NULL,
    modified    BIGINT NOT NULL,
    UNIQUE (tenant_id, name)
);

CREATE TABLE role_permissions (
    tenant_id  {{.Key}} NOT NULL,
    role       {{.Key}} NOT NULL,
    permission {{.Key}} NOT NULL,
    PRIMARY KEY (tenant_id, role, permission),
    FOREIGN KEY (tenant_id, role) REFERENCES roles (tenant_id, name) ON DELETE CASCADE,
    FOREIGN KEY (tenant_id, permission) REFERENCES permissions (tenant_id, name) ON DELETE CASCADE
);
CREATE INDEX role_permissions_by_permission ON role_permissions (tenant_id, permission, role);

CREATE TABLE grants (
    account_seq BIGINT NOT NULL REFERENCES accounts (seq) ON DELETE CASCADE,
    tenant_id   {{.Key}} NOT NULL,
    role        {{.Key}},
    permission  {{.Key}},
    granted_by  TEXT NOT NULL,
    granted_at  BIGINT NOT NULL,
    expires     BIGINT,
    CHECK ((role IS NULL) <> (permission IS NULL)),
    FOREIGN KEY (tenant_id, role) REFERENCES roles (tenant_id, name) ON DELETE CASCADE,
    FOREIGN KEY (tenant_id, permission) REFERENCES permissions (tenant_id, name) ON DELETE CASCADE
);
CREATE INDEX grants_by_account ON grants (account_seq);
CREATE UNIQUE INDEX grants_by_role ON grants (tenant_id, role, account_seq) WHERE role IS NOT NULL;
CREATE UNIQUE INDEX grants_by_permission ON grants (tenant_id, permission, account_seq) WHERE permission IS NOT NULL;

CREATE TABLE api_keys (
    seq        {{.Serial}},
    id         {{.Key}} NOT NULL UNIQUE,
    tenant_id  {{.Key}} NOT NULL,
    account_id {{.Key}} NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    name       TEXT NOT NULL,
    prefix     {{.Key}} NOT NULL UNIQUE,
    hash       TEXT NOT NULL,
    enabled    BOOLEAN NOT NULL,
    expires    BIGINT,
    last_used  BIGINT,
    search     TEXT NOT NULL,
    created    BIGINT NOT NULL,
    modified   BIGINT NOT NULL,
    UNIQUE (account_id, name)
);
CREATE INDEX api_keys_by_tenant ON api_keys (tenant_id, seq);

-- Triggers keep these counts, so that no page counts a tenant's accounts. A count is the sum over
-- its slots: on PostgreSQL each connection adds to its own, and writers seldom wait for each other.
CREATE TABLE account_counts (
    tenant_id {{.Key}} NOT NULL,
    status    {{.Key}} NOT NULL,
    slot      INTEGER NOT NULL,
    n         BIGINT NOT NULL,
    PRIMARY KEY (tenant_id, status, slot)
);

{{if .Postgres}}
CREATE FUNCTION count_accounts() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'UPDATE' THEN
        INSERT INTO account_counts
        VALUES (OLD.tenant_id, OLD.status, pg_backend_pid() % 32, -1), (NEW.tenant_id, NEW.status, pg_backend_pid() % 32, 1)
        ON CONFLICT (tenant_id, status, slot) DO UPDATE SET n = account_counts.n + excluded.n;
    ELSE
        INSERT INTO account_counts
        SELECT tenant_id, status, pg_backend_pid() % 32, count(*) * CASE TG_OP WHEN 'INSERT' THEN 1 ELSE -1 END
        FROM changed GROUP BY tenant_id, status
        ON CONFLICT (tenant_id, status, slot) DO UPDATE SET n = account_counts.n + excluded.n;
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER accounts_added AFTER INSERT ON accounts REFERENCING NEW TABLE AS changed
    FOR EACH STATEMENT EXECUTE FUNCTION count_accounts();
CREATE TRIGGER accounts_removed AFTER DELETE ON accounts REFERENCING OLD TABLE AS changed
    FOR EACH STATEMENT EXECUTE FUNCTION count_accounts();
CREATE TRIGGER accounts_moved AFTER UPDATE ON accounts
    FOR EACH ROW WHEN (OLD.status <> NEW.status) EXECUTE FUNCTION count_accounts();

-- Without pg_trgm a search gives the same answers, by scanning the tenant.
DO $$
BEGIN
    CREATE EXTENSION IF NOT EXISTS pg_trgm;
    CREATE INDEX accounts_by_search ON accounts USING gin (search gin_trgm_ops) WITH (gin_pending_list_limit = 512);
EXCEPTION WHEN insufficient_privilege OR undefined_file OR undefined_object OR feature_not_supported THEN
    RAISE WARNING 'pg_trgm is not available, so account search has no index';
END $$;
{{else}}
CREATE VIRTUAL TABLE account_search USING fts5 (
    search, content = 'accounts', content_rowid = 'seq', columnsize = 0, tokenize = 'trigram case_sensitive 1'
);
CREATE TRIGGER accounts_added AFTER INSERT ON accounts BEGIN
    INSERT INTO account_counts VALUES (new.tenant_id, new.status, 0, 1) ON CONFLICT DO UPDATE SET n = n + 1;
    INSERT INTO account_search (rowid, search) VALUES (new.seq, new.search);
END;
CREATE TRIGGER accounts_removed AFTER DELETE ON accounts BEGIN
    UPDATE account_counts SET n = n - 1 WHERE tenant_id = old.tenant_id AND status = old.status;
    INSERT INTO account_search (account_search, rowid, search) VALUES ('delete', old.seq, old.search);
END;
CREATE TRIGGER accounts_moved AFTER UPDATE OF status ON accounts WHEN old.status <> new.status BEGIN
    UPDATE account_counts SET n = n - 1 WHERE tenant_id = old.tenant_id AND status = old.status;
    INSERT INTO account_counts VALUES (new.tenant_id, new.status, 0, 1) ON CONFLICT DO UPDATE SET n = n + 1;
END;
CREATE TRIGGER accounts_renamed AFTER UPDATE OF search ON accounts WHEN old.search <> new.search BEGIN
    INSERT INTO account_search (account_search, rowid, search) VALUES ('delete', old.seq, old.search);
    INSERT INTO account_search (rowid, search) VALUES (new.seq, new.search);
END;
{{end}}
