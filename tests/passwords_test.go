package tests

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/bcrypt"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestEveryCharacterOfALongPasswordCounts(t *testing.T) {
	harness.EachServer(t, func(_ *testing.T, s *Server) {
		tn := s.NewTenant()
		for right, wrong := range map[string]string{
			strings.Repeat("a", 72) + "X": strings.Repeat("a", 72) + "Y",
			strings.Repeat("é", 64):       strings.Repeat("é", 63) + "e",
			strings.Repeat("漢", 256):      strings.Repeat("漢", 255),
			" padded with spaces ":        "padded with spaces",
		} {
			account := tn.NewAccountWith(J{"password": right})
			account.Try(wrong).Problem(400)
			account.Try(right).Is(200)
		}
	})
}

func TestWeakPasswordIsRefusedWithTheRule(t *testing.T) {
	harness.EachServer(t, func(_ *testing.T, s *Server) {
		tn := s.NewTenant()
		ada := tn.NewAccount()
		for password, rule := range map[string]string{"eleven char": "12", strings.Repeat("x", 257): "256", "Password1234": "common"} {
			tn.Post("accounts", J{"email": "new@example.com", "password": password}).Problem(400, "password", rule)
			tn.Patch(ada.Path, J{"password": password}).Problem(400, "password", rule)
		}
		tn.Patch(ada.Path, J{"password": ""}).Problem(400, "password")
		ada.SignIn()
	})
}

func TestNewPasswordEndsEverySessionButTheChangersOwn(t *testing.T) {
	harness.EachServer(t, func(_ *testing.T, s *Server) {
		tn := s.NewTenant()
		ada := tn.NewAccount("tenant_admin")
		here, elsewhere := ada.SignIn(), ada.SignIn()
		here.Patch(ada.Path, J{"password": newPassword, "currentPassword": wrongPassword}).Problem(400, "currentPassword")
		here.Patch(ada.Path, J{"password": newPassword}).Is(204)
		here.Works()
		elsewhere.IsRefused()
		ada.Try(harness.Password).Problem(400)
		ada.Try(newPassword).Is(200)

		tn.Patch(ada.Path, J{"password": harness.Password}).Is(204)
		here.IsRefused()
	})
}

func TestBcryptHashesVerifyAndAreUpgraded(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn, db := s.NewTenant(), s.DB()
		hash, err := bcrypt.GenerateFromPassword([]byte(newPassword), bcrypt.MinCost)
		require.NoError(t, err)
		for _, scheme := range []string{"$2a$", "$2b$", "$2y$"} {
			ada := tn.NewAccount()
			_, err := db.ExecContext(t.Context(), "UPDATE accounts SET password_hash = $1 WHERE id = $2", scheme+string(hash[4:]), ada.ID)
			require.NoError(t, err)
			ada.Try(wrongPassword).Problem(400)
			ada.Try(newPassword).Is(200)

			var stored string
			require.NoError(t, db.QueryRowContext(t.Context(), "SELECT password_hash FROM accounts WHERE id = $1", ada.ID).Scan(&stored))
			assert.Contains(t, stored, "$argon2id$")
			ada.Try(newPassword).Is(200)
		}
	})
}
