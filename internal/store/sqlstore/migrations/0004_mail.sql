-- Part of the directory.
CREATE TABLE mail_templates (
    tenant_id {{.Key}} NOT NULL REFERENCES tenants (id) ON DELETE CASCADE,
    name      {{.Key}} NOT NULL,
    subject   TEXT NOT NULL,
    body      TEXT NOT NULL,
    PRIMARY KEY (tenant_id, name)
);

CREATE TABLE mail_types (
    tenant_id   {{.Key}} NOT NULL,
    name        {{.Key}} NOT NULL,
    description TEXT NOT NULL,
    variables   TEXT NOT NULL,
    PRIMARY KEY (tenant_id, name)
);

-- An empty tenant_id marks a server for all tenants.
CREATE TABLE mail_servers (
    tenant_id    {{.Key}} NOT NULL,
    id           {{.Key}} NOT NULL,
    name         TEXT NOT NULL,
    host         TEXT NOT NULL,
    port         INTEGER NOT NULL,
    tls          TEXT NOT NULL,
    username     TEXT NOT NULL,
    password     {{.Bytes}},
    from_address TEXT NOT NULL,
    from_name    TEXT NOT NULL,
    active       BOOLEAN NOT NULL,
    trusted      BOOLEAN NOT NULL,
    created      BIGINT NOT NULL,
    modified     BIGINT NOT NULL,
    PRIMARY KEY (tenant_id, id)
);

-- While a node sends a message, leased is true and due is the end of its lease.
CREATE TABLE outbox (
    seq        {{.Serial}},
    id         {{.Key}} NOT NULL UNIQUE,
    tenant_id  {{.Key}} NOT NULL,
    account_id {{.Key}} NOT NULL,
    type       TEXT NOT NULL,
    recipient  TEXT NOT NULL,
    status     {{.Key}} NOT NULL,
    attempts   INTEGER NOT NULL,
    answer     TEXT NOT NULL,
    created    BIGINT NOT NULL,
    due        BIGINT NOT NULL,
    expires    BIGINT NOT NULL,
    leased     BOOLEAN NOT NULL,
    contents   {{.Bytes}}
);
CREATE INDEX outbox_queued ON outbox (tenant_id, due, seq) WHERE status = 'queued';
CREATE INDEX outbox_by_tenant ON outbox (tenant_id, seq);
CREATE INDEX outbox_by_account ON outbox (tenant_id, account_id);
CREATE INDEX outbox_by_expiry ON outbox (expires);
CREATE INDEX outbox_unsent ON outbox (expires) WHERE contents IS NOT NULL;
