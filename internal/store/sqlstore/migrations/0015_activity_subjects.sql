-- The search key of an entry's target now also holds its subject, such as the role of a grant. Names are
-- cut out of the JSON as text, so that a damaged entry cannot stop the migration. No chained column changes.
{{$find := "instr"}}{{if .Postgres}}{{$find = "strpos"}}{{end}}
WITH fields (prefix, opening) AS (
    VALUES ('grant.role_', '"role":"'), ('grant.permission_', '"permission":"'), ('apikey.', '"name":"'),
           ('accounts.imported', '"file":"'), ('activity.undone', '"action":"')
), found AS (
    SELECT seq, substr(new_values || old_values, {{$find}}(new_values || old_values, opening) + length(opening)) || '"' AS rest
    FROM fields JOIN activity ON action >= prefix AND action < prefix || '~'
    WHERE {{$find}}(new_values || old_values, opening) > 0
)
UPDATE activity
SET target_key = target_key || ' ' || lower(replace(substr(rest, 1, {{$find}}(rest, '"') - 1), '\u0026', '&'))
FROM found WHERE found.seq = activity.seq;

-- The values of these are little more than lists of names.
UPDATE activity SET target_key = target_key || ' ' || lower(old_values || new_values)
WHERE target_name <> ''
  AND action IN ('account.linked', 'account.unlinked', 'factor.passkey_added', 'factor.passkey_renamed', 'factor.passkey_deleted');
