package sqlstore

import (
	"context"
	"slices"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

// searchKeys returns an entry's actor_key and target_key. Without a subject or accents they are what earlier
// releases stored, so an upgrade rewrites few entries.
func searchKeys(e activity.Entry) (actor, target string) {
	return searchable(e.Actor.Email), strings.TrimSuffix(searchable(e.Target.Name, e.Subject()), "\n")
}

// search narrows a list to the entries that show each word of the query somewhere. since is the time of the
// list's oldest entry, or nil.
func (r entries) search(ctx context.Context, list *listing[activity.Entry], tenantID string, filter activity.Filter, since any) error {
	words := text.SearchWords(filter.Query)
	if len(words) == 0 {
		return nil
	}
	actions, err := r.Actions(ctx, tenantID)
	if err != nil {
		return err
	}
	// The words that are part of "Undone" share one look-up of the undos.
	var unlessUndone []string
	var unlessArgs []any
	for _, word := range words {
		inNames, args := r.db.containsWords("actor_key || ' ' || target_key || ' ' || ip", []text.SearchWord{word})
		either := []string{inNames}
		orAmong := func(column string, values []string) {
			if len(values) > 0 {
				either, args = append(either, column+" IN ("+placeholders(len(values))+")"), append(args, anys(values)...)
			}
		}
		orAmong("action", slices.DeleteFunc(slices.Clone(actions), func(action string) bool {
			return !strings.Contains(searchable(action, activity.Label(action)), word.Plain)
		}))
		orAmong("tenant_id", filter.TenantsNamed[word.Plain])
		for _, phrase := range phrases {
			if strings.Contains(searchable(phrase.text), word.Plain) {
				either = append(either, phrase.condition)
			}
		}
		condition := "(" + strings.Join(either, " OR ") + ")"
		if strings.Contains(searchable(activity.WasUndone), word.Plain) {
			unlessUndone, unlessArgs = append(unlessUndone, condition), append(unlessArgs, args...)
		} else {
			list.where(condition, args...)
		}
	}
	if len(unlessUndone) > 0 {
		undone, args := r.wasUndone(tenantID, since)
		list.where("("+strings.Join(unlessUndone, " AND ")+" OR "+undone+")", append(unlessArgs, args...)...)
	}
	list.replan = true
	return nil
}

// phrase is fixed words that describe the entries which meet a condition.
type phrase struct{ text, condition string }

var phrases = []phrase{
	{activity.ByOperator, "actor_type = 'operator'"},
	{activity.ByAnonymous, "actor_type = 'anonymous'"},
	{activity.ByAPIKey, "actor_type = 'apikey'"},
	{activity.PurgedAccount, "actor_email = '' AND actor_type IN ('account', 'apikey')"},
	{activity.PurgedAccount, "target_name = '' AND target_type = 'account' AND target_id <> ''"},
	{activity.UnknownAccount, "target_name = '' AND target_type = 'account' AND target_id = ''"},
	{activity.WholeTenant, "target_name = '' AND target_type = 'tenant'"},
	{activity.WholeLog, "target_type = 'activity'"},
}
