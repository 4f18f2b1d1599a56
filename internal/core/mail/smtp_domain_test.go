package mail_test

import (
	"net"
	"testing"

	"github.com/emersion/go-smtp"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/core/mail"
	"github.com/gatehouse-id/gatehouse/internal/kit/outbound"
)

// recordingInbox notes each recipient.
type recordingInbox struct {
	pickyInbox
	recipients chan string
}

func (in recordingInbox) Rcpt(to string, _ *smtp.RcptOptions) error {
	in.recipients <- to
	return nil
}

func TestAnInternationalDomainIsSentInPunycode(t *testing.T) {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	inbox := recordingInbox{recipients: make(chan string, 1)}
	server := smtp.NewServer(smtp.BackendFunc(func(*smtp.Conn) (smtp.Session, error) { return inbox, nil }))
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _ = server.Close() })
	address, _ := listener.Addr().(*net.TCPAddr)

	endpoint := mail.Endpoint{Host: "127.0.0.1", Port: address.Port, TLS: "none"}
	_, err = mail.Deliver(t.Context(), outbound.Unguarded, endpoint, mail.Envelope{FromAddress: "id@example.com", To: "Max@straße.example"})
	require.NoError(t, err)
	require.Equal(t, "Max@xn--strae-oqa.example", <-inbox.recipients)
}
