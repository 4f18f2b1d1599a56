package limit

import (
	"context"
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/kit/throttle"
)

// Mail keeps anyone from flooding a mailbox through Gatehouse.
type Mail struct {
	windows  *Windows
	settings func() settings.Values
}

// NewMail returns a Mail.
func NewMail(windows *Windows, settings func() settings.Values) *Mail {
	return &Mail{windows: windows, settings: settings}
}

// Take counts one mail against the client that asks for it and the mailbox that gets it, in
// whichever tenant.
func (m *Mail) Take(ctx context.Context, clientIP, address string) error {
	return m.TakeSeparate(ctx, "mail", clientIP, address)
}

// TakeSeparate is Take with an allowance of its own, for mail that unauthenticated requests must not use up.
func (m *Mail) TakeSeparate(ctx context.Context, kind, clientIP, address string) error {
	values := m.settings()
	if clientIP != "" {
		if err := m.windows.Take(ctx, Rule{Name: kind + " from", Max: values.MailsPerClient, Window: time.Hour}, throttle.Client(clientIP)); err != nil {
			return err
		}
	}
	local, domain, _ := strings.Cut(text.FoldAddress(address), "@")
	local, _, _ = strings.Cut(local, "+")
	return m.windows.Take(ctx, Rule{Name: kind + " to", Max: values.MailsPerAddress, Window: time.Hour}, local+"@"+domain)
}
