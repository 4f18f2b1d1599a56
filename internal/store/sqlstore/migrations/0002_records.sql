-- Records. No foreign key leads from here into the directory, which may live in another database.

CREATE TABLE sessions (
    seq        {{.Serial}},
    id         {{.Key}} NOT NULL UNIQUE,
    tenant_id  {{.Key}} NOT NULL,
    account_id {{.Key}} NOT NULL,
    door       TEXT NOT NULL,
    client_id  TEXT NOT NULL,
    ip         TEXT NOT NULL,
    user_agent TEXT NOT NULL,
    created    BIGINT NOT NULL,
    last_seen  BIGINT NOT NULL,
    expires    BIGINT NOT NULL,
    generation BIGINT NOT NULL,
    rotations  TEXT NOT NULL,
    search     TEXT NOT NULL
);
CREATE INDEX sessions_by_tenant ON sessions (tenant_id, created, seq);
CREATE INDEX sessions_by_account ON sessions (tenant_id, account_id, created, seq);
CREATE INDEX sessions_by_expiry ON sessions (expires);

CREATE TABLE tickets (
    digest     {{.Key}} PRIMARY KEY,
    purpose    TEXT NOT NULL,
    tenant_id  {{.Key}} NOT NULL,
    account_id {{.Key}} NOT NULL,
    data       TEXT NOT NULL,
    expires    BIGINT NOT NULL
);
CREATE INDEX tickets_by_account ON tickets (tenant_id, account_id);
CREATE INDEX tickets_by_expiry ON tickets (expires);

CREATE TABLE counters (
    tenant_id {{.Key}} NOT NULL,
    subject   {{.Key}} NOT NULL,
    kind      {{.Key}} NOT NULL,
    n         BIGINT NOT NULL,
    expires   BIGINT NOT NULL,
    PRIMARY KEY (tenant_id, subject, kind)
);
CREATE INDEX counters_by_expiry ON counters (expires);

CREATE TABLE activity (
    seq         {{.Serial}},
    id          {{.Key}} NOT NULL UNIQUE,
    tenant_id   {{.Key}} NOT NULL,
    at          BIGINT NOT NULL,
    action      {{.Key}} NOT NULL,
    actor_type  TEXT NOT NULL,
    actor_id    {{.Key}} NOT NULL,
    target_type TEXT NOT NULL,
    target_id   {{.Key}} NOT NULL,
    -- Personal data of the actor, and then of the target, which a purge erases.
    actor_email TEXT NOT NULL,
    actor_key   TEXT NOT NULL,
    ip          TEXT NOT NULL,
    target_name TEXT NOT NULL,
    target_key  TEXT NOT NULL,
    old_values  TEXT NOT NULL,
    new_values  TEXT NOT NULL
);
CREATE INDEX activity_by_time ON activity (at, seq);
CREATE INDEX activity_by_tenant ON activity (tenant_id, at, seq);
CREATE INDEX activity_by_action ON activity (action, at, seq);
CREATE INDEX activity_by_tenant_action ON activity (tenant_id, action, at, seq);
CREATE INDEX activity_by_actor ON activity (actor_id, at, seq);
CREATE INDEX activity_by_target ON activity (target_id, at, seq);

CREATE TABLE signing_keys (
    id      {{.Key}} PRIMARY KEY,
    sealed  {{.Bytes}} NOT NULL,
    created BIGINT NOT NULL
);

CREATE TABLE jobs (
    name {{.Key}} PRIMARY KEY,
    due  BIGINT NOT NULL
);
