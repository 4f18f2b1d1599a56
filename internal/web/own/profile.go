package own

import (
	"net/url"
	"slices"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/selfservice"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

func (p Pages) profileSection(r *ui.Request, me account.Account) (ui.Section, error) {
	section := ui.Section{
		Title:   "Profile",
		Actions: []ui.Action{ui.Opens("Edit", p.Base+"/profile"), ui.Opens("Change e-mail", p.Base+"/email"), ui.Opens("Change password", p.Base+"/password")},
		Facts: []ui.Fact{
			{Label: "E-mail", Cell: ui.Cell{Text: me.Email}},
			{Label: "Name", Cell: ui.OrNone(me.Name)},
			{Label: "Username", Cell: ui.OrNone(me.Username)},
		},
	}
	pending, err := p.SelfService.PendingEmail(r.Ctx, r.Actor)
	if pending != "" {
		section.Facts = slices.Insert(section.Facts, 1, ui.Fact{Label: "New e-mail", Cell: ui.Cell{
			Text: pending, Badges: []ui.Badge{{Text: "Not confirmed", Tone: "warning"}}, Sub: "Open the link that was mailed there. It works for a day.",
		}})
		section.Actions = append(section.Actions, ui.Posts("Keep my address", p.Base+"/email/cancel"))
	}
	return section, err
}

// ProfileFields edits an account's names.
func ProfileFields(a account.Account) []ui.Field {
	return []ui.Field{
		{Name: "name", Label: "Name", Value: a.Name},
		{Name: "username", Label: "Username", Value: a.Username, Help: "Optional: a shorter name to sign in with."},
	}
}

func (p Pages) profileForm(r *ui.Request) (ui.Form, error) {
	me, err := p.Me(r)
	return ui.Form{Title: "Edit your profile", Submit: "Save", Fields: ProfileFields(me)}, err
}

func (p Pages) saveProfile(r *ui.Request) (ui.Outcome, error) {
	return ui.Outcome{Message: "Profile saved."},
		p.Accounts.Update(r.Ctx, r.Actor, r.Actor.TenantID, r.Actor.AccountID, account.Patch{Name: r.Sent("name"), Username: r.Sent("username")})
}

func emailForm(r *ui.Request) (ui.Form, error) {
	return ui.Form{
		Title: "Change your e-mail address", Intro: "We mail a link to the new address. Nothing changes until you open it.", Submit: "Send link",
		Fields: append([]ui.Field{{Name: "email", Label: "New e-mail", Type: "email", Required: true, Autocomplete: "email"}}, confirmation(r)...),
	}, nil
}

func (p Pages) changeEmail(r *ui.Request) (ui.Outcome, error) {
	back := selfservice.Return{Query: url.Values{"redirect": {p.Base}}}
	return ui.Outcome{Message: "Open the link that we mailed to your new address."},
		p.SelfService.ChangeEmail(r.Ctx, r.Actor, r.Value("email"), r.Value("currentPassword"), back)
}

func (p Pages) cancelEmailChange(r *ui.Request) (ui.Outcome, error) {
	return ui.Outcome{Message: "Your address stays as it is. The link that was mailed no longer works."}, p.SelfService.CancelEmailChange(r.Ctx, r.Actor)
}

func (p Pages) passwordForm(r *ui.Request) (ui.Form, error) {
	form := ui.Form{
		Title: "Change your password", Intro: "This signs you out everywhere else, and cannot be undone.", Submit: "Save",
		Fields: append(confirmation(r), ui.NewPassword("password", "New password", true)),
	}
	pending, err := p.SelfService.PendingEmail(r.Ctx, r.Actor)
	if pending != "" {
		form.Note = "It also cancels your change of address to " + pending + ". To keep that, open its link first."
	}
	return form, err
}

func (p Pages) changePassword(r *ui.Request) (ui.Outcome, error) {
	pending, err := p.SelfService.PendingEmail(r.Ctx, r.Actor)
	if err != nil {
		return ui.Outcome{}, err
	}
	if err := p.SetPassword(r); err != nil || pending == "" {
		return ui.Outcome{Message: "Password changed."}, err
	}
	return ui.Outcome{Message: "Password changed. That cancelled your change of address to " + pending + "; ask for it again.", Warn: true}, nil
}

// SetPassword gives the actor the password in the form.
func (p Pages) SetPassword(r *ui.Request) error {
	change := account.Patch{Password: new(r.Value("password")), CurrentPassword: r.Value("currentPassword")}
	if err := p.Accounts.Update(r.Ctx, r.Actor, r.Actor.TenantID, r.Actor.AccountID, change); err != nil {
		return err
	}
	return p.KeepDeviceKnown(r, r.Actor.TenantID, r.Actor.AccountID)
}
