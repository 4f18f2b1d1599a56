package mail

import (
	"cmp"
	"context"
	"net/netip"
	"slices"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

const (
	maxServers    = 20
	maxCredential = 1024
)

// ServerDraft is a new server. TLS defaults to starttls, Port to the usual one for TLS, and Name
// to the host. With a nil Active, only the first server of a scope is active.
type ServerDraft struct {
	Name, Host              string
	Port                    int
	TLS, Username, Password string
	FromAddress, FromName   string
	Active                  *bool
}

// ServerPatch changes the fields that are set. A new host or user name, or the end of encryption, drops the
// stored password, which would otherwise go where it was not meant to.
type ServerPatch struct {
	Name, Host              *string
	Port                    *int
	TLS, Username, Password *string
	FromAddress, FromName   *string
	Active                  *bool
	// KeepPassword refuses such a change unless it brings the password, or removes the user name.
	KeepPassword bool
}

// Servers lists a tenant's servers or, with an empty tenantID, those for all tenants.
func (s *Service) Servers(ctx context.Context, actor authz.Principal, tenantID string) ([]Server, error) {
	if err := s.authorize(ctx, actor, tenantID); err != nil {
		return nil, err
	}
	stored, err := s.deps.Servers.List(ctx, tenantID)
	servers := make([]Server, len(stored))
	for i, server := range stored {
		servers[i] = server.Server
	}
	return servers, err
}

// Server returns one of Servers.
func (s *Service) Server(ctx context.Context, actor authz.Principal, tenantID, id string) (Server, error) {
	stored, err := s.storedServer(ctx, actor, tenantID, id)
	return stored.Server, err
}

func (s *Service) storedServer(ctx context.Context, actor authz.Principal, tenantID, id string) (StoredServer, error) {
	if err := s.authorize(ctx, actor, tenantID); err != nil {
		return StoredServer{}, err
	}
	servers, err := s.deps.Servers.List(ctx, tenantID)
	if i := slices.IndexFunc(servers, func(server StoredServer) bool { return server.ID == id }); err == nil && i >= 0 {
		return servers[i], nil
	}
	return StoredServer{}, cmp.Or[error](err, fault.Missing("mail server"))
}

// CreateServer adds a server.
func (s *Service) CreateServer(ctx context.Context, actor authz.Principal, tenantID string, d ServerDraft) (Server, error) {
	now := s.deps.Now()
	server := StoredServer{Trusted: actor.RequireSystem() == nil, Server: Server{
		ID: ident.New(), TenantID: tenantID, Name: d.Name, Host: d.Host, Port: d.Port, TLS: d.TLS, Username: d.Username,
		FromAddress: d.FromAddress, FromName: d.FromName, Created: now, Modified: now,
	}}
	err := s.withScopeLock(ctx, actor, tenantID, func(ctx context.Context) error {
		others, err := s.Servers(ctx, actor, tenantID)
		switch {
		case err != nil:
			return err
		case tenantID == authz.SystemTenant:
			return fault.New(fault.Invalid, "the system tenant has no mail servers of its own; add one for all tenants")
		case len(others) >= maxServers:
			return fault.New(fault.Conflict, "there are %d mail servers already; delete one first", maxServers)
		}
		server.Active = *cmp.Or(d.Active, new(len(others) == 0))
		if err := server.clean(); err != nil {
			return err
		}
		if err := s.setPassword(&server, d.Password); err != nil {
			return err
		}
		if err := s.deps.Servers.Put(ctx, server); err != nil {
			return err
		}
		return s.record(ctx, actor, tenantID, "created", server.target(), nil, server.fields())
	})
	return server.Server, err
}

// UpdateServer changes a server.
func (s *Service) UpdateServer(ctx context.Context, actor authz.Principal, tenantID, id string, p ServerPatch) (Server, error) {
	var server StoredServer
	err := s.withScopeLock(ctx, actor, tenantID, func(ctx context.Context) error {
		before, err := s.storedServer(ctx, actor, tenantID, id)
		if err != nil {
			return err
		}
		server = before
		p.apply(&server.Server)
		if err := server.clean(); err != nil {
			return err
		}
		if server.Host != before.Host || server.Port != before.Port {
			server.Trusted = actor.RequireSystem() == nil
		}
		if exposure := passwordExposure(before.Server, server.Server); exposure != "" {
			if p.KeepPassword && p.Password == nil && before.HasPassword && server.Username != "" {
				return fault.Field("password", "must be typed again, since the stored one is never sent %s. "+
					"If the server needs none, empty the user name", exposure)
			}
			server.SealedPassword, server.HasPassword = nil, false
		}
		if p.Password != nil {
			if err := s.setPassword(&server, *p.Password); err != nil {
				return err
			}
		}
		server.Modified = s.deps.Now()
		if err := s.deps.Servers.Put(ctx, server); err != nil {
			return err
		}
		after := server.fields()
		if p.Password != nil && server.HasPassword {
			after["passwordChanged"] = true
		}
		return s.record(ctx, actor, tenantID, "updated", server.target(), before.fields(), after)
	})
	return server.Server, err
}

// passwordExposure says how a change would send the stored password where it was not meant to go, if it would.
func passwordExposure(before, after Server) string {
	switch {
	case after.Host != before.Host:
		return "to another host"
	case after.Username != before.Username:
		return "for another user"
	case after.TLS == "none" && before.TLS != "none":
		return "with less encryption"
	}
	return ""
}

// DeleteServer removes a server. If it was in use, mail falls back on the next Source.
func (s *Service) DeleteServer(ctx context.Context, actor authz.Principal, tenantID, id string) error {
	return s.withScopeLock(ctx, actor, tenantID, func(ctx context.Context) error {
		server, err := s.Server(ctx, actor, tenantID, id)
		if err != nil {
			return err
		}
		if err := s.deps.Servers.Delete(ctx, tenantID, id); err != nil {
			return err
		}
		return s.record(ctx, actor, tenantID, "deleted", server.target(), server.fields(), nil)
	})
}

func (s *Service) setPassword(server *StoredServer, password string) error {
	server.SealedPassword, server.HasPassword = nil, password != ""
	switch {
	case password == "":
		return nil
	case len(password) > maxCredential:
		return fault.Field("password", "must be at most %d bytes", maxCredential)
	case server.Username == "":
		return fault.Field("username", "is required with a password")
	}
	server.SealedPassword = s.deps.Box.Seal(server.encryptionLabel(), []byte(password))
	return nil
}

func (p ServerPatch) apply(server *Server) {
	assign(&server.Name, p.Name)
	assign(&server.Host, p.Host)
	assign(&server.Port, p.Port)
	assign(&server.TLS, p.TLS)
	assign(&server.Username, p.Username)
	assign(&server.FromAddress, p.FromAddress)
	assign(&server.FromName, p.FromName)
	assign(&server.Active, p.Active)
}

func assign[T any](field, value *T) {
	if value != nil {
		*field = *value
	}
}

// UsualPort returns the port on which servers commonly offer a TLS mode, or 0 for an unknown mode.
func UsualPort(mode string) int { return map[string]int{"starttls": 587, "tls": 465, "none": 25}[mode] }

func (v *Server) clean() error {
	v.Host, v.TLS = strings.TrimSpace(v.Host), cmp.Or(v.TLS, "starttls")
	v.Port = cmp.Or(v.Port, UsualPort(v.TLS))
	if _, err := netip.ParseAddr(v.Host); err != nil && (v.Host == "" || text.Host("host", &v.Host) != nil) {
		return fault.Field("host", "must be a host name or an IP address, with no port")
	}
	if UsualPort(v.TLS) == 0 {
		return fault.Field("tls", "must be starttls, tls or none")
	}
	if v.Port < 1 || v.Port > 65535 {
		return fault.Field("port", "must be a number from 1 to 65535")
	}
	v.Name = cmp.Or(strings.TrimSpace(v.Name), text.Clip(v.Host, text.MaxName))
	return fault.First(
		text.Required("name", &v.Name, text.MaxName),
		text.Optional("username", &v.Username, maxCredential),
		text.Email("fromAddress", &v.FromAddress),
		text.Optional("fromName", &v.FromName, text.MaxName),
	)
}

func (v *Server) encryptionLabel() string { return "mail server " + v.ID }

func (v *Server) target() activity.Target {
	return activity.Target{Type: "mail_server", ID: v.ID, Name: v.Name}
}

func (v *Server) fields() activity.Fields {
	return activity.Fields{
		"name": v.Name, "host": v.Host, "port": v.Port, "tls": v.TLS, "username": v.Username, "hasPassword": v.HasPassword,
		"fromAddress": v.FromAddress, "fromName": v.FromName, "active": v.Active,
	}
}
