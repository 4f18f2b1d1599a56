package console

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/tests/browser"
	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestBrowserTextThatLooksTheSameIsTheSame(t *testing.T) {
	s, admin := browse(t)
	tn := s.NewTenant()
	zoe := tn.NewAccountWith(J{"email": "z@müller.example", "name": "Zoë Nguyễn", "password": "crème brûlée du café"})
	other := tn.NewAccountWith(J{"email": "max@straße.example"})

	// From a field of type email, as on an application's own page, Chromium sends the domain in punycode.
	const punycode, warning = "z@xn--mller-kva.example", "Another account has this address"
	var typeOfField string
	portal := browser.New(t, s.PublicURL()).Visit("/mapp?tenant=" + tn.ID)
	portal.Eval(`document.querySelector("[name=email]").type = "email"`, &typeOfField).Fill("E-mail", zoe.Email)
	require.Equal(t, punycode, portal.Value("E-mail"))
	portal.Fill("Password", "cre\u0300me bru\u0302le\u0301e du cafe\u0301").Click("Sign in").SeeIn("h1", "My applications")
	// It would also send ß as ss, so Gatehouse's own fields are not of that type.
	portal.Click("Sign out").SeeIn("h1", "Sign in").Visit("/mapp?tenant="+tn.ID).
		Fill("E-mail", other.Email).Fill("Password", harness.Password).Click("Sign in").SeeIn("h1", "My applications")

	openAsAdmin(admin, consolePage(tn, "users")).See(other.Email)
	admin.Fill("Search by e-mail, username or name", "nguyen zoe").NotSee(other.Email).See(zoe.Email)
	admin.Allow("status of 409").Click("New user").Fill("E-mail", punycode).Click("Create").Marked("E-mail").See("already exists")

	// The first release let a second account have the address.
	admin.Visit(consolePage(tn, "users/"+zoe.ID)).SeeIn("h1", zoe.Email).NotSee(warning)
	_, err := s.DB().ExecContext(t.Context(), "UPDATE accounts SET email = $1, email_key = $1 WHERE id = $2", punycode, other.ID)
	require.NoError(t, err)
	checkLooks(admin.Reload().See(warning))
	admin.Click(punycode).SeeIn("h1", punycode).See(warning)
}
