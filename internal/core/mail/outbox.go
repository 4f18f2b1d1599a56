package mail

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

const (
	defaultLifetime = 3 * 24 * time.Hour
	// retention is how long after its expiry a message is still listed.
	retention = 7 * 24 * time.Hour
	maxValue  = 4096
)

// payload is the sealed part of a message.
type payload struct {
	Name string            `json:"name"`
	Data map[string]string `json:"data"`
}

// Queue stores a message in the transaction that ctx carries. It is sent once that has committed.
func (s *Service) Queue(ctx context.Context, message Message) error {
	_, err := s.queue(ctx, message)
	return err
}

func (s *Service) queue(ctx context.Context, m Message) (Entry, error) {
	now := s.deps.Now()
	entry := Entry{
		ID: ident.New(), TenantID: m.TenantID, AccountID: m.AccountID, Type: m.Type, To: m.To,
		Status: Queued, Created: now, Due: now, Expires: now.Add(cmp.Or(m.Lifetime, defaultLifetime)),
	}
	plain, err := json.Marshal(payload{Name: m.Name, Data: m.Data})
	if err != nil {
		return Entry{}, err
	}
	if err := s.deps.Outbox.Create(ctx, entry, s.deps.Box.Seal(entry.encryptionLabel(), plain)); err != nil {
		return Entry{}, err
	}
	txn.AfterCommit(ctx, s.wake)
	return entry, nil
}

// Send queues a message of a custom type, from its Type, To, Name and Data.
func (s *Service) Send(ctx context.Context, actor authz.Principal, tenantID string, m Message) (Entry, error) {
	kind, err := s.Type(ctx, actor, tenantID, m.Type)
	if err != nil {
		return Entry{}, err
	}
	if kind.BuiltIn {
		return Entry{}, fault.Field("type", "must be a custom type; Gatehouse alone sends the built-in ones")
	}
	err = fault.First(text.Email("to", &m.To), text.Optional("name", &m.Name, text.MaxName), checkData(m.Data, kind))
	if err != nil {
		return Entry{}, err
	}
	if err := s.deps.Limit(ctx, actor.IP, m.To); err != nil {
		return Entry{}, err
	}
	return txn.Get(ctx, s.deps.Tx, func(ctx context.Context) (Entry, error) {
		entry, err := s.queue(ctx, Message{TenantID: tenantID, Type: m.Type, To: m.To, Name: m.Name, Data: m.Data})
		if err != nil {
			return Entry{}, err
		}
		return entry, s.record(ctx, actor, tenantID, "queued", entry.target(), nil, activity.Fields{"to": entry.To})
	})
}

func checkData(data map[string]string, kind Type) error {
	for name, value := range data {
		if !slices.Contains(kind.Variables, name) {
			return fault.Field("data", "has %q, which the type %s does not declare", text.Clip(name, text.MaxName), kind.Name)
		}
		if len(value) > maxValue {
			return fault.Field("data", "must have at most %d bytes in %s", maxValue, name)
		}
	}
	return nil
}

// Outbox lists a tenant's messages or, with an empty tenantID, those of all tenants, newest first.
// An empty status matches all.
func (s *Service) Outbox(ctx context.Context, actor authz.Principal, tenantID string, status Status, page paging.Request) (paging.Page[Entry], error) {
	if err := s.authorize(ctx, actor, tenantID); err != nil {
		return paging.Page[Entry]{}, err
	}
	if !slices.Contains([]Status{"", Queued, Sent, Failed, Expired, Undelivered}, status) {
		return paging.Page[Entry]{}, fault.Field("status", "must be queued, sent, failed, expired or undelivered")
	}
	return s.deps.Outbox.List(ctx, tenantID, status, page)
}

// Retry sends a failed or waiting message now. With an empty tenantID it may be any tenant's.
func (s *Service) Retry(ctx context.Context, actor authz.Principal, tenantID, id string) error {
	return s.withScopeLock(ctx, actor, tenantID, func(ctx context.Context) error {
		if err := s.authorize(ctx, actor, tenantID); err != nil {
			return err
		}
		entry, err := s.deps.Outbox.Read(ctx, tenantID, id)
		now := s.deps.Now()
		switch {
		case err != nil:
			return err
		case entry.Status == Sent:
			return fault.New(fault.Conflict, "this message has been sent")
		case !entry.Expires.After(now):
			return fault.New(fault.Conflict, "this message has expired, and can no longer be sent")
		}
		if err := s.deps.Outbox.Requeue(ctx, entry.TenantID, id, now); err != nil {
			return err
		}
		txn.AfterCommit(ctx, s.wake)
		return s.record(ctx, actor, entry.TenantID, "retried", entry.target(), nil, nil)
	})
}

// Trim erases the contents of expired messages, and deletes the entries that are past retention.
func (s *Service) Trim(ctx context.Context) error {
	now := s.deps.Now()
	return s.deps.Outbox.Trim(ctx, now, now.Add(-retention))
}

func (e Entry) encryptionLabel() string { return "mail " + e.ID }

func (e Entry) target() activity.Target { return activity.Target{Type: "mail", ID: e.ID, Name: e.Type} }
