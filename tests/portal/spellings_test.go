package portal

import (
	"testing"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestProvidersAddressJoinsItsOtherSpellingAndNoLookAlike(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	google := harness.OfferProvider(tn, "google", s.StartOIDC(), J{"linkByEmail": true})
	signIn := func(email string) *harness.Reply {
		token := google.IDToken(harness.NewIdentity(email), J{"hd": "work.example"})
		return tn.Person(email).Post("authenticate/social", J{"provider": "google", "id": token})
	}
	zoe := tn.NewAccountWith(J{"email": "zoë@müller.example"})
	for _, email := range []string{"zoe@müller.example", "zoë@muller.example", "zoë@ｍüller.example"} {
		harness.RefusedAs(t, "not-linked", signIn(email))
	}
	s.Session(tn.ID, signIn("zoe\u0308@xn--mller-kva.example")).Validate().Has(J{"accountId": zoe.ID})
}
