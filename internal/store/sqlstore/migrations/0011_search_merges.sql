-- Merging the search index eight parts at a time, and not four, rewrites each entry fewer times.
{{if not .Postgres}}
INSERT INTO account_search (account_search, rank) VALUES ('automerge', 8);
{{else}}
SELECT 1;
{{end}}
