package entry

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/social"
	"github.com/gatehouse-id/gatehouse/internal/core/tenant"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

// The console's pages to which the portal sends people.
const (
	ConsoleHome   = "/gui/"
	ConsoleSignIn = "/gui/login"
	// ConsoleContinue spends a login code, with which a provider or a mailed link signs in to the console.
	ConsoleContinue = "/gui/continue"
)

// InConsole reports whether a sign-in's destination is a page of the console.
func InConsole(page string) bool { return strings.HasPrefix(page+"/", ConsoleHome) }

// MaxMailedPage bounds the destination that a mailed link carries.
const MaxMailedPage = 6000

// Portable reports whether a mailed link may lead to a page in any browser. A step of a sign-in may not, since
// whoever asked for the mail would have its reader finish their sign-in.
func Portable(page string) bool {
	address, err := url.Parse(ui.LocalPath(page, ""))
	if err != nil || address.Path == "" || len(page) > MaxMailedPage || address.Query().Has("redirect") {
		return false
	}
	// A browser resolves dot segments in a way of its own, so a path with any cannot be judged here.
	segments := strings.Split(address.Path[1:], "/")
	return !slices.Contains(segments, ".") && !slices.Contains(segments, "..") &&
		!slices.Contains([]string{"auth", "oidc", "public", "login"}, segments[0])
}

// BrowserCookie ties what comes back, from a provider, a site or a mailbox, to the browser that began it.
var BrowserCookie = ui.Cookie{Name: "gatehouse_browser", Path: "/", SameSite: http.SameSiteLaxMode}

// BrowserLifetime is how long that cookie lasts after the latest sign-in began.
const BrowserLifetime = 24 * time.Hour

// BrowserSecret keeps the secret that the browser has, so that a sign-in in one tab does not spoil another's.
func BrowserSecret(r *ui.Request) string {
	if held := BrowserCookie.Read(r); len(held) >= 32 && text.Only(held, "-_") {
		return held
	}
	return secret.New()
}

// MarkBrowser returns the browser's secret, and has it kept for a flow.
func MarkBrowser(r *ui.Request) string {
	held := BrowserSecret(r)
	BrowserCookie.Set(r, held, BrowserLifetime)
	return held
}

// What a mailed link has done, as the parameter "done" tells the page that follows.
const (
	DoneVerified = "verified"
	DoneReset    = "reset"
	DoneAccepted = "accepted"
)

var notices = map[string]string{
	DoneVerified: "Your address is verified.",
	DoneReset:    "Your password is set, and you were signed out everywhere.",
	DoneAccepted: "Your account is ready.",
}

// ReportDone has the card say what the step before it has done.
func ReportDone(r *ui.Request) { r.CardState.Notice = notices[r.Value("done")] }

// Expects reports whether the sign-in is for the account with this address, or for nobody in particular.
func Expects(r *ui.Request, email string) bool {
	return r.Value("email") == "" || text.FoldAddress(r.Value("email")) == text.FoldAddress(email)
}

// Submit is a card's button that posts to an address.
func Submit(label, address string) ui.Action {
	action := ui.Posts(label, address)
	action.Primary = true
	return action
}

// DeadLink is the card of a mailed link that no longer works, with what to do instead.
func DeadLink(r *ui.Request, form ui.Form) error {
	form.Title = "This link no longer works"
	form.Intro = strings.TrimSpace("It is not valid: it has expired, was used, or was replaced by a newer one. " + form.Intro)
	return r.Card(http.StatusBadRequest, form)
}

// ProviderButtons offers the providers of a tenant or an application. Each flow starts with the names and values
// given, by POST or, with no method, by a link.
func (s Steps) ProviderButtons(
	r *ui.Request, method, tenantID, applicationID string, pairs ...string,
) (buttons []ui.Action, err error) {
	offered, err := s.Social.Offered(r.Ctx, tenantID, applicationID)
	for _, config := range offered {
		button := ui.Action{Label: "Continue with " + config.Name, Icon: "box-arrow-in-right", Method: method}
		if config.Provider == social.Google || config.Provider == social.GitHub {
			button.Icon = config.Provider
		}
		button.URL = ui.Address(ui.Path(OAuthPath, config.Provider), pairs...)
		buttons = append(buttons, button)
	}
	return buttons, err
}

// OAuthPath is where the flow with a provider starts, for the portal and the console.
const OAuthPath = "/public/oauth"

// AskToSignOut is the card that confirms a sign-out which did not come from a page of this session.
func AskToSignOut(r *ui.Request, action, email, stay string) ui.Form {
	return ui.Form{
		Title: "Sign out?", Intro: "You are signed in as " + email + ".", Action: action, Submit: "Sign out",
		Fields: []ui.Field{ui.Hidden("_csrf", r.Frame.CSRF)}, Links: []ui.Action{{Label: "Stay signed in", URL: stay}},
	}
}

// NamedTenant returns the tenant whose id, name or domain is in a field.
func (s Steps) NamedTenant(r *ui.Request, field string) (tenant.Tenant, error) {
	typed := r.Value(field)
	if err := text.Required(field, &typed, text.MaxEmail); err != nil {
		return tenant.Tenant{}, err
	}
	id, err := s.Tenants.Resolve(r.Ctx, typed)
	if err != nil {
		return tenant.Tenant{}, err
	}
	found, err := s.Tenants.Public(r.Ctx, id)
	if fault.Is(err, fault.NotFound) {
		err = fault.New(fault.Invalid, "no tenant has this name, domain or id; check the spelling, or ask your admin").On(field)
	}
	return found, err
}
