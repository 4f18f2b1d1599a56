package console

import (
	"html"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

var (
	formAction  = regexp.MustCompile(`hx-(put|post)="([^"]+)"`)
	formControl = regexp.MustCompile(`(?s)<input[^>]*>|<textarea[^>]*>\n.*?</textarea>|<select.*?</select>`)
)

// openDialog is an edit dialog with the values that a browser would send for it.
type openDialog struct {
	t              *testing.T
	admin          harness.Visitor
	method, action string
	values         Form
}

func readDialog(t *testing.T, admin harness.Visitor, reply *harness.Reply) openDialog {
	t.Helper()
	first := func(pattern, text string) string {
		if match := regexp.MustCompile(pattern).FindStringSubmatch(text); match != nil {
			return html.UnescapeString(match[1])
		}
		return ""
	}
	action := formAction.FindStringSubmatch(reply.Body)
	require.NotNil(t, action, reply)
	d := openDialog{t, admin, strings.ToUpper(action[1]), html.UnescapeString(action[2]), Form{}}
	for _, control := range formControl.FindAllString(reply.Body, -1) {
		switch name := first(` name="([^"]*)"`, control); {
		case name == "" || (strings.Contains(control, `type="checkbox"`) && !strings.Contains(control, " checked")):
		case strings.HasPrefix(control, "<select"):
			d.values[name] = first(`value="([^"]*)" selected`, control)
		case strings.HasPrefix(control, "<textarea"):
			d.values[name] = strings.ReplaceAll(first(`(?s)>\n(.*)<`, control), "\n", "\r\n")
		default:
			d.values[name] = first(` value="([^"]*)"`, control)
		}
	}
	return d
}

func openEdit(t *testing.T, admin harness.Visitor, path string) openDialog {
	t.Helper()
	return readDialog(t, admin, admin.Get(path).Is(http.StatusOK))
}

func (d openDialog) set(name, value string) openDialog {
	d.values[name] = value
	return d
}

func (d openDialog) save() *harness.Reply { return d.admin.Do(d.method, d.action, d.values) }

// refused saves, and returns the form that comes back.
func (d openDialog) refused(status int, text string) openDialog {
	d.t.Helper()
	reply := d.save().Is(status)
	assert.Contains(d.t, reply.Body, text)
	return readDialog(d.t, d.admin, reply)
}

func TestEditSavesOnlyWhatWasChanged(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Start(t)
	tn, admin := s.NewTenant(), s.AdminConsole().HTMX()
	tn.NewRole("editor")
	user := tn.NewAccount()
	_, key, _ := strings.Cut(user.NewKey().Path, "/apikeys/")
	create := func(list string, fields J) string { return tn.Post(list, fields).Is(201).Obj().Str("id") }
	app := create("applications", J{"name": "Wiki", "redirectUris": []string{"https://a.example.com/cb", "https://b.example.com/cb"}})
	provider := create("oauth", J{"provider": "acme", "issuer": harness.IdleIssuer, "clientId": "ours", "clientSecret": "hush"})
	server := create("email/servers", J{"host": "127.0.0.1", "port": 2525, "fromAddress": harness.Sender})
	create("email/types", J{"name": "receipt"})
	edit := func(page string) string { return consolePage(tn, page+"/edit") }
	tooLong := strings.Repeat("x", 5000)

	for _, c := range []struct{ path, mine, field, theirs string }{
		{edit("tenants/" + tn.ID), "name", "REQUIRE_SECOND_FACTOR", "admins"},
		{edit("users/" + user.ID), "name", "username", "ada"},
		{edit("applications/" + app), "name", "requiredRole", "editor"},
		{edit("applications/" + app), "name", "public", "true"},
		{edit("applications/" + app), "name", "redirectUris", "https://c.example.com/cb"},
		{edit("oauth/" + provider), "name", "enabled", ""},
		{edit("api-keys/" + key), "name", "expires", "2099-01-31"},
		{edit("email-servers/" + server), "fromName", "active", ""},
		{edit("email-types/receipt"), "description", "variables", "Total"},
		{edit("email-templates/receipt"), "subject", "template", "<p>One</p>\r\n<p>Two</p>"},
		{"/gui/my-account/profile", "name", "username", "boss"},
	} {
		t.Run(c.path+" "+c.field, func(t *testing.T) {
			direct, afterError := openEdit(t, admin, c.path), openEdit(t, admin, c.path)
			afterError = afterError.set(c.mine, tooLong).refused(400, "aria-invalid")
			openEdit(t, admin, c.path).set(c.field, c.theirs).save().Is(200)

			mine := harness.Unique("mine")
			for _, form := range []openDialog{direct, afterError} {
				form.set(c.mine, mine).save().Is(200)
				stored := openEdit(t, admin, c.path).values
				assert.Equal(t, []string{mine, c.theirs}, []string{stored[c.mine], stored[c.field]})
			}
		})
	}

	t.Run("both change one field", func(t *testing.T) {
		path := edit("roles/editor")
		form := openEdit(t, admin, path).set("description", "Mine")
		openEdit(t, admin, path).set("description", "Theirs <b>").save().Is(200)
		form = form.refused(409, "Theirs &lt;b&gt;")
		assert.Equal(t, "Theirs <b>", openEdit(t, admin, path).values["description"])
		form.save().Is(200)
		assert.Equal(t, "Mine", openEdit(t, admin, path).values["description"])
	})

	t.Run("a secret does not go to an issuer that was not shown", func(t *testing.T) {
		path := edit("oauth/" + provider)
		form := openEdit(t, admin, path).set("clientSecret", "mine")
		openEdit(t, admin, path).set("issuer", harness.IdleIssuer+"/other").set("clientSecret", "theirs").save().Is(200)
		form.refused(409, harness.IdleIssuer+"/other").set("clientSecret", "mine").save().Is(200)
	})

	t.Run("an untouched form overrides nothing", func(t *testing.T) {
		for _, page := range []string{"settings/SELF_REGISTRATION", "settings/REQUIRE_SECOND_FACTOR", "email-templates/invitation"} {
			before := tn.Get("activity").Pluck("id")
			assert.Contains(t, openEdit(t, admin, edit(page)).save().Is(200).Body, "Nothing was changed")
			assert.Equal(t, before, tn.Get("activity").Pluck("id"))
		}
	})

	t.Run("a post without a baseline saves every field", func(t *testing.T) {
		admin.Do(http.MethodPut, consolePage(tn, "applications/"+app), Form{"name": "Posted", "requiredRole": ""}).Is(200)
		harness.Match(t, tn.Get("applications/"+app).Obj(), J{"name": "Posted", "requiredRole": "", "public": false})
	})
}
