// Package entry is the part of signing in that the browsers' entry points share: the second factor, its
// first set-up, a required change of password, and passkeys.
package entry

import (
	"cmp"
	"errors"
	"net/http"
	"slices"

	"github.com/gatehouse-id/gatehouse/internal/core"
	"github.com/gatehouse-id/gatehouse/internal/core/authn"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/signin"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/web/own"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

// Steps serves those steps for one entry point, under Base.
type Steps struct {
	core.Services
	Channel session.Channel
	Base    string
	Pending ui.Cookie
	// Cookie is the credential of the session that the browser has, if any.
	Cookie func(r *ui.Request) authn.Credential
	// Start is the entry point's sign-in page for this request.
	Start func(r *ui.Request) string
	// Enter sets the entry point's cookie.
	Enter func(r *ui.Request, live session.Live) error
	// Home is where a sign-in ends that names no page.
	Home string
	// Carry lists the names and values that every step passes on, such as where to go afterwards.
	Carry func(r *ui.Request) []string
	// Tenant is the only tenant whose passkeys count, or empty for any.
	Tenant func(r *ui.Request) string
}

// Routes adds the steps.
func (s Steps) Routes(routes *ui.Routes) {
	var steps ui.Routes
	steps.Card(s.Base+stepPages[signin.StepVerify], s.verifyForm, s.verify)
	steps.Card(s.Base+stepPages[signin.StepEnrol], s.enrolForm, s.enrol)
	steps.Card(s.Base+stepPages[signin.StepNewPassword], s.newPasswordForm, s.choosePassword)
	for _, step := range steps {
		routes.Add(step.Pattern, step.Power, s.unlessFinished(step.Handler))
	}
	routes.Add("POST "+s.Base+"/passkey-login/begin", authz.None, ui.JSON(s.beginPasskey))
	routes.Add("POST "+s.Base+"/passkey-login/finish", authz.None, ui.JSON(s.finishPasskey))
}

var stepPages = map[signin.Step]string{signin.StepVerify: "/2fa-verify", signin.StepEnrol: "/2fa-enrol", signin.StepNewPassword: "/new-password"}

// SecondFactorNote tells someone why they must sign in again.
const SecondFactorNote = "A second factor is now required of your account. Sign in again, and you will be asked for it."

// StepUp asks a browser for the second factor that its session lacks. It reports false, and writes nothing,
// if the person must sign in again instead.
func (s Steps) StepUp(r *ui.Request) (bool, error) {
	err := s.SignIn.StepUp(r.Ctx, s.Cookie(r), s.Pending.Read(r), r.Actor.Client)
	if fault.HasCode(err, signin.CodeStartAgain) {
		return false, nil
	}
	r.Frame.Home = s.Start(r)
	return true, s.Finish(r, session.Live{}, err)
}

// SignOut ends the browser's session, if it has one, whether or not the policy accepts it.
func (s Steps) SignOut(r *ui.Request) error {
	if err := s.Authn.SignOut(r.Ctx, s.Cookie(r), r.Actor.Client); !fault.Is(err, fault.Unauthenticated) {
		return err
	}
	return nil
}

// Finish takes the result of a first factor to the next step, or in.
func (s Steps) Finish(r *ui.Request, live session.Live, err error) error {
	if pending, ok := errors.AsType[*signin.PendingError](err); ok {
		s.Pending.Set(r, pending.Token, signin.PendingLifetime)
		// If someone is signed in already, the step must know that it is not for them.
		r.Request().Form.Del("email")
		if _, err := s.Authn.Authenticate(r.Ctx, s.Cookie(r), r.Actor.Client); err == nil {
			r.Request().Form.Set("email", pending.Email)
		}
		return r.Go(s.stepAddress(r, pending.Step, "done", r.Value("done")))
	}
	if err != nil {
		return err
	}
	destination, err := s.enter(r, live)
	if err != nil {
		return err
	}
	return r.Go(destination)
}

func (s Steps) enter(r *ui.Request, live session.Live) (string, error) {
	if s.Pending.Read(r) != "" {
		s.Pending.Clear(r)
	}
	// The new cookie overwrites any that the browser had, whose session must not stay open behind it.
	earlier, err := s.Authn.SessionOf(r.Ctx, s.Cookie(r), r.Actor.Client)
	if err == nil {
		err = s.Sessions.Replace(r.Ctx, earlier, live)
	}
	if err != nil && !fault.Is(err, fault.Unauthenticated) {
		return "", err
	}
	device, err := s.SignIn.DeviceCookie(r.Ctx, live)
	if err != nil {
		return "", err
	}
	own.SetDeviceCookie(r, device)
	return s.Destination(r), s.Enter(r, live)
}

// Destination is the page on which the sign-in ends.
func (s Steps) Destination(r *ui.Request) string { return ui.LocalPath(r.Value("redirect"), s.Home) }

func (s Steps) stepAddress(r *ui.Request, step signin.Step, pairs ...string) string {
	return ui.Address(s.Base+stepPages[step], slices.Concat(s.Carry(r), []string{"email", r.Value("email")}, pairs)...)
}

// stepFields is Hidden for a step, which also knows whose sign-in it is.
func (s Steps) stepFields(r *ui.Request) []ui.Field {
	return append(s.Hidden(r), ui.Hidden("email", r.Value("email")))
}

// unlessFinished takes someone on who comes back to a step of a sign-in that has ended well: by a second tap, a
// reload, Back or another tab.
func (s Steps) unlessFinished(step ui.Handler) ui.Handler {
	return func(r *ui.Request) error {
		if s.Pending.Read(r) != "" {
			return step(r)
		}
		now, err := s.Authn.Authenticate(r.Ctx, s.Cookie(r), r.Actor.Client)
		if fault.Is(err, fault.Internal) {
			return err
		}
		if err != nil || cmp.Or(s.Tenant(r), now.Actor.TenantID) != now.Actor.TenantID || !Expects(r, now.Actor.Email) {
			return step(r)
		}
		if codes := s.Factors.OpenRecoveryCodes(now.Actor, s.keptCodes().Read(r)); len(codes) > 0 {
			if !r.On("saved") {
				return s.showRecoveryCodes(r, codes)
			}
			s.keptCodes().Clear(r)
		}
		return r.Go(s.Destination(r))
	}
}

// Hidden is Carry as the fields of a form.
func (s Steps) Hidden(r *ui.Request) (fields []ui.Field) {
	pairs := s.Carry(r)
	for i := 0; i+1 < len(pairs); i += 2 {
		fields = append(fields, ui.Hidden(pairs[i], pairs[i+1]))
	}
	return fields
}

func (s Steps) pending(r *ui.Request) (signin.Pending, error) {
	r.Frame.Home = s.Start(r)
	ReportDone(r)
	pending, err := s.SignIn.Resume(r.Ctx, s.Pending.Read(r), s.Channel, r.Actor.Client)
	otherTenant := r.Value("tenant") != "" && cmp.Or(s.Tenant(r), pending.TenantID) != pending.TenantID
	if err == nil && (otherTenant || !Expects(r, pending.Email())) {
		return pending, fault.New(fault.Unauthenticated, "another sign-in has begun in this browser since; start again").Coded(signin.CodeStartAgain)
	}
	if err == nil {
		// The step's form and "Start again" then name the person.
		r.Request().Form.Set("tenant", pending.TenantID)
		r.Request().Form.Set("email", pending.Email())
		if r.Request().Method == http.MethodGet {
			r.CardState.Address = r.Request().URL.EscapedPath() + "?" + r.Request().Form.Encode() // and so does a reload
		}
	}
	return pending, err
}

func (s Steps) startAgain(r *ui.Request) ui.Action {
	return ui.Action{Label: "Start again", URL: s.Start(r)}
}
