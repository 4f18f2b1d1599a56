package password

import (
	"slices"

	"golang.org/x/text/unicode/norm"
)

// Forms returns a password as typed, with its accents composed, and with them decomposed, leaving out
// repeats. Keyboards differ in which they send, and a stored hash may be of any. ASCII has one form.
func Forms(password string) []string {
	forms := []string{password}
	for _, form := range []string{compose(password), norm.NFD.String(password)} {
		if !slices.Contains(forms, form) {
			forms = append(forms, form)
		}
	}
	return forms
}

func compose(password string) string { return norm.NFC.String(password) }

// matchingForm returns the form that fits hash. For a hash that it cannot verify it runs decoy on each
// form, so that the time of a refusal depends on the password and not on whether there is an account.
func matchingForm(hash string, forms []string, decoy func(string) string) (form string, ok bool) {
	verify, err := parse(hash)
	for _, form := range forms {
		if err != nil {
			decoy(form)
		} else if verify(form) {
			return form, true
		}
	}
	return "", false
}
