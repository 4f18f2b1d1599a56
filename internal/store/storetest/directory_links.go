package storetest

import (
	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

func (s *directorySuite) TestLinkIsFoundByTenantIssuerAndSubject() {
	preset, own := account.Link{Provider: "google", Subject: "1"}, account.Link{Provider: "acme", Issuer: "https://id.example", Subject: "Ab"}
	ada := newAccount(s.home, "ada@example.com")
	ada.Links = []account.Link{own, preset}
	s.ok(s.Accounts.Create(s.ctx(), ada))

	for _, link := range []account.Link{preset, own, {Provider: "renamed", Issuer: own.Issuer, Subject: own.Subject}} {
		found := got(s.Accounts.ReadByLink(s.ctx(), s.home, link)).must(s.T())
		s.Equal(ada.ID, found.ID)
		s.ElementsMatch(ada.Links, found.Links)
		s.fails(fault.NotFound, got(s.Accounts.ReadByLink(s.ctx(), s.other, link)).err)
	}
	for _, link := range []account.Link{
		{Provider: "github", Subject: "1"}, {Provider: "google", Subject: "Ab"}, {Provider: "google", Issuer: own.Issuer, Subject: "1"},
		{Provider: "acme", Subject: "Ab"}, {Provider: "acme", Issuer: own.Issuer, Subject: "ab"}, {Provider: "acme", Issuer: "https://other.example", Subject: "Ab"},
	} {
		s.fails(fault.NotFound, got(s.Accounts.ReadByLink(s.ctx(), s.home, link)).err)
	}
}
