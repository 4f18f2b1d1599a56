package console

import (
	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

func (c *console) setupForm(r *ui.Request) (ui.Form, error) {
	return ui.Form{
		Title: "Create the first admin", Intro: "This account will run the whole installation.", Submit: "Create admin",
		Fields: []ui.Field{
			{Name: "email", Label: "E-mail", Type: "email", Required: true, Autocomplete: "email"},
			{Name: "username", Label: "Username", Help: "Optional: a shorter name to sign in with."},
			ui.NewPassword("password", "Password", true),
			ui.Hidden("token", r.Value("token")),
		},
	}, c.Setup.Check(r.Ctx, r.Value("token"))
}

func (c *console) setUp(r *ui.Request) error {
	draft := account.Draft{Email: r.Value("email"), Username: r.Value("username"), Password: r.Value("password")}
	if err := c.Setup.Finish(r.Ctx, r.Value("token"), draft, r.Actor.Client); err != nil {
		return err
	}
	return c.signInAs(r, draft.Email)
}
