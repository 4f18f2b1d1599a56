package portal

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/core/social"
	"github.com/gatehouse-id/gatehouse/internal/web/entry"
	"github.com/gatehouse-id/gatehouse/internal/web/own"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const (
	providersPath = accountPath + "/providers"
	// choosePasswordPath follows a sign-in by mail that removed the password.
	choosePasswordPath = accountPath + "/choose-password"
)

func (p *portal) accountRoutes(routes *ui.Routes) {
	routes.Add("GET "+accountPath, authz.None, p.accountPage)
	routes.Card(choosePasswordPath, p.choosePasswordForm, func(r *ui.Request) error {
		return redirectUnlessError(r, p.steps.Destination(r), p.own.SetPassword(r))
	})
	routes.Add("GET "+accountPath+"/data", authz.None, p.downloadData)
	link := ui.Form{Title: "Link this provider?", Intro: "You sign in there, and come back here.", Submit: "Continue"}
	own.Confirmed{Form: link, Warning: p.providerWarning}.Mount(routes, providersPath+"/{provider}/link",
		func(r *ui.Request, password string) (ui.Outcome, error) {
			back := ui.Address(signInPath, "tenant", r.TenantID, "redirect", accountPath)
			flow := social.Flow{Provider: r.Param("provider"), Browser: entry.MarkBrowser(r), Return: back}
			address, err := p.Social.BeginLink(r.Ctx, r.Actor, password, flow)
			return ui.Outcome{Redirect: address}, err
		})
	unlink := ui.Form{Title: "Unlink this provider?", Intro: "You will no longer sign in with it.", Submit: "Unlink", Danger: true}
	own.Confirmed{Form: unlink}.Mount(routes, providersPath+"/{provider}/unlink",
		func(r *ui.Request, password string) (ui.Outcome, error) {
			return ui.Outcome{Message: "Provider unlinked.", Event: "socialAccountUnlinked"},
				p.Accounts.Unlink(r.Ctx, r.Actor, r.TenantID, r.Actor.AccountID, r.Param("provider"), password)
		})
	own.Confirmed{Form: ui.Form{
		Title: "Delete your account?", Submit: "Delete my account", Danger: true,
		Intro: "You are signed out everywhere, and your API keys stop working. Only an admin can restore the account, or erase it for good.",
	}, Warning: func(r *ui.Request) (string, error) {
		return p.own.AdminWarning(r, rbac.Removal{AccountID: r.Actor.AccountID})
	}}.Mount(routes, accountPath+"/delete", func(r *ui.Request, password string) (ui.Outcome, error) {
		err := p.Accounts.DeleteOwn(r.Ctx, r.Actor, password)
		if err == nil {
			sessionCookie.Clear(r)
		}
		return ui.Outcome{Redirect: ui.Address(signInPath, "tenant", r.TenantID)}, err
	})
}

func (p *portal) providerWarning(r *ui.Request) (string, error) {
	has, err := p.Factors.Summarize(r.Ctx, r.Actor, r.TenantID, r.Actor.AccountID)
	if !has.OnlyMailedCodes() {
		return "", err
	}
	return "Your second factor is a mailed code, which cannot follow a provider. Each sign-in through it would take a recovery code, " +
		"so add an authenticator app or a passkey first.", nil
}

func (p *portal) choosePasswordForm(r *ui.Request) (ui.Form, error) {
	me, err := p.own.Me(r)
	if err := cmp.Or(err, p.decorate(r)); err != nil {
		return ui.Form{}, err
	}
	if me.PasswordHash != "" {
		onward := ui.Action{Label: "Continue", URL: p.steps.Destination(r), Primary: true}
		return ui.Form{Title: "Your password is set", Intro: "You can change it under My account.", Links: []ui.Action{onward}}, nil
	}
	return ui.Form{
		Title: "Choose your password", Submit: "Set password",
		Intro: "Your address is now verified. The password from before that was removed, because anyone could have chosen it. " +
			"If it was yours, you can choose it again.",
		Fields: []ui.Field{ui.Hidden("_csrf", r.Frame.CSRF), ui.Hidden("redirect", r.Value("redirect")), ui.NewPassword("password", "Password", true)},
		Footer: []ui.Action{{Label: "Go on without a password", URL: p.steps.Destination(r)}},
	}, nil
}

func (p *portal) accountPage(r *ui.Request) error {
	me, meErr := p.own.Me(r)
	linkable, err := p.Social.Linkable(r.Ctx, r.TenantID)
	if err := cmp.Or(meErr, err); err != nil {
		return err
	}
	sections := []ui.Section{{
		Title: "Your data", Intro: "Take a copy of what is kept about you, or leave.",
		Actions: []ui.Action{{Label: "Download my data", Icon: "download", URL: accountPath + "/data"}, ui.Opens("Delete my account", accountPath+"/delete").Risky()},
	}}
	if rows := providerRows(me, linkable); len(rows) > 0 {
		providers := ui.Section{Title: "Linked providers", Intro: "Other accounts with which you sign in.", Table: &ui.Table{Columns: []string{"Provider", "State"}, Rows: rows}}
		sections = slices.Insert(sections, 0, providers)
	}
	return p.own.Show(r, "My account", sections...)
}

// providerRows lists the linked providers, also those no longer offered, and then the others.
func providerRows(me account.Account, linkable []social.Config) (rows []ui.Row) {
	names := map[string]string{}
	for _, config := range linkable {
		names[config.Provider] = config.Name
	}
	add := func(provider string, state ui.Cell, label string) {
		action := ui.Opens(label, ui.Path(providersPath, provider, strings.ToLower(label)))
		action.About, action.Danger = cmp.Or(names[provider], provider), label == "Unlink"
		rows = append(rows, ui.Row{Cells: []ui.Cell{{Text: action.About}, state}, Actions: []ui.Action{action}})
		delete(names, provider)
	}
	for _, link := range me.Links {
		add(link.Provider, ui.Status("Linked", "success"), "Unlink")
	}
	for _, config := range linkable {
		if names[config.Provider] != "" {
			add(config.Provider, ui.Status("Not linked", "secondary"), "Link")
		}
	}
	return rows
}
