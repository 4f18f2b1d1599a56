package harness

import (
	"maps"
	"net/http"
)

// Set overrides a setting for the tenant.
func (t Tenant) Set(name string, value any) Tenant {
	t.server.t.Helper()
	t.Put("settings/"+name, J{"value": value}).Is(http.StatusNoContent)
	return t
}

// Open lets people register.
func (t Tenant) Open() Tenant { return t.Set("SELF_REGISTRATION", true) }

// Person owns a mailbox, and uses the sign-in API of a tenant as a client of their own.
type Person struct {
	Email string
	Inbox *Inbox

	client Client
}

// Person returns the owner of an address, who may or may not have an account.
func (t Tenant) Person(email string) Person {
	return Person{Email: email, Inbox: t.server.Inbox(email), client: t.server.Visitor().client.In(t.ID)}
}

// Newcomer returns a person with an address that nobody has used.
func (t Tenant) Newcomer() Person { return t.Person(Unique("person") + "@example.com") }

// Owner returns the person who owns the account.
func (a Account) Owner() Person { return a.tenant.Person(a.Email) }

// Call sends the person's tenant and address to a route under /api, with these fields over them.
func (p Person) Call(method, route string, fields J) *Reply {
	body := J{"tenantId": p.client.tenantID, "email": p.Email}
	maps.Copy(body, fields)
	return p.client.Do(method, "/api/"+route, body)
}

// Post is Call with POST.
func (p Person) Post(route string, fields J) *Reply { return p.Call(http.MethodPost, route, fields) }

// Try tries a password.
func (p Person) Try(password string) *Reply {
	return p.client.Authenticate(p.client.tenantID, p.Email, password)
}

// TryCode tries a mailed code.
func (p Person) TryCode(code string) *Reply {
	return p.Post("authenticate/code", J{"code": code, "clientId": ClientID})
}

// Register signs up with Password, and returns the verification link.
func (p Person) Register() Link {
	p.client.server.t.Helper()
	p.Post("accounts", J{"password": Password}).Is(http.StatusCreated)
	return p.Inbox.Link("vt=")
}

// Forgot asks for a reset link, and returns it.
func (p Person) Forgot() Link {
	p.client.server.t.Helper()
	p.Post("accounts/forgot", nil).Is(http.StatusNoContent)
	return p.Inbox.Link("ft=")
}

// RequestCode asks for a sign-in code, and returns it.
func (p Person) RequestCode() string {
	p.client.server.t.Helper()
	p.Post("authenticate/logon/request", nil).Is(http.StatusOK)
	return p.Inbox.Code()
}

// Verify brings a verification link back.
func (p Person) Verify(link Link) *Reply { return p.Post("accounts/verify", link.Body()) }

// Reset brings a reset link back, with a new password.
func (p Person) Reset(link Link, password string) *Reply {
	body := link.Body()
	body["password"] = password
	return p.Post("accounts/reset", body)
}
