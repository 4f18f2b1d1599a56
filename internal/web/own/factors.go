package own

import (
	"encoding/base64"
	"html/template"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/factor"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

func (p Pages) factorRoutes(routes *ui.Routes) {
	confirmed := func(path string, form ui.Form, submit func(r *ui.Request, currentPassword string) (ui.Outcome, error)) {
		Confirmed{Form: form}.Mount(routes, p.Base+path, submit)
	}
	confirmed("/totp", ui.Form{Title: "Add an authenticator app", Intro: "You will need the app's code, too, each time that you sign in. It replaces any app that you have now.", Submit: "Continue"}, p.beginTOTP)
	routes.Add("POST "+p.Base+"/totp/confirm", authz.None, ui.Dialog{Form: p.enrolmentAgain, Submit: p.confirmTOTP}.Handle)
	confirmed("/totp/remove", ui.Form{Title: "Remove the authenticator app?", Intro: "Its codes will no longer work. This cannot be undone.", Submit: "Remove", Danger: true},
		func(r *ui.Request, password string) (ui.Outcome, error) {
			return p.factorChanged(r, "Authenticator app removed.", p.Factors.RemoveTOTP(r.Ctx, r.Actor, password))
		})
	confirmed("/recovery-codes", ui.Form{Title: "Make new recovery codes?", Intro: "The old ones will no longer work. This cannot be undone.", Submit: "Make codes"},
		func(r *ui.Request, password string) (ui.Outcome, error) {
			codes, err := p.Factors.NewRecoveryCodes(r.Ctx, r.Actor, password)
			return p.showRecovery(r, codes, err)
		})
	for word, on := range map[string]bool{"on": true, "off": false} {
		// byMail is the switch of something that, once on, relies on mail.
		byMail := func(name, intro string) Confirmed {
			dialog := Confirmed{Form: ui.Form{Title: "Turn " + name + " " + word + "?", Intro: intro, Submit: "Turn " + word}}
			if on {
				dialog.Warning = func(r *ui.Request) (string, error) { return p.MailWarning(r, r.Actor.TenantID) }
			}
			return dialog
		}
		byMail("mailed codes", mailedCodesIntros[on]).Mount(routes, p.Base+"/mailed-codes/"+word,
			func(r *ui.Request, password string) (ui.Outcome, error) {
				codes, err := p.Factors.SetMailedCodes(r.Ctx, r.Actor, on, password)
				return p.showRecovery(r, codes, err)
			})
		confirmed("/passkey-step/"+word, ui.Form{Title: "Turn the passkey step " + word + "?", Intro: passkeyStepHelp, Submit: "Turn " + word},
			func(r *ui.Request, password string) (ui.Outcome, error) {
				codes, err := p.Factors.SetPasskeyStep(r.Ctx, r.Actor, on, password)
				return p.showRecovery(r, codes, err)
			})
		if p.MagicLink {
			byMail("the magic link", magicLinkHelp).Mount(routes, p.Base+"/magic-link/"+word,
				func(r *ui.Request, password string) (ui.Outcome, error) {
					return ui.Outcome{Message: "Magic link turned " + word + "."}, p.Factors.SetMagicLink(r.Ctx, r.Actor, on, password)
				})
		}
	}
}

const (
	mailedCodesHelp = "A code by mail after your password."
	passkeyStepHelp = "A passkey after your password. Programs that sign in by API need another factor, or a recovery code."
	magicLinkHelp   = "A mailed link in place of your password."
)

var mailedCodesIntros = map[bool]string{
	false: mailedCodesHelp,
	true: mailedCodesHelp + " It cannot follow a password reset, a mailed link or a provider: those then take a recovery code, " +
		"unless you also have an authenticator app or a passkey.",
}

// OnOff is the cell of a switch.
func OnOff(on bool) ui.Cell {
	if on {
		return ui.Status("On", "success")
	}
	return ui.Status("Off", "secondary")
}

func (p Pages) factorsSection(r *ui.Request, me account.Account) (ui.Section, error) {
	has, err := p.Factors.Summarize(r.Ctx, r.Actor, me.TenantID, me.ID)
	table := ui.Table{Columns: []string{"Method", "State"}}
	add := func(name, help string, state ui.Cell, actions ...ui.Action) {
		for i := range actions {
			actions[i].About = name
		}
		table.Rows = append(table.Rows, ui.Row{Cells: []ui.Cell{{Text: name, Sub: help}, state}, Actions: actions})
	}
	toggle := func(path string, on bool) ui.Action {
		if on {
			return ui.Opens("Turn off", p.Base+path+"/off")
		}
		return ui.Opens("Turn on", p.Base+path+"/on")
	}
	app := []ui.Action{ui.Opens("Set up", p.Base+"/totp")}
	if has.TOTP {
		app = []ui.Action{ui.Opens("Replace", p.Base+"/totp"), ui.Opens("Remove", p.Base+"/totp/remove").Risky()}
	}
	add("Authenticator app", "A code from an app on your phone.", OnOff(has.TOTP), app...)
	add("Mailed codes", mailedCodesHelp, OnOff(has.MailedCodes), toggle("/mailed-codes", has.MailedCodes))
	if len(has.Passkeys) > 0 {
		add("Passkey step", passkeyStepHelp, OnOff(has.PasskeyStep), toggle("/passkey-step", has.PasskeyStep))
	}
	if has.Protected() {
		add("Recovery codes", "For when you have lost the others. Each works once.", ui.Cell{Text: ui.Number(has.RecoveryCodes) + " left"},
			ui.Opens("Make new codes", p.Base+"/recovery-codes"))
	}
	if p.MagicLink {
		add("Magic link", magicLinkHelp, OnOff(has.MagicLink), toggle("/magic-link", has.MagicLink))
	}
	section := ui.Section{Title: "Two-step sign-in", Intro: "With a second factor, your password alone is not enough to get in.", Table: &table}
	if has.Required {
		section.Intro = "Your organisation requires a second factor."
	} else if has.Protected() && !has.TwoStep() {
		section.Intro = "You have a passkey, but your other ways in still work without it. Turn on the passkey step to be asked for it every time."
	}
	return section, err
}

// CodeField asks for a one-time code.
func CodeField() ui.Field {
	return ui.Field{Name: "code", Label: "Code", Required: true, Digits: true, Autocomplete: "one-time-code"}
}

// EnrolmentForm shows an authenticator's secret, and asks for its first code.
func EnrolmentForm(e factor.Enrolment) ui.Form {
	return ui.Form{
		Title: "Set up your authenticator app", Intro: "Scan this with the app, or type the key. Then enter the code that it shows.", Submit: "Confirm",
		Picture: template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(e.QRCode)), //nolint:gosec // a picture that the server drew
		Facts:   []ui.Fact{{Label: "Key", Cell: ui.Cell{Text: e.Secret, Code: true, Copy: true}}},
		Fields:  []ui.Field{ui.Hidden("enrolment", e.Token), CodeField()},
	}
}

