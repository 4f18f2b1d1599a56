package entry

import (
	"io"
	"net/http"

	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/signin"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/web/own"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

// PasskeyButton starts a sign-in by passkey.
func (s Steps) PasskeyButton(r *ui.Request) ui.Action {
	return ui.Action{Label: "Sign in with a passkey", Icon: "fingerprint", Passkey: true, URL: ui.Address(s.Base+"/passkey-login", s.Carry(r)...)}
}

// passkeyStepButton finishes a pending sign-in with a passkey.
func (s Steps) passkeyStepButton(r *ui.Request) ui.Action {
	button := s.PasskeyButton(r)
	button.URL = ui.Address(s.Base+"/passkey-login", append(s.Carry(r), "step", secondStep, "email", r.Value("email"))...)
	return button
}

const secondStep = "second"

func (s Steps) passkeyOptions(r *ui.Request) ([]byte, error) {
	if r.Value("step") != secondStep {
		return s.SignIn.BeginPasskey(r.Ctx, s.attempt(r))
	}
	pending, err := s.pending(r)
	if err != nil {
		return nil, err
	}
	return s.SignIn.BeginPasskeyStep(r.Ctx, pending)
}

func (s Steps) usePasskey(r *ui.Request, response []byte) (session.Live, error) {
	if r.Value("step") != secondStep {
		return s.SignIn.WithPasskey(r.Ctx, s.attempt(r), response)
	}
	pending, err := s.pending(r)
	if err != nil {
		return session.Live{}, err
	}
	return s.SignIn.VerifyPasskey(r.Ctx, pending, response)
}

func (s Steps) attempt(r *ui.Request) signin.Attempt {
	return signin.Attempt{TenantID: s.Tenant(r), Channel: s.Channel, Client: r.Actor.Client}
}

func (s Steps) beginPasskey(r *ui.Request) error {
	if err := own.CheckOrigin(r); err != nil {
		return err
	}
	options, err := s.passkeyOptions(r)
	if err != nil {
		return err
	}
	return r.JSONBlob(http.StatusOK, options)
}

func (s Steps) finishPasskey(r *ui.Request) error {
	response, err := io.ReadAll(io.LimitReader(r.Request().Body, 64<<10))
	if err != nil {
		return fault.New(fault.Invalid, "the passkey's answer did not arrive whole")
	}
	live, err := s.usePasskey(r, response)
	if err != nil {
		return err
	}
	destination, err := s.enter(r, live)
	if err != nil {
		return err
	}
	return r.JSON(http.StatusOK, map[string]string{"redirect": destination})
}
