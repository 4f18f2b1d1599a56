package token

import (
	"crypto/sha256"
	"fmt"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

// use tells the two kinds of token apart. It travels in the signed header.
type use string

const (
	useAccess  use = "access"
	useRefresh use = "refresh"
)

// Claims are the signed content of a token. Subject is the e-mail address and Roles a snapshot,
// both for other readers: Gatehouse goes by the ids.
type Claims struct {
	jwt.Claims
	TenantID   string   `json:"tenantId"`
	ClientID   string   `json:"clientId"`
	AccountID  string   `json:"accountId"`
	SessionID  string   `json:"sid"`
	Roles      []string `json:"roles,omitzero"`
	Generation int      `json:"gen,omitzero"`
}

// verified is a token whose signature is good, which never changes and so may be remembered.
type verified struct {
	claims Claims
	use    use
}

func (s *Service) sign(kind use, claims Claims) (string, error) {
	options := (&jose.SignerOptions{}).WithType("JWT").WithHeader("use", string(kind))
	signer, err := jose.NewSigner(jose.SigningKey{Algorithm: jose.RS256, Key: s.deps.Keyring.keys[0]}, options)
	if err != nil {
		return "", fmt.Errorf("make signer: %w", err)
	}
	return jwt.Signed(signer).Claims(claims).Serialize()
}

// read returns the claims of an unexpired token of the wanted use, signed by this installation.
func (s *Service) read(raw string, want use) (Claims, error) {
	claims, err := s.readAnyAge(raw, want)
	if err == nil && !s.deps.Now().Before(claims.Expiry.Time()) {
		return Claims{}, fault.New(fault.Unauthenticated, "this %s token has expired", want).Coded("token-expired")
	}
	return claims, err
}

func (s *Service) readAnyAge(raw string, want use) (Claims, error) {
	digest := sha256.Sum256([]byte(raw))
	token, ok := s.verified.Get(digest)
	if !ok {
		if token, ok = s.verify(raw); !ok {
			return Claims{}, fault.New(fault.Unauthenticated, "this %s token is not valid", want).Coded("token-invalid")
		}
		// Only Gatehouse's reading of the store decides roles, so they need no room here.
		token.claims.Roles = nil
		s.verified.Add(digest, token)
	}
	if token.use != want {
		return Claims{}, fault.New(fault.Unauthenticated, "this token's use is %q, but %q is needed here", token.use, want).Coded("token-invalid")
	}
	return token.claims, nil
}

func (s *Service) verify(raw string) (verified, bool) {
	parsed, err := jwt.ParseSigned(raw, []jose.SignatureAlgorithm{jose.RS256})
	if err != nil {
		return verified{}, false
	}
	var claims Claims
	if parsed.Claims(s.deps.Keyring.Public(), &claims) != nil {
		return verified{}, false
	}
	kind, _ := parsed.Headers[0].ExtraHeaders["use"].(string)
	return verified{claims: claims, use: use(kind)}, true
}

// namesOwnKey reports whether a token says that this installation signed it.
func (s *Service) namesOwnKey(raw string) bool {
	parsed, err := jwt.ParseSigned(raw, []jose.SignatureAlgorithm{jose.RS256})
	return err == nil && len(new(s.deps.Keyring.Public()).Key(parsed.Headers[0].KeyID)) > 0
}
