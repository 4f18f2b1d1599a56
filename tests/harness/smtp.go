package harness

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"io"
	"maps"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
	"github.com/stretchr/testify/require"
)

// The account of an SMTP server that asks for one, and the sender that its Env names.
const (
	SMTPUser     = "postmaster"
	SMTPPassword = "the relay's own phrase"
	Sender       = "gatehouse@example.com"
)

// SMTP is a mail server on loopback.
type SMTP struct {
	// Security is "none", "starttls" or "tls". With either kind of TLS it demands a sign-in.
	Security string
	Port     string

	t        testing.TB
	tls      *tls.Config
	certFile string

	mu       sync.Mutex
	received map[string][]byte
	refusal  *smtp.SMTPError
	tries    int
}

// NewSMTP sets up a mail server that is down until Start.
func NewSMTP(t testing.TB, security string) *SMTP {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	template := &x509.Certificate{
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, DNSNames: []string{"localhost"},
	}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	require.NoError(t, err)
	m := &SMTP{
		Security: security, Port: FreePort(t), t: t, certFile: filepath.Join(t.TempDir(), "smtp.pem"), received: map[string][]byte{},
		tls: &tls.Config{Certificates: []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: key}}, MinVersion: tls.VersionTLS12},
	}
	require.NoError(t, os.WriteFile(m.certFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}), 0o600))
	return m
}

// Beside sets up another server with the same certificate.
func (m *SMTP) Beside(security string) *SMTP {
	other := NewSMTP(m.t, security)
	other.tls, other.certFile = m.tls, m.certFile
	return other
}

// Start serves until the test ends.
func (m *SMTP) Start() *SMTP {
	m.t.Helper()
	var listener net.Listener
	// A process that was forked while FreePort tried the port holds it for a moment.
	Eventually(m.t, "port "+m.Port+" to be free", func() bool {
		var err error
		listener, err = new(net.ListenConfig).Listen(m.t.Context(), "tcp", "127.0.0.1:"+m.Port)
		return err == nil
	})
	server := smtp.NewServer(smtp.BackendFunc(func(*smtp.Conn) (smtp.Session, error) {
		return &smtpSession{server: m, admitted: m.Security == "none"}, nil
	}))
	server.Domain, server.ErrorLog = "localhost", quiet{}
	switch m.Security {
	case "tls":
		listener = tls.NewListener(listener, m.tls)
	case "starttls":
		server.TLSConfig = m.tls
	}
	go func() { _ = server.Serve(listener) }() // ends with Close
	m.t.Cleanup(func() { _, _ = server.Close(), listener.Close() })
	return m
}

// Trust makes Gatehouse trust the certificate, and lets tenants name servers on loopback.
func (m *SMTP) Trust() Env {
	return Env{"SSL_CERT_FILE": m.certFile, "OUTBOUND_ALLOWED_RANGES": "127.0.0.1/32"}
}

// Env makes this the installation's mail server.
func (m *SMTP) Env() Env {
	env := Env{
		"SSL_CERT_FILE": m.certFile, "EMAIL_FROM_ADDRESS": Sender,
		"EMAIL_SMTP_HOST": "127.0.0.1", "EMAIL_SMTP_PORT": m.Port, "EMAIL_SMTP_TLS": m.Security,
	}
	if m.Security != "none" {
		env["EMAIL_SMTP_USER"], env["EMAIL_SMTP_PASS"] = SMTPUser, SMTPPassword
	}
	return env
}

// Refuse makes the server answer every recipient with this code and text. Code 0 ends that.
func (m *SMTP) Refuse(code int, text string) *SMTP {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.refusal = nil; code != 0 {
		m.refusal = &smtp.SMTPError{Code: code, Message: text}
	}
	return m
}

// Tries counts the recipients that the server was offered.
func (m *SMTP) Tries() int {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.tries
}

// Inbox reads the mail that the server took for an address.
func (m *SMTP) Inbox(address string) *Inbox {
	return &Inbox{t: m.t, address: address, seen: map[string]bool{}, source: func() map[string][]byte {
		m.mu.Lock()
		defer m.mu.Unlock()
		return maps.Clone(m.received)
	}}
}

type smtpSession struct {
	server   *SMTP
	admitted bool
}

func (*smtpSession) AuthMechanisms() []string { return []string{sasl.Plain} }

func (s *smtpSession) Auth(string) (sasl.Server, error) {
	return sasl.NewPlainServer(func(_, user, password string) error {
		if user != SMTPUser || password != SMTPPassword {
			return smtp.ErrAuthFailed
		}
		s.admitted = true
		return nil
	}), nil
}

func (s *smtpSession) Mail(string, *smtp.MailOptions) error {
	if !s.admitted {
		return smtp.ErrAuthRequired
	}
	return nil
}

func (s *smtpSession) Rcpt(string, *smtp.RcptOptions) error {
	s.server.mu.Lock()
	defer s.server.mu.Unlock()
	if s.server.tries++; s.server.refusal != nil {
		return s.server.refusal
	}
	return nil
}

func (s *smtpSession) Data(r io.Reader) error {
	raw, err := io.ReadAll(r)
	if err != nil {
		return err
	}
	s.server.mu.Lock()
	defer s.server.mu.Unlock()
	s.server.received[strconv.Itoa(len(s.server.received))] = raw
	return nil
}

func (*smtpSession) Reset() {}

func (*smtpSession) Logout() error { return nil }

// quiet drops the complaints about connections that tests break on purpose.
type quiet struct{}

func (quiet) Printf(string, ...any) {}

func (quiet) Println(...any) {}

// Body names the server to the admin API.
func (m *SMTP) Body(from string) J {
	port, err := strconv.Atoi(m.Port)
	require.NoError(m.t, err)
	body := J{"host": "127.0.0.1", "port": port, "tls": m.Security, "fromAddress": from}
	if m.Security != "none" {
		body["username"], body["password"] = SMTPUser, SMTPPassword
	}
	return body
}

// NewIdleMailServer adds a working server to a list, and returns its id. It is not in use, so mail
// still lands in files; servers added after it are idle too.
func (s *Server) NewIdleMailServer(list string) string {
	s.t.Helper()
	made := s.Admin().Post(list, NewSMTP(s.t, "none").Start().Body(Sender)).Is(http.StatusCreated)
	s.Admin().Put(made.Location(), J{"active": false}).Is(http.StatusNoContent)
	return made.Obj().Str("id")
}

// NewRelayPort starts a plain SMTP server, and returns its port.
func (s *Server) NewRelayPort() string { return NewSMTP(s.t, "none").Start().Port }
