package activity

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
)

// The words that describe an entry where it has no name to give. A search finds them as it does names.
const (
	ByOperator     = "The operator"
	ByAnonymous    = "Not signed in"
	ByAPIKey       = "(API key)"
	PurgedAccount  = "A purged account"
	UnknownAccount = "An unknown account"
	WholeTenant    = "The tenant"
	WholeLog       = "The log"
	WasUndone      = "Undone"
)

var labelWords = strings.NewReplacer(
	"signin.", "Sign-in ", "apikey.", "API key ", "oauth.", "OAuth config ", "grant.", "", ".", " ", "_", " ",
)

// Label writes account.password_changed as "Account password changed".
func Label(action string) string {
	label := labelWords.Replace(action)
	first := min(1, len(label))
	return strings.ToUpper(label[:first]) + label[first:]
}

// Label names who acted.
func (a Actor) Label() string {
	switch a.Type {
	case authz.KindOperator:
		return ByOperator
	case authz.KindAnonymous:
		return ByAnonymous
	case authz.KindAPIKey:
		return cmp.Or(a.Email, PurgedAccount) + " " + ByAPIKey
	}
	return cmp.Or(a.Email, PurgedAccount)
}

// Label names the target as it was called at the time.
func (t Target) Label() string {
	switch {
	case t.Name != "":
		return t.Name
	case t.Type == "account" && t.ID == "":
		return UnknownAccount
	}
	return map[string]string{"account": PurgedAccount, "tenant": WholeTenant, "activity": WholeLog}[t.Type]
}

// subjectFields holds, for the actions that start with a prefix, the field that names their subject.
var subjectFields = []struct{ prefix, field string }{
	{"grant.role_", "role"},
	{"grant.permission_", "permission"},
	{"apikey.", "name"},
	{"factor.passkey_", "passkeys"},
	{"account.linked", "providers"},
	{"account.unlinked", "providers"},
	{"session.", "application"},
	{"accounts.imported", "file"},
}

// Subject names what an entry is about within its target, such as an account's role or key, or is empty.
// It comes from the entry's values, so it outlives the thing, the chain covers it, and a purge erases it.
func (e Entry) Subject() string {
	if e.Action == Undone {
		action, _ := e.After["action"].(string)
		if subject, _ := e.After["subject"].(string); subject != "" {
			return Label(action) + ": " + subject
		}
		return Label(action)
	}
	for _, s := range subjectFields {
		if strings.HasPrefix(e.Action, s.prefix) {
			before, after := namesIn(e.Before[s.field]), namesIn(e.After[s.field])
			return cmp.Or(firstAdded(before, after), firstAdded(after, before), firstAdded(nil, after))
		}
	}
	return ""
}

// namesIn reads a name or a list of names, as a service gave it or as it comes back from JSON.
func namesIn(value any) (names []string) {
	switch value := value.(type) {
	case string:
		return []string{value}
	case []string:
		return value
	case []any:
		for _, item := range value {
			names = append(names, namesIn(item)...)
		}
	}
	return names
}

// firstAdded returns the first name that is more often in after than in before.
func firstAdded(before, after []string) string {
	left := slices.Clone(before)
	for _, name := range after {
		i := slices.Index(left, name)
		if i < 0 {
			return name
		}
		left = slices.Delete(left, i, i+1)
	}
	return ""
}
