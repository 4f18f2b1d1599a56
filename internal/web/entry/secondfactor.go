package entry

import (
	"net/http"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/signin"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/web/own"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

// verifyForm asks for what the account has, and says what to do if that is not at hand.
func (s Steps) verifyForm(r *ui.Request) (ui.Form, error) {
	pending, err := s.pending(r)
	form := ui.Form{Title: "One more step", Intro: "You are signing in as " + pending.Email() + ".", Note: newPasswordNote(pending)}
	digits := pending.TOTP || pending.MailedCode
	switch {
	case pending.RecoveryCode && (!digits || r.On("recovery")):
		code := own.CodeField()
		code.Digits, code.Autocomplete, code.Help = false, "", "You got ten when you set up your second factor. Each works once."
		form.Submit, form.Fields = "Verify", append(s.stepFields(r), ui.Hidden("recovery", r.Value("recovery")), code)
		if pending.Passkey && !digits {
			form.Intro += " Use your passkey, or enter a recovery code."
		} else {
			form.Intro += " Enter a recovery code."
		}
		if digits {
			form.Links = []ui.Action{{Label: "Use a six-digit code", URL: s.stepAddress(r, signin.StepVerify)}}
		}
	case digits:
		codes := pending.Challenge
		codes.RecoveryCode = false
		form.Intro += " Enter " + signin.DescribeCodes(codes) + "."
		form.Submit, form.Fields = "Verify", append(s.stepFields(r), own.CodeField())
		if pending.RecoveryCode {
			form.Links = []ui.Action{{Label: "Use a recovery code", URL: s.stepAddress(r, signin.StepVerify, "recovery", "true")}}
		}
	case pending.Passkey:
		form.Intro += " Use your passkey."
	}
	if pending.Passkey {
		button := s.passkeyStepButton(r)
		button.Primary = form.Submit == ""
		form.Links = append(form.Links, button)
	}
	if !digits || r.On("recovery") {
		form.Note = strings.TrimSpace(wayOut(pending) + " " + form.Note)
	}
	form.Links = append(form.Links, s.startAgain(r))
	return form, err
}

// wayOut is for someone who may have none of what is asked.
func wayOut(pending signin.Pending) string {
	helper := "ask an admin to reset your second factor"
	if pending.Passkey && !pending.TOTP && !pending.MailedCode && !pending.MailedCodeBarred {
		helper = "ask an admin to remove your passkey"
	}
	if pending.TenantID == authz.SystemTenant {
		helper += ", or run “gatehouse admin reset” on the server"
	}
	switch {
	case !pending.MailedCodeBarred || pending.TOTP:
		return "If you cannot, " + helper + "."
	case pending.ByPassword():
		return "A mailed code will not do this time: your password was set by a mailed link, and one mailbox cannot be both factors. " +
			"If you have nothing else, " + helper + "."
	}
	return "A mailed code will not do after a mailed link or a provider, since one mailbox would then be both factors. " +
		"Start again with your password, or " + helper + "."
}

func (s Steps) verify(r *ui.Request) error {
	pending, err := s.pending(r)
	if err != nil {
		return err
	}
	live, err := s.SignIn.Verify(r.Ctx, pending, r.Value("code"))
	return s.Finish(r, live, fault.Rename(err, "otp", "code"))
}

func (s Steps) enrolForm(r *ui.Request) (ui.Form, error) {
	pending, err := s.pending(r)
	if err != nil {
		return ui.Form{}, err
	}
	enrolment, err := s.SignIn.Enrolment(r.Ctx, pending, r.Value("enrolment"))
	form := own.EnrolmentForm(enrolment)
	form.Note, form.Footer = newPasswordNote(pending), []ui.Action{s.startAgain(r)}
	form.Intro, form.Fields = "Your organisation requires a second factor for "+pending.Email()+". "+form.Intro, append(form.Fields, s.stepFields(r)...)
	return form, err
}

func (s Steps) enrol(r *ui.Request) error {
	pending, err := s.pending(r)
	if err != nil {
		return err
	}
	live, recovery, err := s.SignIn.Enrol(r.Ctx, pending, r.Value("enrolment"), r.Value("code"))
	if err != nil || len(recovery) == 0 {
		return s.Finish(r, live, err)
	}
	if _, err := s.enter(r, live); err != nil {
		return err
	}
	s.keptCodes().Set(r, s.Factors.SealRecoveryCodes(live.Actor, recovery), signin.PendingLifetime)
	return s.showRecoveryCodes(r, recovery)
}

// keptCodes holds new recovery codes, sealed for the session, until their owner goes on.
func (s Steps) keptCodes() ui.Cookie {
	cookie := s.Pending
	cookie.Name += "_codes"
	return cookie
}

func (s Steps) showRecoveryCodes(r *ui.Request, codes []string) error {
	form := own.RecoveryForm(codes)
	form.Links = []ui.Action{{Label: "Continue", URL: s.stepAddress(r, signin.StepEnrol, "saved", "true"), Primary: true}}
	r.CardState = ui.CardState{Address: s.stepAddress(r, signin.StepEnrol)}
	return r.Card(http.StatusOK, form)
}
