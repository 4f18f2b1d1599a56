// Package own is the page on which people manage their own account, whichever entry point it is behind.
package own

import (
	"github.com/gatehouse-id/gatehouse/internal/core"
	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

// Pages serves the page's dialogs under Base.
type Pages struct {
	core.Services
	Base string
	// MagicLink offers the switch for the console's mailed link.
	MagicLink bool
	// SignInAgain is the address of a sign-in that comes back to the page.
	SignInAgain func(r *ui.Request) string
}

// Routes adds the dialogs.
func (p Pages) Routes(routes *ui.Routes) {
	routes.Edit(p.Base+"/profile", authz.None, p.profileForm, p.saveProfile)
	p.MailDialog(routes, p.Base+"/email", authz.None, emailForm, p.changeEmail)
	routes.Dialog(p.Base+"/password", authz.None, p.passwordForm, p.changePassword)
	routes.Act("POST "+p.Base+"/email/cancel", authz.None, p.cancelEmailChange)
	routes.Act("POST "+p.Base+"/sessions/{id}/end", authz.None, p.endSession)
	routes.Dialog(p.Base+"/sessions/end-others", authz.None, endOthersForm, func(r *ui.Request) (ui.Outcome, error) {
		return ui.Outcome{Message: "Signed out everywhere else.", Event: "sessionListRefresh"}, p.Sessions.EndOthers(r.Ctx, r.Actor)
	})
	p.factorRoutes(routes)
	p.passkeyRoutes(routes)
}

// Show answers with the page, and any sections that the entry point adds.
func (p Pages) Show(r *ui.Request, title string, more ...ui.Section) error {
	me, err := p.Me(r)
	if err != nil {
		return err
	}
	var sections []ui.Section
	for _, build := range []func(*ui.Request, account.Account) (ui.Section, error){p.profileSection, p.factorsSection, p.passkeysSection, p.sessionsSection} {
		section, err := build(r, me)
		if err != nil {
			return err
		}
		sections = append(sections, section)
	}
	page := ui.Page{Title: title, Intro: "Your details, and how you sign in."}
	if !r.Actor.IsRecent(r.Site.Now()) || r.Actor.ApplicationID != "" {
		page.Actions = []ui.Action{{Label: "Sign in again", Icon: "box-arrow-in-right", URL: p.SignInAgain(r)}}
	}
	return r.Details(page, append(sections, more...)...)
}

// Me returns the actor's account.
func (p Pages) Me(r *ui.Request) (account.Account, error) {
	return p.Accounts.Get(r.Ctx, r.Actor, r.Actor.TenantID, r.Actor.AccountID)
}

// Confirmation asks for the current password when the account is the actor's own, and the session
// alone does not confirm a change.
func Confirmation(r *ui.Request, accountID string) []ui.Field {
	const withoutPassword = " If you have no password, choose “Sign in again” under My account, and use a mailed link or a passkey."
	var help string
	switch actor := r.Actor; {
	case accountID != actor.AccountID:
		return nil
	case actor.ApplicationID != "":
		help = "You are signed in to one application only." + withoutPassword
	case actor.AuthTime.IsZero():
		help = "Your provider did not say that it asked who you are." + withoutPassword
	case !actor.IsRecent(r.Site.Now()):
		help = "You signed in a while ago." + withoutPassword
	case actor.StrictReauthentication:
		help = "If you do not sign in with a password, leave this empty."
	default:
		return nil
	}
	return []ui.Field{{Name: "currentPassword", Label: "Current password", Type: "password", Autocomplete: "current-password", Help: help}}
}

func confirmation(r *ui.Request) []ui.Field { return Confirmation(r, r.Actor.AccountID) }

// Confirmed is a dialog for a change to the actor's own account, which asks for their Confirmation.
type Confirmed struct {
	Form ui.Form
	// Warning, if set, gives the form's note.
	Warning func(*ui.Request) (string, error)
}

// Mount adds the dialog at path.
func (c Confirmed) Mount(routes *ui.Routes, path string, submit func(r *ui.Request, currentPassword string) (ui.Outcome, error)) {
	routes.Dialog(path, authz.None, func(r *ui.Request) (form ui.Form, err error) {
		form = c.Form
		if form.Fields = confirmation(r); c.Warning != nil {
			form.Note, err = c.Warning(r)
		}
		return form, err
	}, func(r *ui.Request) (ui.Outcome, error) { return submit(r, r.Value("currentPassword")) })
}
