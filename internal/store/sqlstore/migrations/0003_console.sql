-- A session behind a cookie is found by the digest of its secret.
ALTER TABLE sessions ADD COLUMN secret {{.Key}};
CREATE UNIQUE INDEX sessions_by_secret ON sessions (secret) WHERE secret IS NOT NULL;

CREATE INDEX api_keys_by_expiry ON api_keys (expires) WHERE expires IS NOT NULL;

-- In both tables, an empty tenant_id is the whole installation.
CREATE TABLE settings (
    tenant_id {{.Key}} NOT NULL,
    name      {{.Key}} NOT NULL,
    value     TEXT NOT NULL,
    PRIMARY KEY (tenant_id, name)
);

-- A day's count is the sum over its slots, which keep sign-ins from waiting for one row.
CREATE TABLE signin_counts (
    tenant_id {{.Key}} NOT NULL,
    day       BIGINT NOT NULL,
    slot      INTEGER NOT NULL,
    succeeded BIGINT NOT NULL,
    failed    BIGINT NOT NULL,
    PRIMARY KEY (tenant_id, day, slot)
);
