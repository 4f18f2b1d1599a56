package harness

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/kit/password"
)

// What every installation and fixture starts with.
const (
	SystemTenant  = "00000000-0000-0000-0000-000000000000"
	AdminEmail    = "root@example.com"
	AdminPassword = "first admin's own phrase"
	Password      = "lantern orchard pebble"
	SecretKey     = "a key for tests, and long enough to be taken"
	ClientID      = "tests"

	// Tenants is the path of the list of tenants.
	Tenants = "/api/v1/admin/tenants"
	// SharedMailServers is the path of the mail servers for all tenants.
	SharedMailServers = "/api/v1/admin/email/servers"
)

var serial atomic.Int64

// Unique returns a name that no other test has, and that is no part of another.
func Unique(prefix string) string { return fmt.Sprintf("%s-%06d", prefix, serial.Add(1)) }

// Admin returns a client of the first system admin, who signs in on the first call.
func (s *Server) Admin() Client {
	s.t.Helper()
	if s.adminToken == "" {
		s.adminToken = s.SignIn(SystemTenant, AdminEmail, AdminPassword).Access
	}
	return s.Anonymous().As(s.adminToken).In(SystemTenant)
}

// Tenant is a tenant, and a system admin's client inside it.
type Tenant struct {
	Client
	ID string
}

// Tenant returns a tenant that exists.
func (s *Server) Tenant(id string) Tenant {
	s.t.Helper()
	return Tenant{Client: s.Admin().In(id), ID: id}
}

// NewTenant makes a tenant.
func (s *Server) NewTenant() Tenant {
	s.t.Helper()
	made := s.Admin().Post(Tenants, J{"name": Unique("tenant"), "description": "made by a test"})
	return s.Tenant(made.Is(http.StatusCreated).Obj().Str("id"))
}

// NewPermission defines a permission such as "docs:read".
func (t Tenant) NewPermission(key string) {
	t.server.t.Helper()
	name, action, _ := strings.Cut(key, ":")
	t.Post("rbac/permissions", J{"name": name, "action": action}).Is(http.StatusCreated)
}

// NewRole defines a role with these permissions, and any of them that are not defined.
func (t Tenant) NewRole(name string, permissions ...string) string {
	t.server.t.Helper()
	role := t.Post("rbac/roles", J{"name": name, "description": "made by a test"}).Is(http.StatusCreated).Location()
	for _, key := range permissions {
		var exists bool
		if t.Get("rbac/permissions/exists/" + key).Decode(&exists); !exists {
			t.NewPermission(key)
		}
		t.Put(role+"/permissions", J{"permissionKey": key}).Is(http.StatusNoContent)
	}
	return name
}

// Account is an account whose password is Password.
type Account struct {
	ID    string
	Email string
	// Path is the account's address within its tenant.
	Path string

	tenant Tenant
}

// NewAccount makes an account with these roles.
func (t Tenant) NewAccount(roles ...string) Account {
	t.server.t.Helper()
	return t.NewAccountWith(J{"roles": append([]string{}, roles...)})
}

// NewAccountWith makes an account from these fields, adding an address and a password if they have none.
// Only a password among the fields is sure to be hashed by the server.
func (t Tenant) NewAccountWith(fields J) Account {
	t.server.t.Helper()
	body := J{"email": Unique("user") + "@example.com", "password": Password}
	maps.Copy(body, fields)
	_, given := fields["password"]
	hash := t.server.readyHash()
	ready := hash != "" && !given
	if ready {
		delete(body, "password")
	}
	made := t.Post("accounts", body).Is(http.StatusCreated).Obj()
	account := Account{ID: made.Str("id"), Email: made.Str("email"), Path: "accounts/" + made.Str("id"), tenant: t}
	if ready {
		account.SetPasswordHash(hash)
	}
	return account
}

// readyHash is a hash of Password that spares the server making one, if there is a quick way to store it.
func (s *Server) readyHash() string {
	switch {
	case s.mongo != nil:
		return CheapPassword
	case s.db != nil:
		hash, err := argonPassword()
		require.NoError(s.t, err)
		return hash
	}
	return ""
}

// argonPassword has the full cost, since a sign-in would replace a cheaper one.
var argonPassword = sync.OnceValues(func() (string, error) {
	return password.NewArgon2(password.NewGate(1)).Hash(context.Background(), "password", Password)
})

// Ref is the body that names the account.
func (a Account) Ref() J { return J{"accountId": a.ID} }

// Try tries a password.
func (a Account) Try(password string) *Reply {
	return a.tenant.server.Anonymous().Authenticate(a.tenant.ID, a.Email, password)
}

// SignIn opens a session.
func (a Account) SignIn() Session {
	a.tenant.server.t.Helper()
	return a.tenant.server.SignIn(a.tenant.ID, a.Email, Password)
}

// NewSessionID opens a session, and returns its id.
func (a Account) NewSessionID() string {
	a.tenant.server.t.Helper()
	a.SignIn()
	return a.tenant.Get(a.Path + "/sessions").Pluck("id")[0]
}

// Key is an API key, and a client that presents it.
type Key struct {
	Client
	Secret string
	// Path is the key's address.
	Path string
}

// NewKey makes the account an API key.
func (a Account) NewKey() (key Key) {
	a.tenant.server.t.Helper()
	made := a.tenant.Post(a.Path+"/apikeys", J{"name": Unique("key")}).Is(http.StatusCreated)
	made.Decode(&key.Secret)
	key.Client, key.Path = a.tenant.As(key.Secret), made.Location()
	return key
}

// Name returns the tenant's name.
func (t Tenant) Name() string {
	t.server.t.Helper()
	return t.server.Admin().Get(Tenants + "/" + t.ID).Is(http.StatusOK).Obj().Str("name")
}
