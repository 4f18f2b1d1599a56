package console

import (
	"cmp"
	"net/http"
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/core/signin"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/web/entry"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

func (c *console) loginRoutes(routes *ui.Routes) {
	routes.Card(loginPath, c.loginForm, c.login)
	routes.Replace("GET "+loginPath, func(r *ui.Request) error {
		if r.Value("redirect") != "" && r.Value("prompt") != "login" && c.signedInAsAsked(r) {
			return r.Go(consolePage(r))
		}
		return ui.Card{Form: c.loginForm}.Show(r)
	})
	routes.Add("GET "+entry.ConsoleContinue, authz.None, c.handOver)
	routes.Add("POST "+entry.ConsoleContinue, authz.None, ui.Card{Form: c.loginForm, Submit: c.continueSignIn}.Handle)
}

// signedInAsAsked reports whether the browser has a session that the sign-in's tenant and address would accept.
func (c *console) signedInAsAsked(r *ui.Request) bool {
	now, err := c.Authn.Authenticate(r.Ctx, credential(r), r.Actor.Client)
	return err == nil && entry.Expects(r, now.Actor.Email) && cmp.Or(r.Value("tenant"), now.Actor.TenantID) == now.Actor.TenantID
}

// handOver meets a browser that comes from a provider or the portal. Its form starts the sign-in anew on this site, so
// that the Strict cookie comes along to the next page. No other site must have that effect, so it takes a good code.
func (c *console) handOver(r *ui.Request) error {
	good, err := c.SignIn.HasLoginCode(r.Ctx, r.Value("token"), entry.BrowserCookie.Read(r))
	if err != nil {
		return err
	}
	if !good {
		return r.Go(loginAddress(r, "done", r.Value("done"), "reason", reasonLapsed))
	}
	fields := []ui.Field{ui.Hidden("redirect", consolePage(r))}
	for _, name := range []string{"token", "tenant", "email", "done"} {
		fields = append(fields, ui.Hidden(name, r.Value(name)))
	}
	return r.Card(http.StatusOK, ui.Form{Title: loginTitle, Action: entry.ConsoleContinue, Submit: "Continue", Fields: fields, Extra: "send-at-once"})
}

// continueSignIn spends the login code of a provider or a mailed link.
func (c *console) continueSignIn(r *ui.Request) error {
	attempt := signin.Attempt{Channel: session.ChannelConsole, Client: r.Actor.Client}
	live, err := c.SignIn.WithLoginCode(r.Ctx, attempt, r.Value("token"), entry.BrowserCookie.Read(r))
	if fault.HasCode(err, settings.CodeMethodDisabled) && r.Value("done") != "" {
		return r.Go(loginAddress(r, "done", r.Value("done"))) // they did not ask to sign in this way, so it is no error
	}
	// The form that shows a refusal is filled in from the request.
	r.Request().Form.Set("username", r.Value("email"))
	if err = c.steps.Finish(r, live, err); err != nil {
		r.Request().Form.Set("tenant", c.tenantField(r).Value)
	}
	return err
}

// consolePage is the destination for a sign-in that goes by way of the portal or a mailbox.
func consolePage(r *ui.Request) string {
	if page := r.Value("redirect"); entry.InConsole(page) && entry.Portable(page) {
		return page
	}
	return home
}

// tenantCookie spares a tenant's admin typing it again when a session ends. It holds no secret.
var tenantCookie = ui.Cookie{Name: "admin_tenant", Path: "/gui", SameSite: http.SameSiteLaxMode}

// attempt describes a sign-in to the tenant that the form names.
func (c *console) attempt(r *ui.Request) (signin.Attempt, error) {
	tenantID, err := c.Tenants.Resolve(r.Ctx, cmp.Or(strings.TrimSpace(r.Value("tenant")), authz.SystemTenant))
	return signin.Attempt{TenantID: tenantID, Channel: session.ChannelConsole, Client: r.Actor.Client}, err
}

func (c *console) login(r *ui.Request) error {
	return c.signInAs(r, cmp.Or(r.Value("username"), r.Value("email")))
}

func (c *console) signInAs(r *ui.Request, name string) error {
	attempt, err := c.attempt(r)
	if err != nil {
		return err
	}
	live, err := c.SignIn.WithPassword(r.Ctx, attempt, name, r.Value("password"))
	return c.steps.Finish(r, live, fault.Rename(err, "email", "username"))
}

// sameSignIn is the address of another page of the same sign-in.
func sameSignIn(r *ui.Request, path string, pairs ...string) string {
	return ui.Address(path, append(pairs, "tenant", r.Value("tenant"), "email", r.Value("email"), "redirect", r.Value("redirect"))...)
}

func loginAddress(r *ui.Request, pairs ...string) string { return sameSignIn(r, loginPath, pairs...) }

func signInAgain(r *ui.Request) string {
	return ui.Address(loginPath, "tenant", r.Actor.TenantID, "email", r.Actor.Email, "redirect", myAccount, "prompt", "login")
}

func enter(r *ui.Request, live session.Live) error {
	sessionCookie.Set(r, live.Secret, session.ConsoleLifetime)
	if live.Actor.TenantID != authz.SystemTenant {
		tenantCookie.Set(r, live.Actor.TenantID, 90*24*time.Hour)
	} else if tenantCookie.Read(r) != "" {
		tenantCookie.Clear(r)
	}
	return nil
}

func (c *console) logout(r *ui.Request) error {
	if err := c.Sessions.End(r.Ctx, r.Actor, r.Actor.TenantID, r.Actor.SessionID); err != nil {
		return err
	}
	sessionCookie.Clear(r)
	if r.Can(authz.SystemAdmin) {
		return r.Go(loginPath)
	}
	return r.Go(ui.Address(loginPath, "tenant", r.Actor.TenantID))
}
