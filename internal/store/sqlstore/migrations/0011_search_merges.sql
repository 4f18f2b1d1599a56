-- Each write also merges a few pages of the search index. Smaller pages make that less work, and merging
-- eight parts at a time, not four, rewrites each entry fewer times.
{{if not .Postgres}}
INSERT INTO account_search (account_search, rank) VALUES ('pgsz', 1000);
INSERT INTO account_search (account_search, rank) VALUES ('automerge', 8);
{{else}}
SELECT 1;
{{end}}
