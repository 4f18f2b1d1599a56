// Package secret makes random secrets, digests them for storage, and encrypts the ones that must
// be read back.
package secret

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"
	"encoding/hex"
	"fmt"
)

// New returns 256 random bits as URL-safe text.
func New() string {
	raw := make([]byte, 32)
	_, _ = rand.Read(raw) // never fails
	return base64.RawURLEncoding.EncodeToString(raw)
}

// Digest is the stored form of a secret from New. A guessable secret needs Box.Digest instead.
func Digest(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}

// Equal compares two secrets in constant time.
func Equal(a, b string) bool { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) == 1 }

// Box encrypts and digests under keys derived from SECRET_KEY.
type Box struct {
	aead      cipher.AEAD
	digestKey []byte
}

// NewBox derives a Box from the installation's key.
func NewBox(key string) (*Box, error) {
	keys, err := hkdf.Key(sha256.New, []byte(key), nil, "gatehouse box v1", 64)
	if err != nil {
		return nil, fmt.Errorf("derive keys: %w", err)
	}
	block, err := aes.NewCipher(keys[:32])
	if err != nil {
		return nil, fmt.Errorf("make cipher: %w", err)
	}
	aead, err := cipher.NewGCMWithRandomNonce(block)
	if err != nil {
		return nil, fmt.Errorf("make cipher: %w", err)
	}
	return &Box{aead: aead, digestKey: keys[32:]}, nil
}

// Seal encrypts plain. The label says what it is and whose, so that a sealed value that is moved
// to another row does not open.
func (b *Box) Seal(label string, plain []byte) []byte {
	return b.aead.Seal(nil, nil, plain, []byte(label)) //nolint:gosec // this AEAD draws its own nonce
}

// Open decrypts what Seal made under the same label.
func (b *Box) Open(label string, sealed []byte) ([]byte, error) {
	plain, err := b.aead.Open(nil, nil, sealed, []byte(label))
	if err != nil {
		return nil, fmt.Errorf("decrypt %s: %w", label, err)
	}
	return plain, nil
}

// Digest is a keyed digest of the parts, which a stolen database alone cannot test guesses against.
func (b *Box) Digest(parts ...string) string {
	mac := hmac.New(sha256.New, b.digestKey)
	for _, part := range parts {
		_, _ = fmt.Fprintf(mac, "%d:%s", len(part), part)
	}
	return hex.EncodeToString(mac.Sum(nil))
}
