CREATE TABLE factors (
    tenant_id       {{.Key}} NOT NULL,
    account_id      {{.Key}} NOT NULL,
    totp            {{.Bytes}},
    last_step       BIGINT NOT NULL,
    mailed_codes    BOOLEAN NOT NULL,
    magic_link      BOOLEAN NOT NULL,
    recovery        TEXT NOT NULL,
    mailed_password TEXT NOT NULL,
    PRIMARY KEY (tenant_id, account_id)
);

CREATE TABLE passkeys (
    id         {{.Key}} PRIMARY KEY,
    tenant_id  {{.Key}} NOT NULL,
    account_id {{.Key}} NOT NULL,
    name       TEXT NOT NULL,
    credential {{.Bytes}} NOT NULL,
    created    BIGINT NOT NULL,
    last_used  BIGINT
);
CREATE INDEX passkeys_by_account ON passkeys (tenant_id, account_id, created);