// RecoveryForm shows recovery codes this once.
func RecoveryForm(codes []string) ui.Form {
	return ui.Form{
		Title: "Your recovery codes", Once: true, Note: "Keep them somewhere safe. Each signs you in once, and they are never shown again.",
		Facts: []ui.Fact{{Label: "Codes", Cell: ui.Cell{Text: strings.Join(codes, "\n"), Block: true, Copy: true}}},
	}
}

func (p Pages) showRecovery(r *ui.Request, codes []string, err error) (ui.Outcome, error) {
	outcome, err := p.factorChanged(r, "Saved.", err)
	if err != nil || len(codes) == 0 {
		return outcome, err
	}
	form := RecoveryForm(codes)
	form.Intro = outcome.Message
	return ui.Outcome{Next: &form}, nil
}

func (p Pages) enrolmentForm(e factor.Enrolment, err error) (ui.Form, error) {
	form := EnrolmentForm(e)
	form.Action = p.Base + "/totp/confirm"
	return form, err
}

func (p Pages) beginTOTP(r *ui.Request, currentPassword string) (ui.Outcome, error) {
	form, err := p.enrolmentForm(p.Factors.BeginTOTP(r.Ctx, r.Actor, currentPassword))
	return ui.Outcome{Next: &form}, err
}

func (p Pages) enrolmentAgain(r *ui.Request) (ui.Form, error) {
	return p.enrolmentForm(p.Factors.Enrolment(r.Ctx, r.Actor, r.Value("enrolment")))
}

func (p Pages) confirmTOTP(r *ui.Request) (ui.Outcome, error) {
	codes, err := p.Factors.ConfirmTOTP(r.Ctx, r.Actor, r.Value("enrolment"), r.Value("code"))
	return p.showRecovery(r, codes, err)
}

// CheckOrigin refuses a passkey ceremony from an address at which browsers would refuse it with less to say.
func CheckOrigin(r *ui.Request) error {
	if origin := r.Request().Header.Get("Origin"); origin != "" && origin != r.Site.PublicURL {
		return fault.New(fault.Conflict, "passkeys work only at %s, the server's PUBLIC_URL, and this page is at %.200s", r.Site.PublicURL, origin)
	}
	return nil
}
