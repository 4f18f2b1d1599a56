package console

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

// scriptInSandbox is what the browser says when the test driver is put into a preview.
const scriptInSandbox = "Blocked script execution"

func TestBrowserManagesMailServersAndInvites(t *testing.T) {
	s, p := browse(t)
	tn, relay := s.NewTenant(), harness.NewSMTP(t, "none").Start()
	openAsAdmin(p, consolePage(tn, "email-servers")).See("No mail server").Click("New mail server")
	p.Fill("Host", "127.0.0.1").Select("Encryption", "None (port 25)").Fill("Port", relay.Port).Fill("Sender's address", harness.Sender)
	confirmDialog(p, "Create", "created").See("In use").Click("Edit").Fill("Sender's name", "Acme Anvils")
	confirmDialog(p, "Save", "saved").See("Acme Anvils").Click("Test").Click("Send").SeeIn("#dialog", "250")
	assert.Equal(t, "Acme Anvils", relay.Inbox(harness.AdminEmail).Next("test").From.Name)

	p.Visit(consolePage(tn, "users")).Click("Invite").Fill("E-mail", "ada@example.com")
	confirmDialog(p, "Send invitation", "Invitation sent")
	checkLooks(p.Visit(relay.Inbox("ada@example.com").Link("/public/invitation").RequestURI()))
	p.Fill("New password", newPassword).Click("Accept").SeeIn("h1", "Welcome")
	s.SignIn(tn.ID, "ada@example.com", newPassword).Works()

	p.Visit(consolePage(tn, "email-servers")).See("ada@example.com").Click("Delete")
	confirmDialog(p, "Delete", "deleted").See("No mail server")
}

func TestBrowserManagesMailTypesAndTemplates(t *testing.T) {
	s, p := browse(t)
	tn := s.NewTenant()
	openAsAdmin(p, consolePage(tn, "email-types")).Allow("status of 400").Allow(scriptInSandbox).Click("New mail type").Fill("Name", "receipt")
	confirmDialog(p, "Create", "created").ClickIn("receipt", "Edit").Fill("Variables", "Item, Total")
	confirmDialog(p, "Save", "saved").SeeIn("#list", "Total")

	p.Visit(consolePage(tn, "email-templates")).ClickIn("receipt", "Edit").Has("#dialog iframe[sandbox]")
	p.Fill("Subject", "Your receipt").Fill("Body", "<p>{{.Price}}</p>").SeeInFrame("unknown variable .Price").Click("Save").Marked("Body")
	p.Fill("Body", "<p>You bought {{.Item}}</p>").SeeInFrame("You bought Sample Item")
	confirmDialog(p, "Save", "saved").SeeIn("#list", "Your receipt").ClickIn("receipt", "Reset")
	confirmDialog(p, "Reset", "reset").NotSeeIn("#list", "Your receipt")

	p.Visit(consolePage(tn, "email-types")).ClickIn("receipt", "Delete")
	confirmDialog(p, "Delete", "deleted").NotSeeIn("#list", "receipt")
}
