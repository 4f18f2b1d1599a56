package guard

import (
	"context"
	"net/http"
	"slices"
	"strings"
)

// Identity is the account that Gatehouse let pass.
type Identity struct {
	Email, AccountID, TenantID string
	Roles                      []string
}

// HasRole reports whether the account holds a role.
func (i Identity) HasRole(name string) bool { return slices.Contains(i.Roles, name) }

type identityKey struct{}

// From returns the identity of a request that a Guard has admitted.
func From(ctx context.Context) (Identity, bool) {
	identity, ok := ctx.Value(identityKey{}).(Identity)
	return identity, ok
}

func readIdentity(header http.Header) Identity {
	return Identity{
		Email: header.Get("X-Auth-Email"), AccountID: header.Get("X-Auth-Account"), TenantID: header.Get("X-Auth-Tenant"),
		Roles: strings.FieldsFunc(header.Get("X-Auth-Roles"), func(r rune) bool { return r == ',' }),
	}
}

// withIdentity returns a copy of the request that has the identity, and none that its sender claimed.
func withIdentity(r *http.Request, identity Identity) *http.Request {
	r = r.Clone(context.WithValue(r.Context(), identityKey{}, identity))
	for name := range r.Header {
		// Servers in the manner of CGI read an underscore as a hyphen.
		if strings.HasPrefix(strings.ToLower(strings.ReplaceAll(name, "_", "-")), "x-auth-") {
			delete(r.Header, name)
		}
	}
	return r
}
