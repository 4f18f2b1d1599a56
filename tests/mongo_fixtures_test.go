package tests

import (
	"maps"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

// longAgo is the date in documents that the Bulwark services wrote.
var longAgo = time.Date(2024, 3, 4, 5, 6, 7, 0, time.UTC)

// absent, as a field's value, leaves the field out of a document.
type absent struct{}

var cheapBcrypt, cheapPassword = harness.CheapBcrypt, harness.CheapPassword

// bulwarkDocument has the fields that all of a tenant's documents have, then each set of others over them.
func bulwarkDocument(tenantID string, fields ...J) J {
	doc := J{"id": uuid.NewString(), "tenantId": tenantID, "created": longAgo, "modified": longAgo}
	for _, some := range fields {
		maps.Copy(doc, some)
	}
	maps.DeleteFunc(doc, func(_ string, value any) bool { return value == absent{} })
	return doc
}

// bulwarkAccount is an active account as BulwarkAuth writes it, whose password is harness.Password.
func bulwarkAccount(tenantID string, fields J) J {
	return bulwarkDocument(tenantID, J{
		"email": harness.Unique("user") + "@example.com", "password": cheapPassword, "verificationToken": uuid.NewString(),
		"isVerified": true, "isEnabled": true, "isDeleted": false, "socialProviders": []any{}, "roles": []any{}, "permissions": []any{},
	}, fields)
}

// sharedAccount is an account that another program put in the database.
type sharedAccount struct {
	server                    *Server
	tenantID, id, email, path string
}

func addBulwarkAccount(s *Server, tenantID string, fields J) sharedAccount {
	doc := bulwarkAccount(tenantID, fields)
	s.AddDocuments("accounts", doc)
	return sharedAccount{s, tenantID, doc.Str("id"), doc.Str("email"), "accounts/" + doc.Str("id")}
}

func (a sharedAccount) ref() J       { return J{"accountId": a.id} }
func (a sharedAccount) document() J  { return a.server.Document("accounts", J{"id": a.id}) }
func (a sharedAccount) set(fields J) { a.server.SetDocuments("accounts", J{"id": a.id}, fields) }

func (a sharedAccount) signIn() harness.Session {
	return a.server.SignIn(a.tenantID, a.email, harness.Password)
}

// besideBulwark gives a test a tenant of its own on the shared server of harness.Bulwark.
func besideBulwark(t *testing.T) (*Server, harness.Tenant) {
	t.Helper()
	t.Parallel()
	s := harness.Bulwark.Shared(t)
	return s, s.NewTenant()
}
