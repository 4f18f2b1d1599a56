package mail

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/textproto"
	"strconv"
	"time"

	gomail "github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"

	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

const (
	smtpStepTimeout  = 10 * time.Second
	smtpTotalTimeout = 25 * time.Second
	smtpMaxReplies   = 1 << 20 // bytes, so that a server that never ends a line cannot fill the memory
)

// Endpoint is a mail server's address and credentials. TLS is starttls, tls or none.
type Endpoint struct {
	Host                    string
	Port                    int
	TLS, Username, Password string
}

// DialFunc opens a connection.
type DialFunc = func(ctx context.Context, network, addr string) (net.Conn, error)

// Deliver hands one mail to a server, and returns the server's answer.
func Deliver(ctx context.Context, dial DialFunc, endpoint Endpoint, envelope Envelope) (answer string, err error) {
	envelope.To = text.PunycodeAddress(envelope.To) // many servers lack SMTPUTF8
	message, err := composeMessage(envelope)
	if err != nil {
		return "", err
	}
	err = endpoint.withSession(ctx, dial, func(client *gomail.Client, session *smtp.Client) error {
		if err := client.SendWithSMTPClient(session, message); !message.IsDelivered() {
			return fmt.Errorf("%s did not take the mail: %w", endpoint.address(), err)
		}
		answer = headerLine("250 " + message.ServerResponse())
		return nil
	})
	return answer, err
}

// CheckConnection connects to a server and signs in, and sends nothing.
func CheckConnection(ctx context.Context, dial DialFunc, endpoint Endpoint) error {
	return endpoint.withSession(ctx, dial, func(*gomail.Client, *smtp.Client) error { return nil })
}

// withSession calls use in an SMTP session with the server.
func (e Endpoint) withSession(ctx context.Context, dial DialFunc, use func(*gomail.Client, *smtp.Client) error) error {
	// Ending this context closes the connection, which the library leaves open after a failed greeting.
	ctx, cancel := context.WithTimeout(ctx, smtpTotalTimeout)
	defer cancel()
	limited := &limitedConn{}
	client, err := gomail.NewClient(e.Host, append(e.options(),
		gomail.WithDialContextFunc(func(dialCtx context.Context, network, _ string) (net.Conn, error) {
			conn, err := dial(dialCtx, network, e.address())
			if err != nil {
				return nil, err
			}
			context.AfterFunc(ctx, func() { _ = conn.Close() })
			limited.Conn = conn
			if e.TLS != "tls" {
				return limited, nil
			}
			secure := tls.Client(limited, &tls.Config{ServerName: e.Host, MinVersion: tls.VersionTLS12})
			return secure, secure.HandshakeContext(dialCtx)
		}))...)
	if err != nil {
		return fmt.Errorf("mail server %s: %w", e.address(), err)
	}
	session, err := client.DialToSMTPClientWithContext(ctx)
	if err != nil {
		return e.explain(err, limited)
	}
	err = use(client, session)
	_ = client.CloseWithSMTPClient(session) // a failed QUIT must not cause an accepted mail to be resent
	return err
}

// IsPermanent reports whether the mail itself was refused for good. Trouble with the connection or
// the credentials is not permanent: the server may come back, or an admin may correct its settings.
func IsPermanent(err error) bool {
	if refusal, ok := errors.AsType[*gomail.SendError](err); ok {
		const authenticationRequired = 530
		return refusal.ErrorCode() >= 500 && refusal.ErrorCode() != authenticationRequired
	}
	return errors.Is(err, errBadAddress)
}

func (e Endpoint) address() string { return net.JoinHostPort(e.Host, strconv.Itoa(e.Port)) }

func (e Endpoint) options() []gomail.Option {
	policy := gomail.TLSMandatory
	if e.TLS == "tls" || e.TLS == "none" {
		policy = gomail.NoTLS // implicit TLS is added when dialling
	}
	options := []gomail.Option{gomail.WithTLSPolicy(policy), gomail.WithPort(e.Port), gomail.WithTimeout(smtpStepTimeout)}
	if e.Username == "" {
		return options
	}
	mechanisms := []gomail.SMTPAuthType{gomail.SMTPAuthPlain, gomail.SMTPAuthLogin}
	if e.TLS == "none" {
		mechanisms = []gomail.SMTPAuthType{gomail.SMTPAuthCramMD5, gomail.SMTPAuthPlainNoEnc, gomail.SMTPAuthLoginNoEnc}
	}
	return append(options, gomail.WithOpportunisticSMTPAuth(mechanisms...), gomail.WithUsername(e.Username), gomail.WithPassword(e.Password))
}

// explain names the likely cause of a failure before the mail was offered.
func (e Endpoint) explain(err error, limited *limitedConn) error {
	_, notTLS := errors.AsType[tls.RecordHeaderError](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	_, refused := errors.AsType[*textproto.Error](err)
	cause := "could not be used"
	switch {
	case limited.Conn == nil:
		cause = "could not be reached"
	case notTLS:
		cause = "does not speak implicit TLS; set the TLS mode to starttls"
	case untrusted:
		cause = "has a TLS certificate that cannot be trusted"
	case limited.received == 0 && e.TLS != "tls":
		cause = "sent no greeting; if this port expects implicit TLS rather than STARTTLS, set the TLS mode to tls"
	case refused:
		cause = "refused the session"
	}
	return fmt.Errorf("%s %s: %w", e.address(), cause, err)
}

// limitedConn counts and caps what a server sends.
type limitedConn struct {
	net.Conn
	received int
}

func (w *limitedConn) Read(p []byte) (int, error) {
	if w.received > smtpMaxReplies {
		return 0, errors.New("the server's answers are too long")
	}
	n, err := w.Conn.Read(p)
	w.received += n
	return n, err
}
