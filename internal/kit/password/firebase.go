package password

import (
	"cmp"
	"crypto/aes"
	"crypto/cipher"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/crypto/scrypt"
)

const firebasePrefix = "$firebase-scrypt$"

// Firebase holds the parameters that all the hashes of one Firebase project share.
type Firebase struct {
	signerKey, separator []byte
	rounds, memoryCost   int
}

var firebaseSetting = regexp.MustCompile(`(\w+)"?\s*[:=]\s*"?([\w+/=-]*)`)

// ReadFirebase reads the hash_config block as Firebase's console shows it.
func ReadFirebase(block string) (Firebase, error) {
	given := map[string]string{}
	for _, match := range firebaseSetting.FindAllStringSubmatch(block, -1) {
		given[match[1]] = match[2]
	}
	signerKey, keyErr := decode(given["base64_signer_key"])
	separator, separatorErr := decode(given["base64_salt_separator"])
	_, hasSeparator := given["base64_salt_separator"]
	rounds, _ := strconv.Atoi(given["rounds"]) // zero is refused below
	memoryCost, _ := strconv.Atoi(given["mem_cost"])
	f := Firebase{signerKey: signerKey, separator: separator, rounds: rounds, memoryCost: memoryCost}
	switch {
	case !strings.EqualFold(cmp.Or(given["algorithm"], "scrypt"), "scrypt"):
		return f, errors.New("names an algorithm other than SCRYPT")
	case keyErr != nil || len(signerKey) < 16:
		return f, errors.New("has no valid base64_signer_key")
	case separatorErr != nil || !hasSeparator:
		return f, errors.New("has no valid base64_salt_separator")
	}
	return f, f.checkCost()
}

func (f Firebase) checkCost() error {
	switch {
	case f.rounds < 1 || f.memoryCost < 1:
		return errors.New("has no valid rounds and mem_cost")
	case f.rounds > 16 || f.memoryCost > 17:
		return fmt.Errorf("%w: rounds may be 16 and mem_cost 17 at most", errCostly)
	}
	return nil
}

// Hash returns the stored form of one user's hash and salt. It carries the project's parameters
// along, so that it verifies with no configuration.
func (f Firebase) Hash(hash, salt string) string {
	return fmt.Sprintf("%sln=%d,r=%d$%s$%s$%s$%s", firebasePrefix, f.memoryCost, f.rounds, salt, hash, encode(f.separator), encode(f.signerKey))
}

func parseFirebase(parts []string) (verifier, error) {
	if len(parts) != 7 {
		return nil, errMalformed
	}
	var f Firebase
	_, costErr := fmt.Sscanf(parts[2], "ln=%d,r=%d", &f.memoryCost, &f.rounds)
	salt, want, err := saltAndKey(parts[3], parts[4])
	separator, signerKey, keyErr := saltAndKey(parts[5], parts[6])
	if errors.Join(costErr, err, keyErr) != nil || len(salt) == 0 || len(want) != len(signerKey) {
		return nil, errMalformed
	}
	return func(password string) bool {
		key, err := scrypt.Key([]byte(password), slices.Concat(salt, separator), 1<<f.memoryCost, f.rounds, 1, 32)
		if err != nil {
			return false
		}
		block, _ := aes.NewCipher(key) // fails only for another size of key
		got := make([]byte, len(signerKey))
		cipher.NewCTR(block, make([]byte, aes.BlockSize)).XORKeyStream(got, signerKey) //nolint:gosec // the scheme fixes the IV
		return equal(got, want)
	}, f.checkCost()
}
