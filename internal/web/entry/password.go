package entry

import (
	"github.com/gatehouse-id/gatehouse/internal/core/signin"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

func (s Steps) newPasswordForm(r *ui.Request) (ui.Form, error) {
	pending, err := s.pending(r)
	if err != nil {
		return ui.Form{}, err
	}
	// Back leads here from the step that follows.
	if pending.Step != signin.StepNewPassword {
		return ui.Form{Title: "One more step", Intro: "Your sign-in is not finished yet.", Note: newPasswordNote(pending), Links: []ui.Action{
			{Label: "Continue", URL: s.stepAddress(r, pending.Step), Primary: true}, s.startAgain(r),
		}}, nil
	}
	return ui.Form{
		Title: "Choose a new password", Submit: "Continue",
		Intro:  "The password with which you signed in as " + pending.Email() + " must be replaced by one that only you know.",
		Fields: append(s.stepFields(r), ui.NewPassword("password", "New password", true)), Footer: []ui.Action{s.startAgain(r)},
	}, nil
}

func (s Steps) choosePassword(r *ui.Request) error {
	pending, err := s.pending(r)
	if err != nil {
		return err
	}
	live, err := s.SignIn.ChoosePassword(r.Ctx, pending, r.Value("password"))
	return s.Finish(r, live, err)
}

func newPasswordNote(pending signin.Pending) string {
	if pending.HasNewPassword() {
		return "Your new password is saved when you finish signing in."
	}
	return ""
}
