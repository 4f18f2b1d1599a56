package harness

import (
	"bytes"
	"encoding/base64"
	"errors"
	"html"
	"io"
	"mime"
	"mime/multipart"
	"mime/quotedprintable"
	"net/http"
	"net/mail"
	"net/textproto"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Mail is a message, decoded as a mail program would.
type Mail struct {
	Header              mail.Header
	From, To            mail.Address
	Subject, Text, HTML string

	t  testing.TB
	id string
}

func parseMail(t testing.TB, id string, raw []byte) Mail {
	t.Helper()
	message, err := mail.ReadMessage(bytes.NewReader(raw))
	require.NoError(t, err, "%s", raw)
	only := func(header string) mail.Address {
		addresses, err := message.Header.AddressList(header)
		require.NoError(t, err, "%s", raw)
		require.Len(t, addresses, 1, "%s", raw)
		return *addresses[0]
	}
	m := Mail{Header: message.Header, From: only("From"), To: only("To"), t: t, id: id}
	m.Subject, err = new(mime.WordDecoder).DecodeHeader(message.Header.Get("Subject"))
	require.NoError(t, errors.Join(err, m.read(textproto.MIMEHeader(message.Header), message.Body)), "%s", raw)
	return m
}

func (m *Mail) read(header textproto.MIMEHeader, body io.Reader) error {
	kind, parameters, err := mime.ParseMediaType(header.Get("Content-Type"))
	if err != nil {
		return err
	}
	if strings.HasPrefix(kind, "multipart/") {
		return m.readParts(multipart.NewReader(body, parameters["boundary"]))
	}
	switch header.Get("Content-Transfer-Encoding") {
	case "quoted-printable":
		body = quotedprintable.NewReader(body)
	case "base64":
		body = base64.NewDecoder(base64.StdEncoding, body)
	}
	content, err := io.ReadAll(body)
	if kind == "text/html" {
		m.HTML = string(content)
	} else {
		m.Text = string(content)
	}
	return err
}

func (m *Mail) readParts(parts *multipart.Reader) error {
	for {
		part, err := parts.NextRawPart()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = m.read(part.Header, part)
		}
		if err != nil {
			return err
		}
	}
}

var (
	anchor    = regexp.MustCompile(`href="([^"]+)"`)
	sixDigits = regexp.MustCompile(`(?:^|\s)(\d{6})(?:[\s.]|$)`)
)

// Link returns the first link whose address holds this text, such as "vt=" or "/public/not-me".
func (m Mail) Link(text string) Link {
	m.t.Helper()
	for _, match := range anchor.FindAllStringSubmatch(m.HTML, -1) {
		if address := html.UnescapeString(match[1]); strings.Contains(address, text) {
			parsed, err := url.Parse(address)
			require.NoError(m.t, err)
			return Link{parsed}
		}
	}
	m.t.Fatalf("want a link with %q in %q:\n%s", text, m.Subject, m.Text)
	return Link{}
}

// Code returns the six digits that the text must show.
func (m Mail) Code() string {
	m.t.Helper()
	match := sixDigits.FindStringSubmatch(m.Text)
	require.NotNil(m.t, match, "no code in %q:\n%s", m.Subject, m.Text)
	return match[1]
}

// Link is a mailed link.
type Link struct{ *url.URL }

// Body is what an application's page sends to the JSON API for this link.
func (l Link) Body() J {
	query := l.Query()
	return J{"tenantId": query.Get("tenant"), "email": query.Get("email"), "token": query.Get("vt") + query.Get("ft") + query.Get("it")}
}

// Submit opens a link's page and, if that succeeds, sends its hidden fields along with these.
func (v Visitor) Submit(link Link, fields Form) *Reply {
	page := v.Get(link.RequestURI())
	if page.Status/100 != 2 {
		return page
	}
	form := Form{}
	for _, hidden := range hiddenInput.FindAllString(page.Body, -1) {
		name := inputName.FindStringSubmatch(hidden)[1]
		form[name] = page.Field(name)
	}
	for name, value := range fields {
		form[name] = value
	}
	return v.Post(link.Path, form)
}

var (
	hiddenInput = regexp.MustCompile(`<input[^>]*type="hidden"[^>]*>`)
	inputName   = regexp.MustCompile(`\sname="([^"]+)"`)
)

// Inbox is the mail of one address. It remembers what Next has returned.
type Inbox struct {
	t       testing.TB
	address string
	source  func() map[string][]byte
	seen    map[string]bool
}

// Inbox reads an address's mail from DATA_DIR/outbox, where it lands when no mail server is set.
// On a shared server the address must be the test's own.
func (s *Server) Inbox(address string) *Inbox {
	files := map[string][]byte{}
	return &Inbox{t: s.t, address: address, seen: map[string]bool{}, source: func() map[string][]byte {
		names, err := filepath.Glob(filepath.Join(s.DataDir(), "outbox", "*.eml"))
		require.NoError(s.t, err)
		for _, name := range names {
			if len(files[name]) == 0 {
				files[name], err = os.ReadFile(filepath.Clean(name))
				require.NoError(s.t, err)
			}
		}
		return files
	}}
}

// All returns the mail that has arrived, in no order.
func (in *Inbox) All() (all []Mail) {
	in.t.Helper()
	for id, raw := range in.source() {
		if header, _, _ := bytes.Cut(raw, []byte("\r\n\r\n")); bytes.Contains(bytes.ToLower(header), []byte(strings.ToLower(in.address))) {
			if m := parseMail(in.t, id, raw); strings.EqualFold(m.To.Address, in.address) {
				all = append(all, m)
			}
		}
	}
	return all
}

// Next waits for a mail that it has not returned before, and whose subject or HTML holds this
// text, in any letter case.
func (in *Inbox) Next(text string) (found Mail) {
	in.t.Helper()
	Eventually(in.t, "a mail to "+in.address+" with "+text, func() bool {
		for _, m := range in.All() {
			if !in.seen[m.id] && strings.Contains(strings.ToLower(m.Subject+m.HTML), strings.ToLower(text)) {
				found, in.seen[m.id] = m, true
				return true
			}
		}
		return false
	})
	return found
}

// Link waits for a new mail with a link that holds this text, and returns the link.
func (in *Inbox) Link(text string) Link {
	in.t.Helper()
	return in.Next(text).Link(text)
}

// Code waits for a new sign-in code.
func (in *Inbox) Code() string {
	in.t.Helper()
	return in.Next("code").Code()
}

// SentMail causes a mail, and returns the id of one that has left the tenant's outbox.
func (t Tenant) SentMail() string {
	t.server.t.Helper()
	t.Post("invitations", J{"email": t.Newcomer().Email}).Is(http.StatusCreated)
	var ids []string
	Eventually(t.server.t, "a mail to leave", func() bool {
		ids = t.Get("email/outbox?status=sent").Pluck("id")
		return len(ids) > 0
	})
	return ids[0]
}
