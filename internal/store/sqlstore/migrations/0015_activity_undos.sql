-- What undo reads of the log, so that its cost does not depend on other tenants or on sign-ins. A query must
-- spell these expressions alike (see activity_undo.go). No other index serves them, so none is chosen instead.

-- Undos, by the entry that each took back. Its id is cut out of the JSON as text, which a damaged entry cannot fail.
CREATE INDEX activity_undos
ON activity (tenant_id, substr(new_values, {{if .Postgres}}strpos{{else}}instr{{end}}(new_values, '"entryId":"') + 11, 36), at)
WHERE action || '' = 'activity.undone';

-- Changes, by tenant and target: the id of a setting, mail type or template is a name that all tenants share.
CREATE INDEX activity_changes ON activity ((tenant_id || ' ' || target_id), at, seq)
WHERE substr(action, 1, 7) NOT IN ('signin.', 'session');
