package storetest

import (
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/mail"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
)

func (s *recordsSuite) addMail(tenantID, accountID string) mail.Entry {
	entry := mail.Entry{
		ID: ident.New(), TenantID: tenantID, AccountID: accountID, Type: "forgot", To: "ada@example.com",
		Status: mail.Queued, Created: at(0), Due: at(0), Expires: at(time.Hour),
	}
	s.ok(s.Outbox.Create(s.ctx(), entry, []byte("sealed")))
	return entry
}

func (s *recordsSuite) claimMail(now time.Duration) (mail.Entry, error) {
	entry, sealed, err := s.Outbox.Claim(s.ctx(), s.home, at(now), at(now+time.Minute))
	if err == nil {
		s.Equal("sealed", string(sealed))
	}
	return entry, err
}

func (s *recordsSuite) storedMail(id string) mail.Entry {
	return got(s.Outbox.Read(s.ctx(), s.home, id)).must(s.T())
}

func (s *recordsSuite) TestOneCallerClaimsAMessage() {
	s.addMail(s.home, "ada")
	s.Contains(got(s.Outbox.DueTenants(s.ctx(), at(0))).must(s.T()), s.home)
	s.oneWins(fault.NotFound, func(int) error { return got(s.claimMail(0)).err })
	s.NotContains(got(s.Outbox.DueTenants(s.ctx(), at(0))).must(s.T()), s.home)
}

func (s *recordsSuite) TestLapsedLeasePassesToTheNextCaller() {
	id := s.addMail(s.home, "ada").ID
	first := got(s.claimMail(0)).must(s.T())
	s.ok(s.Outbox.Requeue(s.ctx(), s.home, id, at(0)))
	s.fails(fault.NotFound, got(s.claimMail(time.Second)).err)

	second := got(s.claimMail(time.Minute)).must(s.T())
	second.Status, second.Answer, first.Status = mail.Sent, "250 OK", mail.Failed
	s.ok(s.Outbox.RecordOutcome(s.ctx(), second))
	s.ok(s.Outbox.RecordOutcome(s.ctx(), first))
	s.ok(s.Outbox.Requeue(s.ctx(), s.home, id, at(0)))
	s.Equal(second, s.storedMail(id))
}

func (s *recordsSuite) TestFailedMessageCanBeRequeuedUntilItExpires() {
	id := s.addMail(s.home, "ada").ID
	failed := got(s.claimMail(0)).must(s.T())
	failed.Status = mail.Failed
	s.ok(s.Outbox.RecordOutcome(s.ctx(), failed))
	s.Equal([]mail.Entry{failed}, got(s.Outbox.List(s.ctx(), s.home, mail.Failed, firstPage())).must(s.T()).Items)
	s.ok(s.Outbox.Requeue(s.ctx(), s.home, id, at(0)))
	s.Equal(2, got(s.claimMail(0)).must(s.T()).Attempts)

	s.fails(fault.NotFound, got(s.claimMail(time.Hour)).err)
	s.ok(s.Outbox.Trim(s.ctx(), at(time.Hour), at(0)))
	s.Equal(mail.Expired, s.storedMail(id).Status)
	s.ok(s.Outbox.Trim(s.ctx(), at(2*time.Hour), at(2*time.Hour)))
	s.fails(fault.NotFound, got(s.Outbox.Read(s.ctx(), s.home, id)).err)
}

func (s *recordsSuite) TestUndeliveredListsWhatFailedExpiredOrIsRetried() {
	for _, outcome := range []mail.Status{mail.Sent, mail.Failed, mail.Expired, mail.Queued} {
		s.addMail(s.home, string(outcome))
		entry := got(s.claimMail(0)).must(s.T())
		entry.Status, entry.Answer = outcome, "an answer"
		s.ok(s.Outbox.RecordOutcome(s.ctx(), entry))
	}
	s.addMail(s.home, "untried")
	var listed []string
	for _, entry := range got(s.Outbox.List(s.ctx(), s.home, mail.Undelivered, firstPage())).must(s.T()).Items {
		listed = append(listed, entry.AccountID)
	}
	s.Equal([]string{"queued", "expired", "failed"}, listed)
	s.Empty(got(s.Outbox.List(s.ctx(), s.other, mail.Undelivered, firstPage())).must(s.T()).Items)
}

func (s *recordsSuite) TestMessagesStayInTheirTenantAndLeaveWithTheirAccount() {
	adas, bobs := s.addMail(s.home, "ada"), s.addMail(s.home, "bob")
	s.ok(s.Dependents.DeleteOfAccount(s.ctx(), s.home, "ada"))
	s.fails(fault.NotFound, got(s.Outbox.Read(s.ctx(), s.home, adas.ID)).err, got(s.Outbox.Read(s.ctx(), s.other, bobs.ID)).err)
	s.Equal(bobs, s.storedMail(bobs.ID))
}

func (s *recordsSuite) TestOneMailServerOfAScopeIsActive() {
	add := func(tenantID string, created time.Duration) mail.StoredServer {
		server := mail.StoredServer{SealedPassword: []byte{0, 1}, Trusted: true, Server: mail.Server{
			ID: ident.New(), TenantID: tenantID, Host: "smtp.example.com", Port: 587, HasPassword: true, Active: true, Created: at(created), Modified: at(0),
		}}
		s.ok(s.MailServers.Put(s.ctx(), server))
		return server
	}
	foreign, first, second := add(s.other, 0), add(s.home, 0), add(s.home, time.Second)
	first.Active = false
	s.fails(fault.NotFound, s.MailServers.Delete(s.ctx(), s.home, foreign.ID))
	s.Equal([]mail.StoredServer{first, second}, got(s.MailServers.List(s.ctx(), s.home)).must(s.T()))
	s.Equal([]mail.StoredServer{foreign}, got(s.MailServers.List(s.ctx(), s.other)).must(s.T()))
}

func (s *recordsSuite) TestMailTypeIsReplacedWithinItsTenant() {
	receipt := mail.Type{Name: "receipt", Description: "Paid", Variables: []string{"Total"}}
	s.ok(s.MailTypes.Put(s.ctx(), s.home, mail.Type{Name: "receipt"}))
	s.ok(s.MailTypes.Put(s.ctx(), s.home, receipt))
	s.fails(fault.NotFound, s.MailTypes.Delete(s.ctx(), s.other, "receipt"))
	s.Equal([]mail.Type{receipt}, got(s.MailTypes.List(s.ctx(), s.home)).must(s.T()))
}

func (s *directorySuite) TestMailTemplateIsReplacedWithinItsTenant() {
	content := mail.Content{Subject: "重置", Body: "<p>{{.Link}}</p>"}
	s.ok(s.MailTemplates.Put(s.ctx(), s.home, "forgot", mail.Content{Subject: "old", Body: "old"}))
	s.ok(s.MailTemplates.Put(s.ctx(), s.home, "forgot", content))
	s.ok(s.MailTemplates.Delete(s.ctx(), s.other, "forgot"))
	s.Equal(content, got(s.MailTemplates.Read(s.ctx(), s.home, "forgot")).must(s.T()))
	s.Equal(map[string]mail.Content{"forgot": content}, got(s.MailTemplates.All(s.ctx(), s.home)).must(s.T()))
	s.ok(s.MailTemplates.Delete(s.ctx(), s.home, "forgot"))
	s.fails(fault.NotFound, got(s.MailTemplates.Read(s.ctx(), s.home, "forgot")).err)
}
