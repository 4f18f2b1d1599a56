package harness

import "net/http"

// Session is a pair of tokens, and a client that presents the access token.
type Session struct {
	Client
	Access, Refresh string
}

// Authenticate tries a password sign-in.
func (c Client) Authenticate(tenantID, email, password string) *Reply {
	return c.Post("/api/authenticate", J{"tenantId": tenantID, "email": email, "password": password, "clientId": ClientID})
}

// SignIn opens a session.
func (s *Server) SignIn(tenantID, email, password string) Session {
	s.t.Helper()
	return s.Session(tenantID, s.Anonymous().Authenticate(tenantID, email, password))
}

// Session reads the pair of tokens in a reply.
func (s *Server) Session(tenantID string, reply *Reply) Session {
	s.t.Helper()
	pair := reply.Is(http.StatusOK).Has(J{"accessToken": AnyText, "refreshToken": AnyText})
	access := pair.Str("accessToken")
	return Session{Client: s.Anonymous().As(access).In(tenantID), Access: access, Refresh: pair.Str("refreshToken")}
}

// Ack presents both tokens.
func (s Session) Ack() *Reply {
	return s.call(http.MethodPost, "ack", J{"accessToken": s.Access, "refreshToken": s.Refresh})
}

// Validate asks for the claims of the access token.
func (s Session) Validate() *Reply {
	return s.call(http.MethodPost, "token/validate", J{"token": s.Access})
}

// Renew spends the refresh token.
func (s Session) Renew() *Reply {
	return s.call(http.MethodPost, "renew", J{"refreshToken": s.Refresh})
}

// Revoke signs out.
func (s Session) Revoke() *Reply {
	return s.call(http.MethodDelete, "revoke", J{"accessToken": s.Access})
}

func (s Session) call(method, route string, body J) *Reply {
	body["tenantId"] = s.tenantID
	return s.server.Anonymous().Do(method, "/api/authenticate/"+route, body)
}

// Works ends the test unless the access token opens both APIs.
func (s Session) Works() {
	s.server.t.Helper()
	s.Get("me").Is(http.StatusOK)
	s.Validate().Is(http.StatusOK)
}

// IsRefused checks that neither token opens anything.
func (s Session) IsRefused() {
	s.server.t.Helper()
	s.Get("me").Problem(http.StatusUnauthorized)
	for _, call := range []func() *Reply{s.Validate, s.Ack, s.Renew, s.Revoke} {
		call().Problem(http.StatusBadRequest)
	}
}
