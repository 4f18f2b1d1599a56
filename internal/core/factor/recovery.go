package factor

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/base64"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

const recoveryCodes = 10

// NewRecoveryCodes replaces the actor's recovery codes, and returns the new ones this once.
func (s *Service) NewRecoveryCodes(ctx context.Context, actor authz.Principal, currentPassword string) (codes []string, err error) {
	err = s.own(ctx, actor, currentPassword, change{action: "factor.recovery_codes_made", notice: "New recovery codes were made, and the old ones no longer work.",
		apply: func(ctx context.Context, owner account.Account, f *Factors) error {
			if protected, err := s.protected(ctx, owner, *f); err != nil || !protected {
				return cmp.Or[error](err, fault.New(fault.Conflict, "recovery codes stand in for a second factor; add one first"))
			}
			f.Recovery = nil
			codes = s.ensureRecovery(owner.ID, f)
			return nil
		}})
	return codes, err
}

// ensureRecovery draws codes of 60 bits for an account that has none.
func (s *Service) ensureRecovery(accountID string, f *Factors) (codes []string) {
	if len(f.Recovery) > 0 {
		return nil
	}
	for range recoveryCodes {
		random := strings.ToLower(rand.Text())
		code := random[:4] + "-" + random[4:8] + "-" + random[8:12]
		codes, f.Recovery = append(codes, code), append(f.Recovery, s.recoveryDigest(accountID, code))
	}
	return codes
}

func (s *Service) recoveryDigest(accountID, code string) string {
	return s.deps.Box.Digest("recovery code", accountID, tidy(code))
}

func keptLabel(actor authz.Principal) string { return "recovery codes " + actor.SessionID }

// SealRecoveryCodes packs new codes for the actor's browser to keep until they are saved, so that a reload
// does not lose them.
func (s *Service) SealRecoveryCodes(actor authz.Principal, codes []string) string {
	return base64.RawURLEncoding.EncodeToString(s.deps.Box.Seal(keptLabel(actor), []byte(strings.Join(codes, " "))))
}

// OpenRecoveryCodes returns the codes that SealRecoveryCodes packed for this session, if it did.
func (s *Service) OpenRecoveryCodes(actor authz.Principal, sealed string) []string {
	packed, _ := base64.RawURLEncoding.DecodeString(sealed) // what does not decode does not open
	plain, _ := s.deps.Box.Open(keptLabel(actor), packed)   // and what does not open holds no codes
	return strings.Fields(string(plain))
}
