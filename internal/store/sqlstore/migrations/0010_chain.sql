CREATE INDEX grants_by_expiry ON grants (expires, account_seq) WHERE expires IS NOT NULL;

-- Keyed digests of an activity entry, which outlive it. place is NULL until the link is chained.
CREATE TABLE activity_links (
    entry_id {{.Key}} PRIMARY KEY,
    at       BIGINT NOT NULL,
    parts    TEXT NOT NULL,
    place    BIGINT,
    hash     TEXT NOT NULL
){{if not .Postgres}} WITHOUT ROWID{{end}};

CREATE INDEX activity_links_by_place ON activity_links (place, at);

-- Signed statements of what was rightly erased from the log, and of where its chain starts.
CREATE TABLE activity_marks (
    name      {{.Key}} PRIMARY KEY,
    n         BIGINT NOT NULL,
    hash      TEXT NOT NULL,
    signature TEXT NOT NULL
);
