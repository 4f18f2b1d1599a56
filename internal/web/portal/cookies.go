package portal

import (
	"net/http"
	"net/url"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/authn"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

var (
	sessionCookie = lax(session.PortalCookie, "/")
	pendingCookie = lax("gatehouse_pending", "/public")
	// tenantCookie names the tenant that the browser last signed in to. It opens nothing.
	tenantCookie = lax("gatehouse_tenant", "/")
)

func lax(name, path string) ui.Cookie {
	return ui.Cookie{Name: name, Path: path, SameSite: http.SameSiteLaxMode}
}

func siteCookie(clientID string) ui.Cookie { return lax("gatehouse_site_"+clientID, "/") }

// credential is the portal's cookie.
func credential(r *ui.Request) authn.Credential {
	return authn.Presented(sessionCookie.Read(r), authn.PortalCookie)
}

// isRefusal tells a session that is not accepted from a failure to find out. One that is bound to an
// application is also refused when its account loses that application's role.
func isRefusal(err error) bool {
	return fault.Is(err, fault.Unauthenticated) || fault.HasCode(err, authz.CodeRoleRequired)
}

// browser is who is signed in to the portal. If nobody is, refusal says why.
type browser struct {
	session.Live
	refusal error
}

func (b browser) signedIn() bool { return b.refusal == nil }

// current returns the session of the portal's cookie.
func (p *portal) current(r *ui.Request) (browser, error) {
	result, err := p.Authn.Authenticate(r.Ctx, credential(r), r.Actor.Client)
	if isRefusal(err) {
		return browser{refusal: err}, nil
	}
	return browser{Live: result.Live, refusal: err}, err
}

// enter sets the cookie of a new session, in place of any that the browser had.
func (p *portal) enter(r *ui.Request, opened session.Live) error {
	value, err := p.Sessions.SignCookie(opened)
	if err != nil {
		return err
	}
	sessionCookie.Set(r, value, p.Settings.Current().CookieLifetime)
	rememberTenant(r, opened.Actor.TenantID)
	return nil
}

func rememberTenant(r *ui.Request, tenantID string) {
	if tenantID != "" {
		tenantCookie.Set(r, url.QueryEscape(tenantID), 365*24*time.Hour)
	}
}
