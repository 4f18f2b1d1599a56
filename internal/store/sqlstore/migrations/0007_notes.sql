-- A change to a directory in MongoDB that is not yet confirmed, as an activity entry in JSON.
CREATE TABLE directory_notes (
    id    {{.Key}} PRIMARY KEY,
    at    BIGINT NOT NULL,
    entry TEXT NOT NULL
);
