package console

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

const noMailServer = "No mail server is in use"

func TestBrowserLosesNoTypedOrStoredPassword(t *testing.T) {
	relay := harness.NewSMTP(t, "starttls").Start()
	s, p := browse(t, relay.Trust())
	tn := s.NewTenant()
	openAsAdmin(p, consolePage(tn, "email-servers")).Allow("status of 400").Click("New mail server")
	p.Fill("Host", "127.0.0.1").Fill("User name", harness.SMTPUser).Fill("Password", harness.SMTPPassword).Uncheck("Send mail through this server")
	p.Click("Create").Marked("Sender's address").Fill("Sender's address", harness.Sender)
	confirmDialog(p, "Create", "until you switch it on").See("127.0.0.1:587").See("No mail server").NotSee("In use")

	p.Click("Edit").Select("Encryption", "Implicit TLS (port 465)")
	confirmDialog(p, "Save", noMailServer).See("127.0.0.1:465")
	p.Click("Edit").Fill("Port", relay.Port)
	confirmDialog(p, "Save", "saved").Click("Edit").Select("Encryption", "STARTTLS (port 587)")
	confirmDialog(p, "Save", "saved").Click("Test").Click("Send").SeeIn("#dialog", "Accepted").Click("Close")

	p.Click("Edit").Fill("Host", "localhost").Click("Save").Marked("Password").See("never sent to another host")
	confirmDialog(p.Fill("Password", harness.SMTPPassword), "Save", "saved").See("localhost:" + relay.Port)
	p.Click("Test").Click("Send").SeeIn("#dialog", "Accepted")

	p.Visit(consolePage(tn, "oauth")).Click("Add GitHub").Fill("Client secret", "hush").Click("Create").Marked("Client id")
	assert.Equal(t, "hush", p.Value("Client secret"))
	p.Fill("Client id", "acme").Click("Create").See("GitHub is added")

	p.Visit(consolePage(tn, "users")).Click("New user").Fill("Password", harness.Password).Click("Create").Marked("E-mail")
	confirmDialog(p.Fill("E-mail", "ada@example.com"), "Create", "created")
	s.SignIn(tn.ID, "ada@example.com", harness.Password).Works()
}

func TestBrowserSaysWhenMailReachesNobody(t *testing.T) {
	s, p := browse(t)
	tn := s.NewTenant()
	openAsAdmin(p, consolePage(tn, "email-servers")).Click("Send a test").SeeIn("#dialog", noMailServer)
	p.Click("Send").SeeIn("#dialog", "was not sent").NotSee("Accepted")
	p.Visit(consolePage(tn, "settings")).ClickIn("Sign-in methods", "Edit").SeeIn("#dialog", noMailServer)
	p.Visit(consolePage(tn, "users")).Click("Invite").SeeIn("#dialog", noMailServer).Fill("E-mail", "ada@example.com")
	confirmDialog(p, "Send invitation", "but not sent")
	harness.Eventually(t, "the file", func() bool { return len(tn.Get("email/outbox?status=sent").List()) == 1 })
	p.Visit(consolePage(tn, "email-servers")).SeeIn("tr", "Saved as a file")

	down := harness.NewSMTP(t, "none")
	tn.Post("email/servers", down.Body(harness.Sender)).Is(201)
	p.Visit(consolePage(tn, "users")).Click("Invite").Fill("E-mail", "bob@example.com").NotSee(noMailServer)
	confirmDialog(p, "Send invitation", "Invitation sent")
	harness.Eventually(t, "a failed attempt", func() bool { return len(tn.Get("email/outbox?status=undelivered").Is(200).List()) == 1 })
	checkLooks(p.Visit(consolePage(tn, "")).SeeIn(".attention", "is being retried").SeeIn(".attention", "connection refused"))
	p.Click("View failures").SeeIn("#list", "Retrying").SeeIn("#list", "connection refused").NotSeeIn("#list", "ada@example.com")
	p.Visit(consolePage(tn, "email-servers")).Click("Failures").SeeIn("#list", "bob@example.com")

	// The tenant in view now has a server, but the admin's own still has none.
	p.Visit(consolePage(tn, "my-account"))
	for _, method := range []string{"Mailed codes", "Magic link"} {
		p.ClickIn(method, "Turn on").SeeIn("#dialog", noMailServer).Click("Cancel")
	}

	const noLink = "shows no {{.Link}}"
	p.Visit(consolePage(tn, "email-templates")).Allow(scriptInSandbox).ClickIn("forgot", "Edit").Fill("Body", "<p>Hello</p>").SeeInFrame(noLink)
	p.Click("Save").SeeIn("#alerts .alert-warning", noLink).SeeIn("#list", "Customized")
	assert.Contains(t, tn.Get("email/templates/forgot").Is(200).Obj().Str("warning"), noLink)
}
