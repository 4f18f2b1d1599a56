package sqlstore

import (
	"context"
	"slices"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

// search narrows a list to the entries that show each word of the query somewhere.
func (r entries) search(ctx context.Context, list *listing[activity.Entry], tenantID string, filter activity.Filter) error {
	words := text.SearchWords(filter.Query)
	if len(words) == 0 {
		return nil
	}
	actions, err := r.Actions(ctx, tenantID)
	if err != nil {
		return err
	}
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
		for _, phrase := range r.phrases() {
			if strings.Contains(searchable(phrase.text), word.Plain) {
				either = append(either, phrase.condition)
			}
		}
		list.where("("+strings.Join(either, " OR ")+")", args...)
	}
	list.replan = true
	return nil
}

// phrase is fixed words that describe the entries which meet a condition.
type phrase struct{ text, condition string }

func (r entries) phrases() []phrase {
	find := "instr"
	if r.db.postgres {
		find = "strpos"
	}
	return []phrase{
		{activity.ByOperator, "actor_type = 'operator'"},
		{activity.ByAnonymous, "actor_type = 'anonymous'"},
		{activity.ByAPIKey, "actor_type = 'apikey'"},
		{activity.PurgedAccount, "actor_email = '' AND actor_type IN ('account', 'apikey')"},
		{activity.PurgedAccount, "target_name = '' AND target_type = 'account' AND target_id <> ''"},
		{activity.UnknownAccount, "target_name = '' AND target_type = 'account' AND target_id = ''"},
		{activity.WholeTenant, "target_name = '' AND target_type = 'tenant'"},
		{activity.WholeLog, "target_type = 'activity'"},
		// The id is cut out of the JSON as text, so that a damaged entry cannot fail the search.
		{activity.WasUndone, "id IN (SELECT substr(new_values, " + find + `(new_values, '"entryId":"') + 11, 36)
			FROM activity WHERE action = '` + activity.Undone + "')"},
	}
}
