package activity

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestSubjectOfAListIsTheNameThatCameOrWent(t *testing.T) {
	for want, lists := range map[string][2]any{
		"Added":   {[]string{"Kept"}, []string{"Kept", "Added"}},
		"Deleted": {[]any{"Kept", "Deleted"}, []any{"Kept"}},
		"Renamed": {[]any{"Kept", "Old"}, []any{"Kept", "Renamed"}},
		"Twin":    {[]any{"Kept", "Twin", "Twin"}, []any{"Kept", "Twin"}},
		"":        {nil, 7},
	} {
		e := Entry{Action: "factor.passkey_added", Before: Fields{"passkeys": lists[0]}, After: Fields{"passkeys": lists[1]}}
		assert.Equal(t, want, e.Subject())
	}
}
