package password

import (
	"crypto/pbkdf2"
	"crypto/sha1" //nolint:gosec // only to verify imported hashes, which are then replaced
	"crypto/sha256"
	"crypto/sha512"
	"errors"
	"fmt"
	"hash"
	"strconv"
	"strings"
)

// maxPBKDF2Work bounds the iterations times the blocks of the key.
const maxPBKDF2Work = 6_000_000

var digests = map[string]func() hash.Hash{"pbkdf2": sha1.New, "pbkdf2-sha1": sha1.New, "pbkdf2-sha256": sha256.New, "pbkdf2-sha512": sha512.New}

// parsePBKDF2 reads $pbkdf2-sha256$i=27500$salt$key.
func parsePBKDF2(parts []string) (verifier, error) {
	if len(parts) != 5 {
		return nil, errMalformed
	}
	return newPBKDF2(parts[1], strings.TrimPrefix(parts[2], "i="), parts[3], parts[4])
}

// parseDjango reads pbkdf2_sha256$600000$salt$key, whose salt is plain text.
func parseDjango(parts []string) (verifier, error) {
	if len(parts) != 4 {
		return nil, errMalformed
	}
	name := strings.Replace(parts[0], "_", "-", 1)
	if key, _ := decode(parts[3]); digests[name] != nil && len(key) != digests[name]().Size() {
		return nil, errMalformed
	}
	return newPBKDF2(name, parts[1], encode([]byte(parts[2])), parts[3])
}

func newPBKDF2(name, count, encodedSalt, encodedKey string) (verifier, error) {
	digest := digests[name]
	if digest == nil {
		return nil, errors.New("is of a kind of PBKDF2 that cannot be verified; only SHA-1, SHA-256 and SHA-512 can")
	}
	iterations, countErr := strconv.Atoi(count)
	salt, want, err := saltAndKey(encodedSalt, encodedKey)
	if countErr != nil || err != nil || iterations < 1 {
		return nil, errMalformed
	}
	size := digest().Size()
	if most := maxPBKDF2Work / ((len(want) + size - 1) / size); iterations > most {
		return nil, fmt.Errorf("%w: this PBKDF2 may take %d iterations at most", errCostly, most)
	}
	return func(password string) bool {
		got, err := pbkdf2.Key(digest, password, salt, iterations, len(want))
		return err == nil && equal(got, want)
	}, nil
}
