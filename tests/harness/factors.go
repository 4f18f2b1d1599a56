package harness

import (
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"
	"github.com/stretchr/testify/require"
)

// PendingCookie holds a sign-in to the console that awaits its second factor.
const PendingCookie = "admin_pending"

const totpStep = 30 * time.Second

var (
	totpKey      = regexp.MustCompile(`<code>([A-Z2-7]{32})</code>`)
	recoveryList = regexp.MustCompile(`<pre[^>]*>((?:\w{4}-\w{4}-\w{4}\s*)+)</pre>`)
)

// Authenticator is an app that has read a set-up form. It dates its codes from that moment, so that
// they hold however the test falls across the 30-second steps.
type Authenticator struct {
	Secret string
	// Recovery holds the codes that came with it, once it is confirmed.
	Recovery []string

	t         testing.TB
	enrolment string
	read      time.Time
}

// Authenticator reads the key that a set-up form must show.
func (r *Reply) Authenticator() Authenticator {
	r.t.Helper()
	match := totpKey.FindStringSubmatch(r.Is(http.StatusOK).Body)
	require.NotNil(r.t, match, "no key: %s", r)
	return Authenticator{Secret: match[1], t: r.t, enrolment: r.Field("enrolment"), read: time.Now()}
}

// RecoveryCodes returns the codes that a reply must show.
func (r *Reply) RecoveryCodes() []string {
	r.t.Helper()
	match := recoveryList.FindStringSubmatch(r.Is(http.StatusOK).Body)
	require.NotNil(r.t, match, "no recovery codes: %s", r)
	return strings.Fields(match[1])
}

// Code returns the code of so many steps after the set-up. Step 0 confirms the app, which leaves
// step 1 as the only code that signs in without a wait.
func (a Authenticator) Code(step int) string {
	code, err := totp.GenerateCode(a.Secret, a.read.Add(time.Duration(step)*totpStep))
	require.NoError(a.t, err)
	return code
}

// Wrong returns a code that the app shows at no time near the set-up.
func (a Authenticator) Wrong() string {
	var near []string
	for step := -2; step < 10; step++ {
		near = append(near, a.Code(step))
	}
	for step := -10; ; step-- {
		if code := a.Code(step); !slices.Contains(near, code) {
			return code
		}
	}
}

// Confirmation is the set-up form, filled in with a code.
func (a Authenticator) Confirmation(code string) Form {
	return Form{"enrolment": a.enrolment, "code": code}
}

// Own submits a dialog of My account, such as "magic-link/on".
func (c Console) Own(path string, form Form) *Reply {
	return c.HTMX().Post("/gui/my-account/"+path, form)
}

// AddAuthenticator sets up and confirms an app, as the account's first factor.
func (c Console) AddAuthenticator() Authenticator {
	c.client.server.t.Helper()
	app := c.Own("totp", nil).Authenticator()
	app.Recovery = c.Own("totp/confirm", app.Confirmation(app.Code(0))).RecoveryCodes()
	return app
}

// AskForLink asks the console to mail a magic link.
func (v Visitor) AskForLink(tenantID, email string) *Reply {
	return v.Post("/gui/magic-link-login", Form{"tenant": tenantID, "email": email})
}

// MagicLink asks for a link to the console, and returns it.
func (p Person) MagicLink() Link {
	p.client.server.t.Helper()
	p.client.server.Visitor().AskForLink(p.client.tenantID, p.Email).Is(http.StatusOK)
	return p.Inbox.Link("/gui/magic-link-login/verify")
}

// TryOTP tries a password together with a second factor.
func (p Person) TryOTP(password, otp string) *Reply {
	return p.Post("authenticate", J{"password": password, "otp": otp, "clientId": ClientID})
}

// Verify gives the console's pending sign-in its second factor.
func (v Visitor) Verify(code string) *Reply { return v.Post("/gui/2fa-verify", Form{"code": code}) }
