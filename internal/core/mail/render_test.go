package mail_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/core/mail"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

func TestDefaultMailsRenderWithTheirLinks(t *testing.T) {
	for _, kind := range append(mail.BuiltInTypes(), mail.Type{Name: "receipt", Variables: []string{"Total"}}) {
		require.NoError(t, mail.CheckContent(mail.DefaultContent(kind), kind), kind.Name)
		data := mail.SampleData(kind)
		out, err := mail.Render(mail.DefaultContent(kind), data)
		require.NoError(t, err)
		require.NotContains(t, out.Text, "<")
		for _, name := range []string{"Link", "RejectLink", "Code", "Keys", "Total"} {
			require.Contains(t, out.Text, data[name], kind.Name)
		}
	}
}

func TestBadTemplatesAreRefusedWithTheLine(t *testing.T) {
	for _, bad := range []string{
		`{{.Nope}}`, `{{if not .Name}}{{$.Nope}}{{end}}`, `{{if}}`, `{{range 9}}x{{end}}`, `{{template "template"}}`, `{{printf "%9d" 1}}`,
		`{{$a := .Name}}`, `{{define "x"}}y{{end}}`, `{{call .Name}}`, `{{urlquery .Name .Name}}`, `{{.}}`, `<a href="`, `{{eq .Name 1}}`,
	} {
		err := mail.CheckContent(mail.Content{Subject: "Hello", Body: "<p>\n" + bad}, mail.Type{})
		require.ErrorContains(t, err, "line 2", bad)
		require.Equal(t, "template", fault.From(err).Field)
	}
	require.Equal(t, "subject", fault.From(mail.CheckContent(mail.Content{Subject: "{{.Nope}}", Body: "x"}, mail.Type{})).Field)
}

func TestValuesStayTextAndOutputIsCapped(t *testing.T) {
	content := mail.Content{Subject: "Hi {{.Name}}{{.Absent}}", Body: `{{with .Name}}{{.}}{{end}}{{.Absent}} <a href="/?e={{.Email | urlquery}}&t=1">Go</a>`}
	out, err := mail.Render(content, map[string]string{"Name": "<b>\r\nBcc: x", "Email": "a+b@example.com"})
	require.NoError(t, err)
	require.Equal(t, "Hi <b> Bcc: x", out.Subject)
	require.NotContains(t, out.HTML, "<b>")
	require.Equal(t, "<b> Bcc: x Go:\n/?e=a%2Bb%40example.com&t=1\n", out.Text)

	_, err = mail.Render(mail.Content{Body: strings.Repeat("{{.Name}}", 300)}, map[string]string{"Name": strings.Repeat("x", 1000)})
	require.ErrorContains(t, err, "256 KiB")
}
