package mail

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	netmail "net/mail"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"
)

// Envelope is one mail with its sender and recipient. ID becomes the Message-ID, so that a
// receiver can tell a second try from a second mail.
type Envelope struct {
	ID, FromAddress, FromName, To, ToName string
	Date                                  time.Time
	Rendered
}

var errBadAddress = errors.New("cannot be used in a mail")

// WriteEML writes the mail as a file that mail programs open.
func WriteEML(w io.Writer, envelope Envelope) error {
	message, err := composeMessage(envelope)
	if err != nil {
		return err
	}
	_, err = message.WriteTo(w)
	return err
}

func composeMessage(e Envelope) (*gomail.Msg, error) {
	message := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	if err := message.From(headerAddress(e.FromName, e.FromAddress)); err != nil {
		return nil, fmt.Errorf("the sender %q %w", e.FromAddress, errBadAddress)
	}
	if err := message.To(headerAddress(e.ToName, e.To)); err != nil {
		return nil, fmt.Errorf("the recipient %q %w", e.To, errBadAddress)
	}
	if e.Date.IsZero() {
		e.Date = time.Now()
	}
	message.SetDateWithValue(e.Date)
	message.SetMessageIDWithValue(cmp.Or(e.ID, rand.Text()) + "@" + e.FromAddress[strings.LastIndex(e.FromAddress, "@")+1:])
	message.SetGenHeader("Auto-Submitted", "auto-generated")
	message.Subject(headerLine(e.Subject))
	message.SetBodyString(gomail.TypeTextPlain, e.Text)
	message.AddAlternativeString(gomail.TypeTextHTML, e.HTML)
	return message, nil
}

func headerAddress(name, address string) string {
	return (&netmail.Address{Name: headerLine(name), Address: address}).String()
}
