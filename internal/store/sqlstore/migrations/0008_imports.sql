-- An upload's progress and report are JSON. Its files and failed rows are encrypted parts.
CREATE TABLE imports (
    id         {{.Key}} PRIMARY KEY,
    tenant_id  {{.Key}} NOT NULL,
    account_id {{.Key}} NOT NULL,
    progress   TEXT NOT NULL,
    expires    BIGINT NOT NULL
);

CREATE TABLE import_parts (
    import_id {{.Key}} NOT NULL REFERENCES imports (id) ON DELETE CASCADE,
    name      {{.Key}} NOT NULL,
    sealed    {{.Bytes}} NOT NULL,
    PRIMARY KEY (import_id, name)
);
