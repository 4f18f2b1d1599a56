-- No token that a key has signed expires later than needed_until.
CREATE TABLE signing_key_uses (
    key_id       {{.Key}} PRIMARY KEY REFERENCES signing_keys (id),
    needed_until BIGINT NOT NULL
);

INSERT INTO signing_key_uses SELECT id, (SELECT coalesce(max(expires), 0) FROM sessions) FROM signing_keys;
