package password

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/bcrypt"
)

const (
	composed   = "crème brûlée du café"
	decomposed = "cre\u0300me bru\u0302le\u0301e du cafe\u0301"
	mixed      = "cre\u0300me brûlée du café"
)

func cheapBcrypt(t *testing.T, plain string) string {
	t.Helper()
	hash, err := bcrypt.GenerateFromPassword([]byte(plain), bcrypt.MinCost)
	require.NoError(t, err)
	return string(hash)
}

func TestAStoredHashOfEitherFormFitsEveryFormAndNoOtherPassword(t *testing.T) {
	for _, policy := range []Policy{NewArgon2(NewGate(1)), NewBcrypt(NewGate(1))} {
		for _, stored := range []string{composed, decomposed} {
			hash := cheapBcrypt(t, stored)
			for typed, want := range map[string]bool{composed: true, decomposed: true, mixed: true, "creme brulee du cafe": false} {
				ok, upgraded, err := policy.Verify(t.Context(), hash, typed)
				require.NoError(t, err)
				assert.Equal(t, want, ok, "%+q against a hash of %+q", typed, stored)
				if upgraded != "" {
					_, ok = matchingForm(upgraded, Forms(stored), nil)
					assert.True(t, ok, "%+q after an upgrade by %+q", stored, typed)
				}
			}
		}
	}
}

func TestANewHashFitsHoweverItsPasswordWasTyped(t *testing.T) {
	policy := NewArgon2(NewGate(1))
	hash, err := policy.Hash(t.Context(), "password", mixed)
	require.NoError(t, err)
	ok, _, err := policy.Verify(t.Context(), hash, decomposed)
	require.NoError(t, err)
	assert.True(t, ok)
}

func TestBulwarkAuthCanVerifyANewPasswordAsItWasTyped(t *testing.T) {
	hash, err := NewBcrypt(NewGate(1)).Hash(t.Context(), "password", decomposed)
	require.NoError(t, err)
	assert.NoError(t, bcrypt.CompareHashAndPassword([]byte(hash), []byte(decomposed)))
}

func TestBcryptsLimitAppliesToTheFormThatFits(t *testing.T) {
	policy, full := NewBcrypt(NewGate(1)), strings.Repeat("e\u0301", bcryptMaxBytes/2)
	hash := cheapBcrypt(t, compose(full))
	for typed, want := range map[string]bool{full: true, full + "x": false} {
		ok, _, err := policy.Verify(t.Context(), hash, typed)
		require.NoError(t, err)
		assert.Equal(t, want, ok)
	}
}

func TestAnUnknownAccountCostsOneHashForEachForm(t *testing.T) {
	for typed, want := range map[string]int{"plain ASCII words": 1, "山田太郎": 1, composed: 2, decomposed: 2, mixed: 3} {
		hashes := 0
		_, ok := matchingForm("", Forms(typed), func(string) string { hashes++; return "" })
		assert.False(t, ok)
		assert.Equal(t, want, hashes, "%+q", typed)
	}
}

func TestCombiningAccentsDoNotLengthenAPassword(t *testing.T) {
	require.Error(t, Check("password", strings.Repeat("e\u0301", MinLength-1)))
	require.NoError(t, Check("password", strings.Repeat("e\u0301", MinLength)))
}
