package mongo

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestMongoTwinsThatBulwarkAuthMadeEachSignInAndAreReported(t *testing.T) {
	s, tn := besideBulwark(t)
	const punycode = "max@xn--mller-kva.example"
	var twins []sharedAccount
	for i, email := range []string{"max@müller.example", "max@mu\u0308ller.example", punycode} {
		twins = append(twins, addBulwarkAccount(s, tn.ID, J{"email": email, "password": harness.CheapBcrypt(fmt.Sprint("password ", i))}))
	}
	report := s.Node(harness.Env{"PUBLIC_URL": s.URL()}).Run("doctor").Stdout
	for i, twin := range twins {
		before := twin.document()
		s.SignIn(tn.ID, punycode, fmt.Sprint("password ", i)).Validate().Has(J{"accountId": twin.id})
		tn.Patch(twin.path, J{"name": "Max"}).Is(204)
		assert.Equal(t, before["email"], twin.document()["email"])
		assert.Equal(t, before["password"], twin.document()["password"])
		assert.Regexp(t, `warn +accounts .*`+twin.id, report)
	}
}
