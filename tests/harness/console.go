package harness

import "net/http"

// ConsoleCookie holds the console's session.
const ConsoleCookie = "admin_session"

// TryConsole submits the console's sign-in form.
func (v Visitor) TryConsole(tenantID, username, password string) *Reply {
	form := Form{"username": username, "password": password}
	if tenantID != SystemTenant {
		form["tenant"] = tenantID
	}
	return v.Post("/gui/login", form)
}

// Console is a visitor who is signed in to the console, and sends the session's CSRF token.
type Console struct {
	Visitor
	CSRF string
}

// Console signs in to the console.
func (s *Server) Console(tenantID, username, password string) Console {
	s.t.Helper()
	v := s.Visitor()
	v.TryConsole(tenantID, username, password).Is(http.StatusSeeOther)
	token := v.Get("/gui/my-account").Is(http.StatusOK).Field("_csrf")
	return Console{Visitor: v.With("X-CSRF-Token", token), CSRF: token}
}

// AdminConsole signs the first system admin in to the console.
func (s *Server) AdminConsole() Console {
	s.t.Helper()
	return s.Console(SystemTenant, AdminEmail, AdminPassword)
}

// Console signs the account in to the console.
func (a Account) Console() Console {
	a.tenant.server.t.Helper()
	return a.tenant.server.Console(a.tenant.ID, a.Email, Password)
}
