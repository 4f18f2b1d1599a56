package password_test

import (
	"context"
	"encoding/base64"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/argon2"
	"golang.org/x/crypto/bcrypt"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/password"
)

const phrase = "plum tractor violin"

func policy() password.Policy { return password.NewArgon2(password.NewGate(1)) }

func hash(t *testing.T, plain string) string {
	t.Helper()
	hashed, err := policy().Hash(t.Context(), "password", plain)
	require.NoError(t, err)
	return hashed
}

func fits(t *testing.T, hashed, plain string) bool {
	t.Helper()
	ok, upgraded, err := policy().Verify(t.Context(), hashed, plain)
	require.NoError(t, err)
	assert.Empty(t, upgraded)
	return ok
}

// cheapArgon2 hashes phrase at a low cost, and stores it under the given version and cost.
func cheapArgon2(parameters string) string {
	salt, encode := []byte("sixteen byte salt"), base64.RawStdEncoding.EncodeToString
	return "$argon2id$" + parameters + "$" + encode(salt) + "$" + encode(argon2.IDKey([]byte(phrase), salt, 1, 64, 1, 32))
}

func TestNewHashIsSaltedArgon2id(t *testing.T) {
	hashed := hash(t, phrase)
	assert.Regexp(t, `^\$argon2id\$v=19\$m=19456,t=2,p=1\$`, hashed)
	assert.NotEqual(t, hashed, hash(t, phrase))
	assert.True(t, fits(t, hashed, phrase))
	assert.False(t, fits(t, hashed, phrase+" "))
}

func TestEveryByteOfALongPasswordCounts(t *testing.T) {
	for _, stem := range []string{strings.Repeat("a", 72), strings.Repeat("é", 63)} {
		hashed := hash(t, stem+"é")
		assert.True(t, fits(t, hashed, stem+"é"))
		assert.False(t, fits(t, hashed, stem+"è"))
	}
}

func TestOutdatedHashVerifiesAndIsUpgraded(t *testing.T) {
	raw, err := bcrypt.GenerateFromPassword([]byte(phrase), bcrypt.MinCost)
	require.NoError(t, err)
	body := string(raw[len("$2a$"):])
	for _, outdated := range []string{"$2a$" + body, "$2b$" + body, "$2y$" + body, cheapArgon2("v=19$m=64,t=1,p=1")} {
		assert.False(t, fits(t, outdated, "another password"), outdated)
		ok, upgraded, err := policy().Verify(t.Context(), outdated, phrase)
		require.NoError(t, err)
		assert.True(t, ok, outdated)
		assert.True(t, fits(t, upgraded, phrase), outdated)
	}
}

func TestBrokenOrRuinouslyCostlyHashFitsNothing(t *testing.T) {
	for _, broken := range []string{
		"", phrase, "$argon2id$", "$argon2id$v=19$m=64,t=1,p=1$c2FsdA$", "$2a$31$" + strings.Repeat("a", 53),
		cheapArgon2("v=16$m=64,t=1,p=1"), cheapArgon2("v=19$m=64,t=0,p=1"), cheapArgon2("v=19$m=64,t=1,p=0"),
		cheapArgon2("v=19$m=262145,t=1,p=1"), cheapArgon2("v=19$m=64,t=17,p=1"), cheapArgon2("v=19$cost"),
	} {
		assert.False(t, fits(t, broken, phrase), "%q", broken)
	}
	assert.False(t, fits(t, "", ""))
}

func TestNewPasswordNeedsOnlyLengthAndToBeUncommon(t *testing.T) {
	for _, good := range []string{"plumtractorv", "830571946205", strings.Repeat("é", 256), "my password1234 is longer"} {
		require.NoError(t, password.Check("password", good), good)
	}
	for bad, reason := range map[string]string{
		"":                       "12 to 256",
		strings.Repeat("é", 11):  "12 to 256",
		strings.Repeat("x", 257): "12 to 256",
		strings.Repeat(" ", 12):  "too common",
		"PassWord1234":           "too common",
	} {
		_, err := policy().Hash(t.Context(), "newPassword", bad)
		require.ErrorContains(t, err, reason, "%q", bad)
		assert.Equal(t, "newPassword", fault.From(err).Field)
	}
}

func TestFullGateIsUnavailableNotAWrongPassword(t *testing.T) {
	gate := password.NewGate(1)
	gaveUp, cancel := context.WithCancel(t.Context())
	cancel()
	var err error
	require.NoError(t, gate.Do(t.Context(), func() { _, _, err = password.NewArgon2(gate).Verify(gaveUp, "", phrase) }))
	assert.True(t, fault.Is(err, fault.Unavailable), "%v", err)

	ran := false
	require.NoError(t, gate.Do(t.Context(), func() { ran = true }))
	assert.True(t, ran, "the slot is free again")
}
