package password

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"strings"

	"golang.org/x/crypto/argon2"
	"golang.org/x/crypto/bcrypt"
)

// The cost of new hashes, and the same as it opens their stored form.
const (
	memoryKiB     = 19 * 1024
	passes        = 2
	currentPrefix = "$argon2id$v=19$m=19456,t=2,p=1$"
)

// Stored hashes that ask for more than this would stall the server, and count as unknown.
const (
	maxMemoryKiB  = 256 * 1024
	maxPasses     = 16
	maxBcryptCost = 15
)

func hashArgon2(password string) string {
	salt := make([]byte, 16)
	_, _ = rand.Read(salt) // never fails
	key := argon2.IDKey([]byte(password), salt, passes, memoryKiB, 1, 32)
	return currentPrefix + base64.RawStdEncoding.EncodeToString(salt) + "$" + base64.RawStdEncoding.EncodeToString(key)
}

// matches verifies password against a hash of any scheme; known is false when it cannot.
func matches(hash, password string) (ok, known bool) {
	if strings.HasPrefix(hash, "$argon2id$") {
		return matchesArgon2(hash, password)
	}
	if cost, err := bcrypt.Cost([]byte(hash)); err != nil || cost > maxBcryptCost {
		return false, false
	}
	return bcrypt.CompareHashAndPassword([]byte(hash), []byte(password)) == nil, true
}

func matchesArgon2(hash, password string) (ok, known bool) {
	parts := strings.Split(hash, "$")
	if len(parts) != 6 || parts[2] != "v=19" {
		return false, false
	}
	var memory, time uint32
	var threads uint8
	_, costErr := fmt.Sscanf(parts[3], "m=%d,t=%d,p=%d", &memory, &time, &threads)
	salt, saltErr := base64.RawStdEncoding.DecodeString(parts[4])
	want, keyErr := base64.RawStdEncoding.DecodeString(parts[5])
	size := len(want)
	if costErr != nil || saltErr != nil || keyErr != nil || size < 16 || size > 128 ||
		memory > maxMemoryKiB || time < 1 || time > maxPasses || threads < 1 {
		return false, false
	}
	got := argon2.IDKey([]byte(password), salt, time, memory, threads, uint32(size))
	return subtle.ConstantTimeCompare(got, want) == 1, true
}
