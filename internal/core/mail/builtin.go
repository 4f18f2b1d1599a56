package mail

import (
	"embed"
	"regexp"
	"slices"
	"strings"
)

//go:embed builtin/*.html
var builtInFiles embed.FS

var builtInMails = []struct {
	name, description, subject string
	variables                  []string
}{
	{"verification", "Asks a new user to confirm their address", "Confirm your address for {{.TenantName}}",
		[]string{"URL", "Token", "Link", "PasswordChosen", "RejectLink"}},
	{"forgot", "Carries the link that resets a password", "Reset your {{.TenantName}} password", []string{"URL", "Token", "Link"}},
	{"magic", "Carries a sign-in code", "Your sign-in code for {{.TenantName}}", []string{"URL", "Code", "Link", "PasswordChosen"}},
	{"invitation", "Invites someone to choose a password", "You are invited to {{.TenantName}}", []string{"Link", "Inviter"}},
	{"password_changed", "Tells that the password has changed", "Your {{.TenantName}} password was changed", []string{"Keys"}},
	{"email_changed", "Tells the old address about the new one", "Your {{.TenantName}} address was changed", []string{"NewEmail"}},
	{"second_factor", "Carries the code that follows a password", "Your code for {{.TenantName}}", []string{"Code"}},
	{"signin_link", "Carries an admin's link to the console", "Sign in to the {{.TenantName}} console", []string{"Link"}},
	{"factors_changed", "Tells that a second factor or passkey has changed", "How you sign in to {{.TenantName}} has changed", []string{"Change"}},
	{"key_created", "Tells that an admin has made an API key for the account", "An API key was made for your {{.TenantName}} account",
		[]string{"KeyName", "KeyPrefix", "Maker"}},
	{"key_expiring", "Warns that an API key is about to expire", "Your API key {{.KeyName}} expires soon",
		[]string{"KeyName", "KeyPrefix", "Expires"}},
}

var sampleValues = map[string]string{
	"TenantID": "default", "TenantName": "Acme", "Email": "ada@example.com", "Name": "Ada Lovelace", "Domain": "example.com",
	"URL": "https://example.com/account", "Token": "sample-token", "Code": "482913",
	"Link": "https://example.com/account?sample=1", "RejectLink": "https://example.com/account?sample=2",
	"PasswordChosen": "true", "Inviter": "grace@example.com", "Keys": "deploy, reports", "NewEmail": "ada@example.org",
	"KeyName": "deploy", "KeyPrefix": "a1b2c3d4", "Expires": "1 March 2030", "Change": "An authenticator app was added.",
}

// BuiltInTypes returns the types of the mail that Gatehouse itself sends.
func BuiltInTypes() []Type {
	types := make([]Type, len(builtInMails))
	for i, m := range builtInMails {
		types[i] = Type{Name: m.name, Description: m.description, Variables: slices.Clone(m.variables), BuiltIn: true}
	}
	return types
}

// DefaultContent returns what a tenant sends until it saves a template of its own. The body is a
// whole page, so that an admin can change all of it.
func DefaultContent(kind Type) Content {
	for _, m := range builtInMails {
		if m.name == kind.Name {
			return Content{Subject: m.subject, Body: inMailLayout(builtInFile(m.name))}
		}
	}
	var rows strings.Builder
	for _, name := range kind.Variables {
		rows.WriteString(strings.ReplaceAll("{{if .VAR}}<p><strong>VAR:</strong> {{.VAR}}</p>{{end}}\n", "VAR", name))
	}
	return Content{Subject: "A message from {{.TenantName}}", Body: inMailLayout(builtInFile("custom") + rows.String())}
}

// SampleData returns a made-up value for each variable of the type, for previews.
func SampleData(kind Type) map[string]string {
	data := map[string]string{}
	for _, name := range slices.Concat(CommonVariables, kind.Variables) {
		if data[name] = sampleValues[name]; data[name] == "" {
			data[name] = "Sample " + name
		}
	}
	return data
}

// mailStyles stand in for classes, because many mail programs drop style sheets.
var (
	mailStyles = map[string]string{
		"title":  "margin:0 0 16px;font-size:22px;line-height:1.3",
		"button": "display:inline-block;padding:12px 24px;border-radius:6px;background:#2454c7;color:#ffffff;font-weight:600;text-decoration:none",
		"code":   "padding:16px;border-radius:6px;background:#f3f4f6;font:600 30px Menlo,Consolas,monospace;letter-spacing:6px;text-align:center",
		"note":   "font-size:14px;color:#57606a",
	}
	mailClass = regexp.MustCompile(`class="(\w+)"`)
)

func inMailLayout(body string) string {
	body = mailClass.ReplaceAllStringFunc(body, func(class string) string {
		return `style="` + mailStyles[mailClass.FindStringSubmatch(class)[1]] + `"`
	})
	return strings.Replace(builtInFile("layout"), "<!-- body -->\n", body, 1)
}

func builtInFile(name string) string {
	source, err := builtInFiles.ReadFile("builtin/" + name + ".html")
	if err != nil {
		panic(err) // the files are compiled in
	}
	return string(source)
}
