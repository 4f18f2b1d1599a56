-- A column named search now holds its text without accents. SQL cannot drop them, so the server rewrites
-- the earlier rows, a batch at a time. A row here names a table that is not done, and how far it has got.
-- The search keys of the activity log are rewritten likewise, and gain each entry's subject.
CREATE TABLE search_backlog (
    table_name {{.Key}} PRIMARY KEY,
    done_to    BIGINT NOT NULL
);
INSERT INTO search_backlog VALUES
    ('accounts', 0), ('activity', 0), ('api_keys', 0), ('applications', 0), ('permissions', 0), ('roles', 0), ('tenants', 0);

ALTER TABLE applications ADD COLUMN search TEXT NOT NULL DEFAULT '';
UPDATE applications SET search = name_key;
