package mail

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

const (
	// testTimeout leaves time to reply within the request that asked for the test.
	testTimeout = 20 * time.Second
	maxAnswer   = 500
	// fileAnswer starts the answer to a message that was written to a file.
	fileAnswer = "no mail server is set; written to outbox/"
)

// Environment is the server that the configuration names; with an empty Host there is none.
type Environment struct {
	Endpoint
	FromAddress string
}

// Source says whose server carries a tenant's mail.
type Source string

// The sources, in the order in which they are tried.
const (
	FromTenant      Source = "tenant"
	FromAll         Source = "all"
	FromEnvironment Source = "environment"
	// FromNone means that messages are written to files.
	FromNone Source = "none"
)

// route is how a message is sent: the server, the sender and the dialer.
type route struct {
	source                Source
	endpoint              Endpoint
	fromAddress, fromName string
	dial                  func(ctx context.Context, network, addr string) (net.Conn, error)
}

// ActiveSource tells whose server carries a tenant's mail or, with an empty tenantID, the mail of the
// tenants that have none of their own.
func (s *Service) ActiveSource(ctx context.Context, actor authz.Principal, tenantID string) (Source, error) {
	if err := actor.RequireScope(tenantID); err != nil {
		return "", err
	}
	source, _, err := s.activeServer(ctx, tenantID)
	return source, err
}

// HasServer tells whether a tenant's mail goes to a server, and not into files. Any of its people may ask.
func (s *Service) HasServer(ctx context.Context, actor authz.Principal, tenantID string) (bool, error) {
	if actor.AccountID == "" || actor.TenantID != tenantID {
		if err := actor.RequireScope(tenantID); err != nil {
			return false, err
		}
	}
	source, _, err := s.activeServer(ctx, tenantID)
	return source != FromNone, err
}

func (s *Service) activeServer(ctx context.Context, tenantID string) (Source, *StoredServer, error) {
	if tenantID == authz.SystemTenant {
		tenantID = ""
	}
	servers, err := s.deps.Servers.List(ctx, tenantID)
	if err != nil {
		return "", nil, err
	}
	for _, server := range servers {
		if server.Active && tenantID == "" {
			return FromAll, &server, nil
		} else if server.Active {
			return FromTenant, &server, nil
		}
	}
	switch {
	case tenantID != "":
		return s.activeServer(ctx, "")
	case s.deps.Environment.Host != "":
		return FromEnvironment, nil, nil
	}
	return FromNone, nil, nil
}

func (s *Service) routeOf(ctx context.Context, tenantID string) (route, error) {
	source, server, err := s.activeServer(ctx, tenantID)
	if err != nil {
		return route{}, err
	}
	if server != nil {
		return s.routeVia(*server)
	}
	env := s.deps.Environment
	return route{source: source, endpoint: env.Endpoint, fromAddress: cmp.Or(env.FromAddress, "no-reply@localhost"), dial: s.deps.Unguarded}, nil
}

// Probe checks the connection to the server that tenants use by default, and returns its source.
func (s *Service) Probe(ctx context.Context) (Source, error) {
	r, err := s.routeOf(ctx, "")
	if err == nil && r.source != FromNone {
		err = CheckConnection(ctx, r.dial, r.endpoint)
	}
	return cmp.Or(r.source, FromAll), err
}

func (s *Service) routeVia(server StoredServer) (route, error) {
	r := route{
		endpoint:    Endpoint{Host: server.Host, Port: server.Port, TLS: server.TLS, Username: server.Username},
		fromAddress: server.FromAddress, fromName: server.FromName, dial: s.deps.Guarded,
	}
	if server.Trusted {
		r.dial = s.deps.Unguarded
	}
	if !server.HasPassword {
		return r, nil
	}
	password, err := s.deps.Box.Open(server.encryptionLabel(), server.SealedPassword)
	r.endpoint.Password = string(password)
	return r, err
}

// dispatch sends an envelope, or writes it to a file if there is no server. The server's sender name, if it
// has one, overrides the envelope's.
func (s *Service) dispatch(ctx context.Context, r route, envelope Envelope) (answer string, err error) {
	envelope.FromAddress, envelope.FromName = r.fromAddress, cmp.Or(r.fromName, envelope.FromName)
	if r.source != FromNone {
		return Deliver(ctx, r.dial, r.endpoint, envelope)
	}
	name := envelope.Date.UTC().Format("20060102-150405-") + envelope.ID + ".eml"
	path := filepath.Join(s.deps.Dir, name)
	if err := writeFile(path, envelope); err != nil {
		return "", fmt.Errorf("no mail server is set, and the file could not be written: %w", err)
	}
	s.deps.Log.InfoContext(ctx, "no mail server is set, so the mail was written to a file", "file", path)
	return fileAnswer + name, nil
}

// writeFile renames the file into place, so that a reader never finds half a message.
func writeFile(path string, envelope Envelope) error {
	var message bytes.Buffer
	if err := WriteEML(&message, envelope); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	if err := os.WriteFile(path+".part", message.Bytes(), 0o600); err != nil {
		return err
	}
	return os.Rename(path+".part", path)
}

// TestResult is what became of a test message.
type TestResult struct {
	// Accepted says that a server took it; being written to a file does not count.
	Accepted bool
	// Answer is the server's reply, or the reason why there was none.
	Answer string
}

// TestServer sends a message through a server now, bypassing the outbox. An empty id means the server in use.
// If the server refuses the message, that is reported in the result and not as an error.
func (s *Service) TestServer(ctx context.Context, actor authz.Principal, tenantID, id, to string) (TestResult, error) {
	r, target, err := s.routeToTest(ctx, actor, tenantID, id)
	if err != nil {
		return TestResult{}, err
	}
	if err := text.Email("to", &to); err != nil {
		return TestResult{}, err
	}
	if err := s.deps.Limit(ctx, actor.IP, to); err != nil {
		return TestResult{}, err
	}
	if err := s.record(ctx, actor, tenantID, "tested", target, nil, activity.Fields{"to": to}); err != nil {
		return TestResult{}, err
	}
	const line = "This is a test from Gatehouse. Since it reached you, the mail server works."
	ctx, cancel := context.WithTimeout(ctx, testTimeout)
	defer cancel()
	answer, failure := s.dispatch(ctx, r, Envelope{
		ID: ident.New(), FromName: "Gatehouse", To: to, Date: s.deps.Now(),
		Rendered: Rendered{Subject: "Test message from Gatehouse", HTML: "<p>" + line + "</p>", Text: line},
	})
	return TestResult{Accepted: failure == nil && r.source != FromNone, Answer: describeOutcome(answer, failure)}, nil
}

func (s *Service) routeToTest(ctx context.Context, actor authz.Principal, tenantID, id string) (route, activity.Target, error) {
	if id == "" {
		if err := s.authorize(ctx, actor, tenantID); err != nil {
			return route{}, activity.Target{}, err
		}
		r, err := s.routeOf(ctx, tenantID)
		return r, (&Server{Name: "the server in use"}).target(), err
	}
	server, err := s.storedServer(ctx, actor, tenantID, id)
	if err != nil {
		return route{}, activity.Target{}, err
	}
	r, err := s.routeVia(server)
	return r, server.target(), err
}

func describeOutcome(answer string, err error) string {
	if err != nil {
		answer = err.Error()
	}
	return text.Clip(answer, maxAnswer)
}
