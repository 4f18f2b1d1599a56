package password_test

import (
	"encoding/base64"
	"encoding/hex"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/kit/password"
)

// firebaseBlock holds the parameters of the vector in the README of firebase/scrypt.
const firebaseBlock = `hash_config {
  algorithm: SCRYPT,
  base64_signer_key: jxspr8Ki0RYycVU8zykbdLGjFQ3McFUH0uiiTvC8pVMXAn210wjLNmdZJzxUECKbm0QsEmYUSDzZvpjeJ9WmXA==,
  base64_salt_separator: Bw==,
  rounds: 8,
  mem_cost: 14,
}`

func TestPublishedVectorsVerifyAndAreUpgraded(t *testing.T) {
	key := func(digits string) string {
		raw, err := hex.DecodeString(digits)
		require.NoError(t, err)
		return base64.StdEncoding.EncodeToString(raw)
	}
	firebase, err := password.ReadFirebase(firebaseBlock)
	require.NoError(t, err)
	const firebaseHash = "lSrfV15cpx95/sZS2W9c9Kp6i/LVgQNDNC/qzrCnh1SAyZvqmZqAjTdn3aoItz+VHjoZilo78198JAdRuid5lQ=="
	const rfc7914 = "55ac046e56e3089fec1691c22544b605f94185216dde0465e68b9d57c20dacbc49ca9cccf179b645991664b39d77ef317c71b845b1e30bd509112041d3a19783"
	for name, vector := range map[string][2]string{
		"bcrypt 2a, Openwall":  {"U*U", "$2a$05$CCCCCCCCCCCCCCCCCCCCC.E5YPO9kmyuRGyh0XouQYb4YMJKvyOeW"},
		"bcrypt 2b, Openwall":  {"\xff\xff\xa3", "$2b$05$/OK.fbVrR/bpIqNJ5ianF.CE5elHaaO4EbggVDjb8P19RukzXSM3e"},
		"bcrypt 2y, Openwall":  {"\xa3", "$2y$05$/OK.fbVrR/bpIqNJ5ianF.Sa7shbm4.OzKpvFnX1pQLmQW96oUlCq"},
		"Argon2i, x/crypto":    {"password", "$argon2i$v=19$m=64,t=2,p=2$c29tZXNhbHQ$" + key("2089f3e78a799720f80af806553128f29b132cafe40d059f")},
		"Argon2id, x/crypto":   {"password", "$argon2id$v=19$m=64,t=2,p=2$c29tZXNhbHQ$" + key("350ac37222f436ccb5c0972f1ebd3bf6b958bf2071841362")},
		"PBKDF2, RFC 6070":     {"password", "$pbkdf2$i=4096$c2FsdA$" + key("4b007901b765489abead49d926f721d065a429c1")},
		"PBKDF2-256, RFC 7914": {"passwd", "$pbkdf2-sha256$i=1$c2FsdA$" + key(rfc7914)},
		"Django, RFC 7914":     {"passwd", "pbkdf2_sha256$1$salt$" + key(rfc7914[:64])},
		"PBKDF2-512, as Python's hashlib gives it": {"password", "$pbkdf2-sha512$i=1$c2FsdA$" +
			key("867f70cf1ade02cff3752599a3a53dc4af34c7a669815ae5d513554e1c8cf252c02d470a285a0501bad999bfe943c08f050235d7d68b1da55e63f73b60a57fce")},
		"Firebase":               {"user1password", firebase.Hash(firebaseHash, "42xEC+ixf3L2lw==")},
		"Firebase, URL alphabet": {"user1password", firebase.Hash(strings.NewReplacer("+", "-", "/", "_").Replace(firebaseHash), "42xEC-ixf3L2lw")},
	} {
		plain, hashed := vector[0], vector[1]
		require.NoError(t, password.Vet("hash", hashed), name)
		assert.False(t, fits(t, hashed, plain+"x"), name)
		ok, upgraded, err := policy().Verify(t.Context(), hashed, plain)
		require.NoError(t, err)
		assert.True(t, ok && fits(t, upgraded, plain), name)
	}
}

func TestVetNamesWhyAHashIsUseless(t *testing.T) {
	const key = "$c2FsdA$AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA"
	for cause, hashes := range map[string][]string{
		"stall the server": {
			"$2a$16$" + strings.Repeat("a", 53), "$argon2id$v=19$m=4194304,t=1,p=1" + key, "$argon2id$v=19$m=262144,t=16,p=1" + key,
			"$pbkdf2-sha512$i=999999999" + key, "pbkdf2_sha256$999999999" + key,
			"$firebase-scrypt$ln=30,r=8" + key + key, "$firebase-scrypt$ln=14,r=999" + key + key,
		},
		"malformed": {
			"$2a$10$short", "$argon2id$v=19$m=64,t=1,p=1$c2FsdA$", "pbkdf2_sha256$0" + key, "pbkdf2_sha256$1$salt$AAAA", "$firebase-scrypt$",
			"pbkdf2_sha256$1$\xff" + key[1:],
		},
		"cannot be verifi": {"$argon2d$v=19$m=64,t=1,p=1" + key, "$pbkdf2-md5$i=1" + key},
		"no scheme":        {"5f4dcc3b5aa765d61d8327deb882cf99", "$6$salt$hash"},
	} {
		for _, hashed := range hashes {
			require.ErrorContains(t, password.Vet("hash", hashed), cause, hashed)
		}
	}
}

func TestFirebaseConfigNamesWhatIsWrong(t *testing.T) {
	for _, c := range [][3]string{
		{"SCRYPT", "BCRYPT", "algorithm"}, {"signer_key", "key", "base64_signer_key"}, {"salt_separator", "salt", "base64_salt_separator"},
		{"rounds: 8", "", "rounds"}, {"mem_cost: 14", "mem_cost: 40", "stall"},
	} {
		_, err := password.ReadFirebase(strings.Replace(firebaseBlock, c[0], c[1], 1))
		require.ErrorContains(t, err, c[2])
	}
}
