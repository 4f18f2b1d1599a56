package mail

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTemplateWarnsOfAMissingLinkOrCode(t *testing.T) {
	for _, c := range []struct{ kind, subject, body, want string }{
		{"forgot", "s", "Hello", noLink},
		{"forgot", "s", "{{if .Link}}Hello{{end}} <!-- {{.Link}} -->", noLink},
		{"forgot", "s", `{{if .Name}}<a href="{{.Link}}">Go</a>{{end}}`, noLink},
		{"forgot", "s", `<a href="{{.URL}}">Go</a>`, noLink},
		{"forgot", "s", `<a href="{{.URL}}?ft={{.Token}}">Go</a>`, ""},
		{"forgot", "s", `{{with .Link}}<a href="{{.}}">Go</a>{{end}}`, ""},
		{"verification", "s", "{{.RejectLink}}", noLink},
		{"magic", "s", "{{.Link}}", noCode},
		{"magic", "s", "Hello", noCode + " " + noLink},
		{"second_factor", "{{.Code}} is your code", "Hello", ""},
		{"password_changed", "s", "Hello", ""},
	} {
		template := Template{Type: Type{Name: c.kind}, Content: Content{Subject: c.subject, Body: c.body}}
		for _, kind := range BuiltInTypes() {
			if kind.Name == c.kind {
				template.Type = kind
			}
		}
		assert.Equal(t, c.want, template.Warning(), "%s: %s", c.kind, c.body)
	}
}

func TestEveryTypeWithALinkOrCodeIsChecked(t *testing.T) {
	for _, kind := range BuiltInTypes() {
		assert.Empty(t, Template{Type: kind, Content: DefaultContent(kind)}.Warning(), kind.Name)
		warning := Template{Type: kind, Content: Content{Subject: "s", Body: "Hello"}}.Warning()
		for _, name := range kind.Variables {
			if name == "Link" || name == "Code" {
				assert.Contains(t, warning, "{{."+name+"}}", kind.Name)
			}
		}
	}
}
