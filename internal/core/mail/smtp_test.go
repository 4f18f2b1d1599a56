package mail_test

import (
	"bytes"
	"io"
	"mime"
	"net"
	netmail "net/mail"
	"testing"

	"github.com/emersion/go-smtp"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/core/mail"
	"github.com/gatehouse-id/gatehouse/internal/kit/outbound"
)

// pickyInbox takes mail for anyone but gone@ and busy@.
type pickyInbox struct{}

func (pickyInbox) Reset()                               {}
func (pickyInbox) Logout() error                        { return nil }
func (pickyInbox) Mail(string, *smtp.MailOptions) error { return nil }

func (pickyInbox) Data(r io.Reader) error {
	_, err := io.Copy(io.Discard, r)
	return err
}

func (pickyInbox) Rcpt(to string, _ *smtp.RcptOptions) error {
	if code := map[string]int{"gone@example.com": 550, "busy@example.com": 451}[to]; code != 0 {
		return &smtp.SMTPError{Code: code, Message: "not here"}
	}
	return nil
}

func TestDeliveryTellsLastingRefusalsFromPassingOnes(t *testing.T) {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	server := smtp.NewServer(smtp.BackendFunc(func(*smtp.Conn) (smtp.Session, error) { return pickyInbox{}, nil }))
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _ = server.Close() })
	address, _ := listener.Addr().(*net.TCPAddr)
	send := func(mode, to string) (string, error) {
		endpoint := mail.Endpoint{Host: "127.0.0.1", Port: address.Port, TLS: mode}
		return mail.Deliver(t.Context(), outbound.Unguarded, endpoint, mail.Envelope{FromAddress: "id@example.com", To: to})
	}

	answer, err := send("none", "ada@example.com")
	require.NoError(t, err)
	require.Contains(t, answer, "250")
	_, err = send("none", "gone@example.com")
	require.True(t, mail.IsPermanent(err), err)
	for _, c := range [][3]string{
		{"none", "busy@example.com", "451"}, {"tls", "ada@example.com", "implicit TLS"}, {"starttls", "ada@example.com", "STARTTLS"},
	} {
		_, err = send(c[0], c[1])
		require.ErrorContains(t, err, c[2])
		require.False(t, mail.IsPermanent(err), err)
	}
}

func TestWrittenMailHasSoundHeaders(t *testing.T) {
	var file bytes.Buffer
	require.NoError(t, mail.WriteEML(&file, mail.Envelope{
		ID: "1", FromAddress: "id@example.com", To: "ada@example.com", ToName: "Ada \"\r\nBcc: x@example.com", Rendered: mail.Rendered{Subject: "你好"},
	}))
	message, err := netmail.ReadMessage(&file)
	require.NoError(t, err)
	subject, err := new(mime.WordDecoder).DecodeHeader(message.Header.Get("Subject"))
	require.NoError(t, err)
	require.Equal(t, "你好", subject)
	require.Equal(t, "<1@example.com>", message.Header.Get("Message-ID"))
	require.NotEmpty(t, message.Header.Get("Date"))
	require.Empty(t, message.Header.Get("Bcc"))
}
