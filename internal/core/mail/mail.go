// Package mail keeps mail servers, templates and types, and sends messages through an outbox.
package mail

import (
	"context"
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

// Message is a mail to send.
type Message struct {
	TenantID  string
	AccountID string // empty when the recipient has no account
	Type      string
	To        string
	Name      string
	Data      map[string]string
	// Lifetime is how long the message is worth sending; zero means three days.
	Lifetime time.Duration
}

// Server is an SMTP server of a tenant or, with an empty TenantID, for all tenants.
type Server struct {
	ID          string
	TenantID    string
	Name        string
	Host        string
	Port        int
	TLS         string // starttls, tls or none
	Username    string
	HasPassword bool
	FromAddress string
	FromName    string
	// Active marks the one server of its scope that is in use.
	Active   bool
	Created  time.Time
	Modified time.Time
}

// StoredServer is a server with the fields that never leave the service.
type StoredServer struct {
	Server
	SealedPassword []byte
	// Trusted says that a system admin chose the host and port, which may then be private.
	Trusted bool
}

// ServerRepository stores servers. An empty tenantID is the installation.
type ServerRepository interface {
	// List is oldest first.
	List(ctx context.Context, tenantID string) ([]StoredServer, error)
	// Put creates or replaces a server. An active one makes the others of its scope inactive.
	Put(ctx context.Context, server StoredServer) error
	Delete(ctx context.Context, tenantID, id string) error
}

// TemplateRepository stores the templates that tenants have saved, under their types' names.
type TemplateRepository interface {
	Read(ctx context.Context, tenantID, name string) (Content, error)
	All(ctx context.Context, tenantID string) (map[string]Content, error)
	Put(ctx context.Context, tenantID, name string, content Content) error
	// Delete succeeds also when there is no such template.
	Delete(ctx context.Context, tenantID, name string) error
}

// TypeRepository stores tenants' custom types.
type TypeRepository interface {
	// List is in the order of the names.
	List(ctx context.Context, tenantID string) ([]Type, error)
	Put(ctx context.Context, tenantID string, kind Type) error
	Delete(ctx context.Context, tenantID, name string) error
}

// Status is a message's delivery status.
type Status string

// The statuses.
const (
	Queued  Status = "queued"
	Sent    Status = "sent"
	Failed  Status = "failed"
	Expired Status = "expired"
)

// Undelivered is a filter, and no message's status. It matches those that failed, expired or are being retried.
const Undelivered Status = "undelivered"

// Entry is a message in the outbox, without its contents.
type Entry struct {
	ID        string
	TenantID  string
	AccountID string
	Type      string
	To        string
	Status    Status
	Attempts  int
	// Answer is what the server said to the last attempt, or why that failed.
	Answer  string
	Created time.Time
	// Due is the time of a queued message's next attempt.
	Due     time.Time
	Expires time.Time
}

// Retrying reports whether an attempt has failed, and another will follow.
func (e Entry) Retrying() bool { return e.Status == Queued && e.Answer != "" }

// WrittenToFile reports whether the message counts as sent only because there was no server.
func (e Entry) WrittenToFile() bool {
	return e.Status == Sent && strings.HasPrefix(e.Answer, fileAnswer)
}

// OutboxRepository stores messages with their sealed contents.
type OutboxRepository interface {
	Create(ctx context.Context, entry Entry, sealed []byte) error
	// Read looks in all tenants if tenantID is empty.
	Read(ctx context.Context, tenantID, id string) (Entry, error)
	// List is newest first. An empty tenantID or status matches all; status may also be Undelivered.
	List(ctx context.Context, tenantID string, status Status, page paging.Request) (paging.Page[Entry], error)
	// DueTenants lists the tenants for which Claim would find a message.
	DueTenants(ctx context.Context, now time.Time) ([]string, error)
	// Claim leases a tenant's most overdue unexpired message until the given time, and adds one to its
	// attempts. It returns NotFound if none is due.
	Claim(ctx context.Context, tenantID string, now, until time.Time) (Entry, []byte, error)
	// RecordOutcome stores the Status, Answer and Due of a claimed entry, unless it has been claimed again
	// since. It erases the contents of a sent one.
	RecordOutcome(ctx context.Context, entry Entry) error
	// Requeue makes an unsent message due now, unless a node is sending it.
	Requeue(ctx context.Context, tenantID, id string, now time.Time) error
	// Trim erases the contents of expired messages, and removes those that expired before cutoff.
	Trim(ctx context.Context, now, cutoff time.Time) error
}
