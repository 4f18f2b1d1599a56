package password

import (
	_ "embed"
	"strings"
	"unicode/utf8"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

// The length of a new password, in characters.
const (
	MinLength = 12
	MaxLength = 256
)

// leaked holds the commonest leaked passwords that are long enough to pass, one a line, in lower
// case. It is searched where it lies, so it takes no heap and no time at start-up.
//
//go:embed leaked/passwords.txt
var leaked string

// obvious holds what people type when a short favourite is refused for its length.
const obvious = `
password1234
password12345
password123456
password123!
passwordpassword
123456789012
1234567890123
12345678901234
qwertyuiop12
qwertyuiopas
abcdefghijkl
aaaaaaaaaaaa
111111111111
000000000000
adminadmin12
admin1234567
changeme1234
welcome12345
letmein12345
iloveyou1234
`

// Check applies the rules for a new password: a length, and not one of the commonest.
func Check(field, password string) error {
	// An accent that is typed apart from its letter does not make a password longer.
	if utf8.RuneCountInString(compose(password)) < MinLength || utf8.RuneCountInString(password) > MaxLength {
		return fault.Field(field, "must be %d to %d characters long", MinLength, MaxLength)
	}
	lower := strings.ToLower(compose(password))
	if strings.TrimSpace(password) == "" || hasLine(leaked, lower) || hasLine(obvious, lower) {
		return fault.Field(field, "is too common; a few unrelated words make a good one")
	}
	return nil
}

func hasLine(list, line string) bool {
	return strings.HasPrefix(list, line+"\n") || strings.Contains(list, "\n"+line+"\n")
}
