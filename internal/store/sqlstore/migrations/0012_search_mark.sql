-- Adding one account to SQLite's search index costs nearly as much as adding dozens, so new accounts go
-- in 64 at a time. The index holds those up to the mark, and a search scans the few that lie beyond it.
{{if not .Postgres}}
CREATE TABLE account_search_mark (seq INTEGER NOT NULL);
INSERT INTO account_search_mark SELECT coalesce(max(seq), 0) FROM accounts;

DROP TRIGGER accounts_added;
DROP TRIGGER accounts_removed;
DROP TRIGGER accounts_renamed;

CREATE TRIGGER accounts_added AFTER INSERT ON accounts BEGIN
    INSERT INTO account_counts VALUES (new.tenant_id, new.status, 0, 1) ON CONFLICT DO UPDATE SET n = n + 1;
END;
-- An account below the mark, which has taken the place of a purged one, goes in at once and alone.
CREATE TRIGGER accounts_indexed AFTER INSERT ON accounts WHEN new.seq - (SELECT seq FROM account_search_mark) NOT BETWEEN 1 AND 63 BEGIN
    INSERT INTO account_search (rowid, search)
    SELECT seq, search FROM accounts WHERE seq BETWEEN min(new.seq, (SELECT seq + 1 FROM account_search_mark)) AND new.seq;
    UPDATE account_search_mark SET seq = max(seq, new.seq);
END;
CREATE TRIGGER accounts_removed AFTER DELETE ON accounts BEGIN
    UPDATE account_counts SET n = n - 1 WHERE tenant_id = old.tenant_id AND status = old.status;
    INSERT INTO account_search (account_search, rowid, search) SELECT 'delete', old.seq, old.search FROM account_search_mark WHERE old.seq <= seq;
END;
CREATE TRIGGER accounts_renamed AFTER UPDATE OF search ON accounts
WHEN old.search <> new.search AND old.seq <= (SELECT seq FROM account_search_mark) BEGIN
    INSERT INTO account_search (account_search, rowid, search) VALUES ('delete', old.seq, old.search);
    INSERT INTO account_search (rowid, search) VALUES (new.seq, new.search);
END;
{{else}}
SELECT 1;
{{end}}
