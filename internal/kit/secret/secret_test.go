package secret_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/gatehouse-id/gatehouse/internal/kit/proptest"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
)

func newBox(t *testing.T, key string) *secret.Box {
	t.Helper()
	box, err := secret.NewBox(key)
	require.NoError(t, err)
	return box
}

func TestNewSecretsAreURLSafeAndDiffer(t *testing.T) {
	a, b := secret.New(), secret.New()
	assert.Regexp(t, `^[\w-]{43}$`, a)
	assert.True(t, secret.Equal(a, a))
	assert.False(t, secret.Equal(a, b))
	assert.False(t, secret.Equal(a, a[:42]))
}

func TestStoredDigestIsSHA256(t *testing.T) {
	assert.Equal(t, "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad", secret.Digest("abc"))
}

func TestSealedValueOpensOnlyWholeAndUnderItsKeyAndLabel(t *testing.T) {
	box, restarted, other := newBox(t, "one key"), newBox(t, "one key"), newBox(t, "another key")
	proptest.Check(t, func(t *rapid.T) {
		label, plain := rapid.String().Draw(t, "label"), rapid.String().Draw(t, "plain")
		sealed := box.Seal(label, []byte(plain))
		assert.NotEqual(t, sealed, box.Seal(label, []byte(plain)), "each sealing has its own nonce")

		opened, err := restarted.Open(label, sealed)
		require.NoError(t, err)
		assert.Equal(t, plain, string(opened))

		_, err = other.Open(label, sealed)
		require.Error(t, err, "another key")
		_, err = box.Open(label+"x", sealed)
		require.Error(t, err, "another label")
		at := rapid.IntRange(0, len(sealed)-1).Draw(t, "at")
		_, err = box.Open(label, sealed[:at])
		require.Error(t, err, "cut short")
		sealed[at] ^= 1
		_, err = box.Open(label, sealed)
		require.Error(t, err, "one bit changed")
	})
}

func TestKeyedDigestDependsOnTheKeyAndOnWherePartsEnd(t *testing.T) {
	box := newBox(t, "one key")
	digest := box.Digest("ab", "c")
	assert.Equal(t, digest, newBox(t, "one key").Digest("ab", "c"))
	assert.NotEqual(t, digest, newBox(t, "another key").Digest("ab", "c"))
	assert.NotEqual(t, digest, box.Digest("a", "bc"))
	assert.NotEqual(t, digest, box.Digest("ab", "c", ""))
}
