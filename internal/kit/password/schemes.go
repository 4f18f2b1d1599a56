package password

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/crypto/argon2"
	"golang.org/x/crypto/bcrypt"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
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
	maxArgon2Work = 1 << 20 // KiB times passes
	maxBcryptCost = 15
	maxHashLength = 1024
)

var (
	errMalformed = errors.New("is cut short or malformed")
	errCostly    = errors.New("has a cost that would stall the server")
)

// verifier reports whether a password fits one hash.
type verifier func(password string) bool

func hashArgon2(password string) string {
	salt := make([]byte, 16)
	_, _ = rand.Read(salt) // never fails
	key := argon2.IDKey([]byte(password), salt, passes, memoryKiB, 1, 32)
	return currentPrefix + encode(salt) + "$" + encode(key)
}

// Vet says why no password could ever be verified against a hash, naming field. It does no hashing.
func Vet(field, hash string) error {
	if _, err := parse(hash); err != nil {
		return fault.Field(field, "%v", err)
	}
	return nil
}

func parse(hash string) (verifier, error) {
	parts := strings.Split(hash, "$")
	switch {
	case len(hash) > maxHashLength || text.Storable(hash) != hash:
		return nil, errMalformed
	case IsBcrypt(hash):
		return parseBcrypt(hash)
	case strings.HasPrefix(hash, "$argon2"):
		return parseArgon2(parts)
	case strings.HasPrefix(hash, "$pbkdf2"):
		return parsePBKDF2(parts)
	case strings.HasPrefix(hash, "pbkdf2_"):
		return parseDjango(parts)
	case strings.HasPrefix(hash, firebasePrefix):
		return parseFirebase(parts)
	}
	return nil, errors.New("is of no scheme that Gatehouse can verify: bcrypt, Argon2, PBKDF2 or Firebase's scrypt")
}

var bcryptForm = regexp.MustCompile(`^\$2[aby]\$\d\d\$[./A-Za-z0-9]{53}$`)

func parseBcrypt(hash string) (verifier, error) {
	cost, err := bcrypt.Cost([]byte(hash))
	switch {
	case err != nil || !bcryptForm.MatchString(hash):
		return nil, errMalformed
	case cost > maxBcryptCost:
		return nil, fmt.Errorf("%w: bcrypt's may be %d at most", errCostly, maxBcryptCost)
	}
	return func(password string) bool {
		return bcrypt.CompareHashAndPassword([]byte(hash), []byte(password)) == nil
	}, nil
}

func parseArgon2(parts []string) (verifier, error) {
	derive := map[string]func(password, salt []byte, passes, memory uint32, lanes uint8, size uint32) []byte{
		"argon2id": argon2.IDKey, "argon2i": argon2.Key,
	}[parts[1]]
	if derive == nil || (len(parts) > 2 && parts[2] != "v=19") {
		return nil, errors.New("is of a kind of Argon2 that cannot be verified; only argon2id and argon2i of version 19 can")
	}
	if len(parts) != 6 {
		return nil, errMalformed
	}
	var memory, rounds uint32
	var lanes uint8
	// Libraries differ in the order of the three.
	_, costErr := fmt.Sscanf(strings.Join(slices.Sorted(strings.SplitSeq(parts[3], ",")), ","), "m=%d,p=%d,t=%d\n", &memory, &lanes, &rounds)
	salt, want, err := saltAndKey(parts[4], parts[5])
	switch {
	case costErr != nil || err != nil || rounds < 1 || lanes < 1:
		return nil, errMalformed
	case memory > maxMemoryKiB || rounds > maxPasses || memory*rounds > maxArgon2Work:
		return nil, fmt.Errorf("%w: Argon2 may take 256 MiB, %d passes, and 1 GiB over all passes", errCostly, maxPasses)
	}
	return func(password string) bool {
		return equal(derive([]byte(password), salt, rounds, memory, lanes, uint32(len(want))), want) //nolint:gosec // at most 128
	}, nil
}

func saltAndKey(encodedSalt, encodedKey string) (salt, key []byte, err error) {
	salt, saltErr := decode(encodedSalt)
	key, err = decode(encodedKey)
	if saltErr != nil || err != nil || len(key) < 16 || len(key) > 128 {
		return nil, nil, errMalformed
	}
	return salt, key, nil
}

func equal(a, b []byte) bool { return subtle.ConstantTimeCompare(a, b) == 1 }

func encode(raw []byte) string { return base64.RawStdEncoding.EncodeToString(raw) }

var urlAlphabet = strings.NewReplacer("-", "+", "_", "/")

// decode takes either alphabet of base64, padded or not.
func decode(encoded string) ([]byte, error) {
	return base64.RawStdEncoding.DecodeString(urlAlphabet.Replace(strings.TrimRight(encoded, "=")))
}
