package ticket

import (
	"context"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/kit/clock"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
)

// CodeSpent marks the refusal of a ticket that is unknown, expired or used.
const CodeSpent = "link-invalid"

// Service issues and spends tickets.
type Service struct {
	tickets Repository
	box     *secret.Box
	now     clock.Clock
}

// NewService returns a Service.
func NewService(tickets Repository, box *secret.Box, now clock.Clock) *Service {
	return &Service{tickets: tickets, box: box, now: now}
}

// Issue stores a ticket, and returns its secret.
func (s *Service) Issue(ctx context.Context, ticket Ticket, lifetime time.Duration) (string, error) {
	raw := secret.New()
	return raw, s.IssueAs(ctx, ticket, raw, lifetime)
}

// IssueAs is Issue for a secret that a protocol has drawn itself.
func (s *Service) IssueAs(ctx context.Context, ticket Ticket, raw string, lifetime time.Duration) error {
	ticket.Digest, ticket.Expires = secret.Digest(raw), s.now().Add(lifetime)
	return s.tickets.Create(ctx, ticket)
}

// Replace is Issue, voiding the account's earlier tickets of that purpose.
func (s *Service) Replace(ctx context.Context, ticket Ticket, lifetime time.Duration) (string, error) {
	if err := s.tickets.DeleteOfAccount(ctx, ticket.TenantID, ticket.AccountID, ticket.Purpose); err != nil {
		return "", err
	}
	return s.Issue(ctx, ticket, lifetime)
}

// Peek returns a ticket without spending it.
func (s *Service) Peek(ctx context.Context, purpose Purpose, raw string) (Ticket, error) {
	return refuseMissing(s.tickets.Read(ctx, purpose, secret.Digest(raw), s.now()))
}

// Spend returns a ticket to one caller only. If the transaction in ctx fails, it stays unspent.
func (s *Service) Spend(ctx context.Context, purpose Purpose, raw string) (Ticket, error) {
	return refuseMissing(s.tickets.Spend(ctx, purpose, secret.Digest(raw), s.now()))
}

// Browser is the entry of a ticket's data that binds it to a browser: the digest of a secret in a cookie.
const Browser = "browser"

// SpendIn is Spend for a ticket that is bound to a browser. Showing it in another spends it too.
func (s *Service) SpendIn(ctx context.Context, purpose Purpose, raw, browserSecret string) (Ticket, error) {
	// Read first, so that made-up tickets never queue for the writer.
	t, err := s.Peek(ctx, purpose, raw)
	if err == nil {
		t, err = s.Spend(ctx, purpose, raw)
	}
	if fault.HasCode(err, CodeSpent) || (err == nil && (browserSecret == "" || !secret.Equal(t.Data[Browser], secret.Digest(browserSecret)))) {
		return Ticket{}, fault.New(fault.Invalid, "this sign-in has expired, was used, or began in another browser; start again").Coded(CodeSpent)
	}
	return t, err
}

// Refusal is the one answer to a ticket that does not count, whatever the reason.
func Refusal() error {
	return fault.New(fault.Invalid, "this link or token is not valid: it has expired, was used, or was replaced by a newer one").Coded(CodeSpent)
}

func refuseMissing(ticket Ticket, err error) (Ticket, error) {
	if fault.Is(err, fault.NotFound) {
		err = Refusal()
	}
	return ticket, err
}
