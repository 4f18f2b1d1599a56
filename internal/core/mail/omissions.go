package mail

import (
	"slices"
	"strings"
)

// essential is what a mail is sent for. Any one of its variables delivers it.
type essential struct {
	variables []string
	warning   string
}

const (
	noLink = "This mail shows no {{.Link}}, so its recipients have no link to open."
	noCode = "This mail shows no {{.Code}}, so its recipients have no code to enter."
)

// essentials allows for templates that build a link of their own from its parts, as BulwarkAuth's do.
var essentials = map[string][]essential{
	"verification":  {{[]string{"Link", "Token"}, noLink}},
	"forgot":        {{[]string{"Link", "Token"}, noLink}},
	"magic":         {{[]string{"Code"}, noCode}, {[]string{"Link", "URL"}, noLink}},
	"invitation":    {{[]string{"Link"}, noLink}},
	"second_factor": {{[]string{"Code"}, noCode}},
	"signin_link":   {{[]string{"Link"}, noLink}},
}

// optionalVariables are empty for some recipients.
var optionalVariables = []string{"Name", "Inviter", "PasswordChosen", "RejectLink"}

// Warning says which link or code the mail leaves out, if any. It looks at what is rendered, with and without
// the optional variables, so that one in a comment or behind a condition does not count. That takes up to four
// renderings, so lists do not call it.
func (t Template) Warning() string {
	var warnings []string
	for _, need := range essentials[t.Type.Name] {
		if t.omits(need, nil) || t.omits(need, optionalVariables) {
			warnings = append(warnings, need.warning)
		}
	}
	return strings.Join(warnings, " ")
}

func (t Template) omits(need essential, empty []string) bool {
	const marker = "0essential0" // no escaping changes it
	data := SampleData(t.Type)
	for name := range data {
		if slices.Contains(empty, name) {
			data[name] = ""
		} else if slices.Contains(need.variables, name) {
			data[name] = marker
		}
	}
	// A template that does not render omits nothing, since the default is sent in its place.
	rendered, err := Render(t.Content, data)
	return err == nil && !strings.Contains(rendered.Subject+rendered.HTML, marker)
}
