package ui

import (
	"net/url"
	"slices"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
)

const (
	// baselineField carries a digest of each value that an edit form showed. A post without it saves every field.
	baselineField  = "_baseline"
	unchangedKey   = "ui.unchanged"
	storedTicksKey = "ui.storedTicks."
)

// baseline records the stored values of a form, to which its post is later compared.
func (f Form) baseline() Field {
	shown := url.Values{}
	for _, field := range f.Fields {
		if field.holdsStoredValue() {
			shown.Set(field.Name, field.digest(field.shownValues()))
		}
	}
	return Hidden(baselineField, shown.Encode())
}

// merged is the result of a three-way merge of an edit.
type merged struct {
	changed bool
	// conflicts holds the stored state of the fields that the person must look at again.
	conflicts []Field
}

// merge rewrites the request as if the person had made their changes to the stored form just now: a field
// that they left alone takes the stored value. So Submit needs no knowledge of other people's changes.
func (r *Request) merge(stored Form) (result merged) {
	baseline, _ := url.ParseQuery(r.Value(baselineField)) // a field that it lacks is saved as sent
	posted := r.Request().Form
	var unchanged, secretFor []string
	for _, field := range stored.Fields {
		if r.Value(field.Name) != "" {
			secretFor = append(secretFor, field.SecretFor...)
		}
	}
	for _, field := range stored.Fields {
		if !field.holdsStoredValue() || !baseline.Has(field.Name) {
			result.changed = result.changed || (field.Type != "hidden" && !field.ReadOnly && r.Value(field.Name) != "")
			continue
		}
		base, mine, theirs := baseline.Get(field.Name), field.digest(posted[field.Name]), field.digest(field.shownValues())
		edited := mine != base
		switch {
		case field.Type == "checkboxes":
			posted[field.Name] = field.mergeBoxes(strings.Fields(base), posted[field.Name])
			r.Set(storedTicksKey+field.Name, field.shownValues())
		case !edited:
			posted.Set(field.Name, field.Value)
			unchanged = append(unchanged, field.Name)
		}
		result.changed = result.changed || edited
		if field.Type != "checkboxes" && theirs != base && theirs != mine && (edited || slices.Contains(secretFor, field.Name)) {
			result.conflicts = append(result.conflicts, field)
		}
	}
	r.Set(unchangedKey, unchanged)
	return result
}

// mergeBoxes keeps the stored state of each box that the person did not tick or clear.
func (f Field) mergeBoxes(base, posted []string) (ticked []string) {
	for _, option := range f.Options {
		mine := slices.Contains(posted, option.Value)
		if mine == slices.Contains(base, shortDigest(option.Value)) {
			mine = option.Checked
		}
		if mine && !option.Locked {
			ticked = append(ticked, option.Value)
		}
	}
	// A newly ticked box that has gone meanwhile is for Submit to refuse.
	for _, value := range posted {
		if f.option(value) < 0 && !slices.Contains(base, shortDigest(value)) {
			ticked = append(ticked, value)
		}
	}
	return ticked
}

// Unchanged reports whether the person left a field of an edit form as it was shown.
func (r *Request) Unchanged(name string) bool {
	names, _ := r.Get(unchangedKey).([]string)
	return slices.Contains(names, name)
}

// StoredTicks returns the boxes that were ticked in the stored form with which an edit was merged. They differ
// from the field's values by just what the person ticked and cleared.
func (r *Request) StoredTicks(name string) []string {
	ticks, _ := r.Get(storedTicksKey + name).([]string)
	return ticks
}

// Switched is Sent for a checkbox, which sends nothing when it is off.
func (r *Request) Switched(name string) *bool {
	if r.Unchanged(name) {
		return nil
	}
	return new(r.On(name))
}

func (f Field) holdsStoredValue() bool {
	return !f.ReadOnly && !slices.Contains([]string{"hidden", "password", "file"}, f.Type)
}

// shownValues is what a browser sends for the field if nobody touches it.
func (f Field) shownValues() (values []string) {
	switch {
	case f.Type == "checkboxes":
		for _, option := range f.Options {
			if option.Checked && !option.Locked {
				values = append(values, option.Value)
			}
		}
		return values
	case f.Type == "checkbox" && f.Value != "true":
		return nil
	case f.Type == "select" && len(f.Options) > 0 && f.option(f.Value) < 0:
		return []string{f.Options[0].Value}
	}
	return []string{f.Value}
}

// option returns the index of the option with a value, or -1.
func (f Field) option(value string) int {
	return slices.IndexFunc(f.Options, func(option Option) bool { return option.Value == value })
}

func (f Field) multiline() bool { return f.Type == "textarea" || f.Type == "code" }

// digest stands for the field's values, apart from the white space that browsers change.
func (f Field) digest(values []string) string {
	var digests []string
	for _, value := range values {
		value = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(value)
		if !f.multiline() {
			value = strings.TrimSpace(strings.ReplaceAll(value, "\n", ""))
		}
		if value != "" {
			digests = append(digests, shortDigest(value))
		}
	}
	return strings.Join(digests, " ")
}

func shortDigest(value string) string { return secret.Digest(value)[:16] }

func (m merged) err() error {
	if len(m.conflicts) == 0 {
		return nil
	}
	return fault.New(fault.Conflict, "nothing was saved, because someone else changed this while you were editing. "+
		"Check the marked fields, then save again")
}

// markConflicts shows the other person's value beside each field that both have changed.
func (f *Form) markConflicts(conflicts []Field) {
	for _, stored := range conflicts {
		i := slices.IndexFunc(f.Fields, func(field Field) bool { return field.Name == stored.Name })
		if i < 0 {
			continue
		}
		field := &f.Fields[i]
		switch {
		case stored.option(stored.Value) >= 0:
			field.Error = "Someone else changed it to “" + stored.Options[stored.option(stored.Value)].Label + "”."
		case stored.Value == "":
			field.Error = "Someone else emptied it."
		case stored.multiline():
			field.Error, field.Theirs = "Someone else changed it to:", stored.Value
		default:
			field.Error = "Someone else changed it to “" + stored.Value + "”."
		}
	}
}
