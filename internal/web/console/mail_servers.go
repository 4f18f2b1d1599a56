package console

import (
	"cmp"
	"net"
	"net/http"
	"strconv"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/mail"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const mailServersPath = "/gui/email-servers"

var tlsModes = []ui.Option{
	{Value: "starttls", Label: "STARTTLS (port 587)"}, {Value: "tls", Label: "Implicit TLS (port 465)"}, {Value: "none", Label: "None (port 25)"},
}

// serverScope is scope for mail servers, of which the system tenant has none of its own.
func serverScope(r *ui.Request) string {
	if r.TenantID == authz.SystemTenant {
		return ""
	}
	return scope(r)
}

func (c *console) mailServerRoutes(routes *ui.Routes) {
	resource[mail.Server]{
		path: mailServersPath, noun: "mail server", event: "emailServer", manage: authz.TenantAdmin,
		table: c.mailServerTable(), fields: mailServerFields, create: c.createMailServer, update: c.updateMailServer,
		get: c.getMailServer, name: func(server mail.Server) string { return server.Name },
		savedWarning: func(r *ui.Request, server mail.Server) (string, error) { return c.own.MailWarning(r, server.TenantID) },
		deleteWarning: func(_ *ui.Request, server mail.Server) (string, error) {
			if server.Active {
				return "Mail then goes through the server for all tenants or the one in the environment or, with neither, into files. This cannot be undone.", nil
			}
			return "It is not in use, so mail goes on as before. This cannot be undone.", nil
		},
		remove: func(r *ui.Request, server mail.Server) error {
			return c.Mail.DeleteServer(r.Ctx, r.Actor, server.TenantID, server.ID)
		},
	}.mount(routes)
	routes.Replace("GET "+mailServersPath, c.mailServersPage)
	routes.Dialog(mailServersPath+"/test", authz.TenantAdmin, c.mailTestForm, c.testMailServer)
	routes.Dialog(mailServersPath+"/{id}/test", authz.TenantAdmin, c.mailTestForm, c.testMailServer)
}

func (c *console) getMailServer(r *ui.Request) (mail.Server, error) {
	return c.Mail.Server(r.Ctx, r.Actor, serverScope(r), r.Param("id"))
}

func (c *console) mailServerTable() table[mail.Server] {
	return table[mail.Server]{
		columns: []string{"Server", "Encryption", "Sender"}, empty: "No server has been added here.",
		list: func(r *ui.Request, _ paging.Request) (paging.Page[mail.Server], error) {
			return singlePage(c.Mail.Servers(r.Ctx, r.Actor, serverScope(r)))
		},
		row: func(r *ui.Request, server mail.Server) (ui.Row, error) {
			name := ui.Cell{Text: server.Name, Sub: net.JoinHostPort(server.Host, strconv.Itoa(server.Port))}
			if server.Active {
				name.Badges = []ui.Badge{{Text: "In use", Tone: "success"}}
			}
			encryption := ui.Cell{Text: strings.ToUpper(server.TLS)}
			if server.TLS == "none" {
				encryption = ui.Status("None", "warning")
			}
			return ui.Row{Cells: []ui.Cell{name, encryption, {Text: server.FromAddress, Sub: server.FromName}}, Actions: []ui.Action{
				button(r, "Test", mailServersPath, server.ID, "test"), button(r, "Edit", mailServersPath, server.ID, "edit"),
				button(r, "Delete", mailServersPath, server.ID, "delete"),
			}}, nil
		},
	}
}

var mailSources = map[mail.Source]ui.Cell{
	mail.FromTenant:      {Text: "This tenant's own server"},
	mail.FromAll:         {Text: "The server for all tenants"},
	mail.FromEnvironment: {Text: "The server that EMAIL_SMTP_HOST names"},
	mail.FromNone: {
		Badges: []ui.Badge{{Text: "No mail server", Tone: "warning"}},
		Sub:    "Mail is written as .eml files to DATA_DIR/outbox, and reaches nobody. Add a server to deliver it.",
	},
}

func (c *console) mailServersPage(r *ui.Request) error {
	source, err := c.Mail.ActiveSource(r.Ctx, r.Actor, serverScope(r))
	if err != nil {
		return err
	}
	own := ui.Section{Title: "Servers of this tenant", Facts: []ui.Fact{{Label: "Mail leaves through", Cell: mailSources[source]}}}
	if serverScope(r) == "" {
		own.Title, own.Intro = "Servers for all tenants", "For tenants that have none of their own. Switch to a tenant to give it one."
	}
	page, err := c.mailServerTable().list(r, largestPage)
	servers, err := c.mailServerTable().excerpt(r, own, page, err)
	if err != nil {
		return err
	}
	recent, err := c.outboxTable().list(r, paging.Request{Size: 8})
	outbox, err := c.outboxTable().excerpt(r, ui.Section{Title: "Outbox", Actions: []ui.Action{
		{Label: "Failures", URL: failuresAddress(r)}, {Label: "All mail", URL: r.URL(outboxPath)},
	}}, recent, err)
	if err != nil {
		return err
	}
	return r.Details(ui.Page{Title: itemAt(mailServersPath).label, Intro: "How mail leaves, and what became of it.", Actions: []ui.Action{
		ui.Opens("Send a test", r.URL(mailServersPath+"/test")),
		{Label: "New mail server", Icon: "plus-lg", Method: http.MethodGet, URL: r.URL(mailServersPath + "/new"), Primary: true},
	}}, servers, outbox)
}

func mailServerFields(_ *ui.Request, server *mail.Server) ([]ui.Field, error) {
	server = cmp.Or(server, &mail.Server{Active: true})
	port := ui.Field{Name: "port", Label: "Port", Type: "number", Help: "Leave it empty for the usual one, which follows the encryption."}
	if server.Port != mail.UsualPort(server.TLS) {
		port.Value = strconv.Itoa(server.Port)
	}
	password := ui.Field{
		Name: "password", Label: "Password", Type: "password", Autocomplete: "new-password",
		SecretFor: []string{"host", "port", "tls", "username"},
	}
	if server.HasPassword {
		password.Help = "Leave it empty to keep the stored one. A new host or user name, or no encryption, needs it again. " +
			"Emptying the user name removes it. Replacing it cannot be undone."
	}
	return []ui.Field{
		{Name: "host", Label: "Host", Value: server.Host, Required: true, Help: "Such as smtp.example.com."},
		{Name: "tls", Label: "Encryption", Type: "select", Value: server.TLS, Options: tlsModes},
		port,
		{Name: "username", Label: "User name", Value: server.Username},
		password,
		{Name: "fromAddress", Label: "Sender's address", Type: "email", Value: server.FromAddress, Required: true},
		{Name: "fromName", Label: "Sender's name", Value: server.FromName, Help: "The tenant's name by default."},
		{Name: "name", Label: "Name", Value: server.Name, Help: "For this list. The host by default."},
		ui.Switch("active", "Send mail through this server", "Only one server is in use at a time.", server.Active),
	}, nil
}

// mailPort reads the port field; zero asks for the usual one.
func mailPort(r *ui.Request) (int, error) {
	port, err := strconv.Atoi(cmp.Or(strings.TrimSpace(r.Value("port")), "0"))
	if err != nil {
		return 0, fault.Field("port", "must be a number from 1 to 65535")
	}
	return port, nil
}

func (c *console) createMailServer(r *ui.Request) (ui.Outcome, error) {
	port, err := mailPort(r)
	if err != nil {
		return ui.Outcome{}, err
	}
	server, err := c.Mail.CreateServer(r.Ctx, r.Actor, serverScope(r), mail.ServerDraft{
		Name: r.Value("name"), Host: r.Value("host"), Port: port, TLS: r.Value("tls"), Username: r.Value("username"), Password: r.Value("password"),
		FromAddress: r.Value("fromAddress"), FromName: r.Value("fromName"), Active: new(r.On("active")),
	})
	if err != nil || server.Active {
		return ui.Outcome{}, err
	}
	return ui.Outcome{Message: "Mail server created. No mail goes through it until you switch it on."}, nil
}

func (c *console) updateMailServer(r *ui.Request, server mail.Server) error {
	port, err := mailPort(r)
	if err != nil {
		return err
	}
	change := mail.ServerPatch{
		Name: r.Sent("name"), Host: r.Sent("host"), TLS: r.Sent("tls"), Username: r.Sent("username"),
		FromAddress: r.Sent("fromAddress"), FromName: r.Sent("fromName"), Active: r.Switched("active"), KeepPassword: true,
	}
	// The form shows the usual port as an empty field, so that it follows the encryption.
	if r.Sent("port") != nil || server.Port == mail.UsualPort(server.TLS) {
		change.Port = &port
	}
	if r.Value("password") != "" {
		change.Password = r.Sent("password")
	}
	_, err = c.Mail.UpdateServer(r.Ctx, r.Actor, server.TenantID, server.ID, change)
	return err
}

func (c *console) mailTestForm(r *ui.Request) (ui.Form, error) {
	form := ui.Form{Title: "Send a test mail", Intro: "It leaves at once, and you see the server's answer.", Submit: "Send", Fields: []ui.Field{
		{Name: "to", Label: "Recipient", Type: "email", Value: r.Actor.Email, Required: true},
	}}
	if r.Param("id") != "" {
		_, err := c.getMailServer(r)
		return form, err
	}
	return c.own.WarnWithoutMail(r, serverScope(r), form)
}

func (c *console) testMailServer(r *ui.Request) (ui.Outcome, error) {
	result, err := c.Mail.TestServer(r.Ctx, r.Actor, serverScope(r), r.Param("id"), r.Value("to"))
	if err != nil {
		return ui.Outcome{}, err
	}
	title, status := "The test mail was not sent", ui.Status("Failed", "danger")
	if result.Accepted {
		title, status = "The test mail was accepted", ui.Status("Accepted", "success")
	}
	form := ui.Form{Title: title, Facts: []ui.Fact{{Label: "Result", Cell: status}, {Label: "Answer", Cell: ui.Cell{Text: result.Answer}}}}
	if r.Param("id") == "" {
		form, err = c.own.WarnWithoutMail(r, serverScope(r), form)
	}
	return ui.Outcome{Event: "emailServerTested", Next: &form}, err
}
