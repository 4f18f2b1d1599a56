package harness

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"html"
	"net/http"
	"regexp"
	"slices"

	"github.com/go-webauthn/webauthn/protocol/webauthncbor"
	"github.com/stretchr/testify/require"
)

// The flags of an authenticator's data.
const (
	userPresent  = 0x01
	userVerified = 0x04
	attested     = 0x40
)

var (
	passkeyOptions = regexp.MustCompile(`data-passkey-options="([^"]+)"`)
	base64URL      = base64.RawURLEncoding.EncodeToString
)

// Passkey is a credential in software, for tests that need one but no browser.
type Passkey struct {
	ID string

	server     *Server
	key        ed25519.PrivateKey
	host, user string
}

type ceremony struct {
	PublicKey struct {
		Challenge string
		RP, User  struct{ ID string }
	}
}

// AddPasskey registers a passkey under My account.
func (c Console) AddPasskey() Passkey {
	s := c.client.server
	s.t.Helper()
	form := c.Own("passkeys/new", Form{"name": Unique("passkey")}).Is(http.StatusOK)
	match := passkeyOptions.FindStringSubmatch(form.Body)
	require.NotNil(s.t, match, "no options: %s", form)
	var options ceremony
	require.NoError(s.t, json.Unmarshal([]byte(html.UnescapeString(match[1])), &options))
	public, private, err := ed25519.GenerateKey(nil)
	require.NoError(s.t, err)
	id := []byte(rand.Text()[:16])
	p := Passkey{ID: base64URL(id), server: s, key: private, host: options.PublicKey.RP.ID, user: options.PublicKey.User.ID}

	coseKey, err := webauthncbor.Marshal(map[int]any{1: 1, 3: -8, -1: 6, -2: []byte(public)}) // OKP, EdDSA, Ed25519
	require.NoError(s.t, err)
	model, idLength := make([]byte, 16), []byte{0, 16}
	attestation, err := webauthncbor.Marshal(J{"fmt": "none", "attStmt": J{}, "authData": slices.Concat(p.data(attested), model, idLength, id, coseKey)})
	require.NoError(s.t, err)
	credential := p.credential(J{"clientDataJSON": base64URL(p.clientData("create", options)), "attestationObject": base64URL(attestation)})
	c.Own("passkeys", Form{"credential": credential}).Is(http.StatusOK)
	return p
}

// SignIn offers the passkey to the console.
func (p Passkey) SignIn(v Visitor) *Reply {
	p.server.t.Helper()
	var options ceremony
	v.Post("/gui/passkey-login/begin", nil).Decode(&options)
	data, client := p.data(0), p.clientData("get", options)
	digest := sha256.Sum256(client)
	reply := v.client.Post("/gui/passkey-login/finish", Raw(p.credential(J{
		"clientDataJSON": base64URL(client), "authenticatorData": base64URL(data), "userHandle": p.user,
		"signature": base64URL(ed25519.Sign(p.key, slices.Concat(data, digest[:]))),
	})))
	v.keepCookies(reply)
	return reply
}

// data leaves the signature counter at zero, as synced passkeys do.
func (p Passkey) data(flags byte) []byte {
	host := sha256.Sum256([]byte(p.host))
	return append(host[:], userPresent|userVerified|flags, 0, 0, 0, 0)
}

func (p Passkey) clientData(kind string, options ceremony) []byte {
	return []byte(marshal(p.server.t, J{"type": "webauthn." + kind, "challenge": options.PublicKey.Challenge, "origin": p.server.PublicURL()}))
}

func (p Passkey) credential(response J) string {
	return marshal(p.server.t, J{"id": p.ID, "rawId": p.ID, "type": "public-key", "response": response})
}
