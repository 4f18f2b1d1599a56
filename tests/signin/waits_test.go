package signin

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestSixthCodeIsToldTheLockoutsWaitOrToStartAgain(t *testing.T) {
	t.Parallel()
	for attempts, words := range map[string]string{"5": "try again in 15 minutes", "20": "start the sign-in again"} {
		e := newEntrant(harness.SQLite.Start(t, harness.Proxied, Env{"AUTHENTICATION_ATTEMPTS": attempts}))
		app := e.console.AddAuthenticator()
		v := e.pending(t, "2fa-verify")
		for range 5 {
			v.Verify(app.Wrong())
		}
		assert.Contains(t, v.Verify(app.Code(1)).Is(429).Body, words)
	}
}
