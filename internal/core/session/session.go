// Package session keeps one row for each sign-in. Tokens and cookies only point at that row, so
// ending it ends them on every node.
package session

import (
	"context"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

// Door is where a session was opened, and the only place where it counts.
type Door string

// DoorAPI is the JSON sign-in API.
const DoorAPI Door = "api"

// Session is one sign-in.
type Session struct {
	ID        string
	TenantID  string
	AccountID string
	Door      Door
	ClientID  string
	IP        string
	UserAgent string
	Created   time.Time
	LastSeen  time.Time
	Expires   time.Time
	// Generation counts the rotations of the refresh token.
	Generation int
	// Rotations holds the times of the latest rotations, oldest first.
	Rotations []time.Time
}

// Filter narrows a list; empty fields match everything.
type Filter struct {
	AccountID string
	Query     string // a substring of the client id, address or user agent
}

// Repository stores sessions.
type Repository interface {
	Create(ctx context.Context, session Session) error
	Read(ctx context.Context, tenantID, id string) (Session, error)
	// List is newest first, and leaves out the sessions that have expired by now.
	List(ctx context.Context, tenantID string, filter Filter, now time.Time, page paging.Request) (paging.Page[Session], error)
	// Update stores a changed last sighting, expiry and rotation.
	Update(ctx context.Context, tenantID, id string, change func(Session) (Session, error)) (Session, error)
	Delete(ctx context.Context, tenantID, id string) error
	// DeleteOfAccount returns how many sessions it removed.
	DeleteOfAccount(ctx context.Context, tenantID, accountID string) (int, error)
}
