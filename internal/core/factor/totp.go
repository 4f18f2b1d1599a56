package factor

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/base32"
	"encoding/base64"
	"fmt"
	"image/png"
	"net/url"
	"strings"
	"time"

	"github.com/pquerna/otp"
	"github.com/pquerna/otp/hotp"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
)

const (
	totpPeriod   = 30
	enrolmentFor = 15 * time.Minute

	enrolling onetime.Purpose = "authenticator-enrolment"
)

// Enrolment is an authenticator's secret that does not count yet.
type Enrolment struct {
	// Token names it to ConfirmTOTP, once, and in this session only.
	Token  string
	Secret string // in base32, to type
	URI    string
	QRCode []byte // the URI, as a PNG
}

func enrolmentLabel(actor authz.Principal) string {
	return "enrolment " + actor.AccountID + " " + actor.SessionID
}

func totpLabel(accountID string) string { return "authenticator " + accountID }

// BeginTOTP draws a secret for the actor's authenticator app.
func (s *Service) BeginTOTP(ctx context.Context, actor authz.Principal, currentPassword string) (Enrolment, error) {
	return s.beginTOTP(ctx, actor, currentPassword, secret.New())
}

// ResumeTOTP is BeginTOTP for a page that may be loaded again: one session gets the same secret each time.
func (s *Service) ResumeTOTP(ctx context.Context, actor authz.Principal) (Enrolment, error) {
	token := s.deps.Box.Digest(enrolmentLabel(actor))
	enrolment, err := s.Enrolment(ctx, actor, token)
	if fault.Is(err, fault.Invalid) {
		enrolment, err = s.beginTOTP(ctx, actor, "", token)
	}
	if fault.Is(err, fault.Conflict) {
		return s.Enrolment(ctx, actor, token) // another tab came first
	}
	return enrolment, err
}

func (s *Service) beginTOTP(ctx context.Context, actor authz.Principal, currentPassword, token string) (Enrolment, error) {
	if err := s.deps.Confirmer.Confirm(ctx, actor, currentPassword); err != nil {
		return Enrolment{}, err
	}
	raw := make([]byte, 20)
	_, _ = rand.Read(raw) // never fails
	sealed := base64.RawURLEncoding.EncodeToString(s.deps.Box.Seal(enrolmentLabel(actor), raw))
	err := s.deps.OneTimeTokens.IssueAs(ctx, onetime.Token{
		Purpose: enrolling, TenantID: actor.TenantID, AccountID: actor.AccountID, Data: map[string]string{"secret": sealed},
	}, token, enrolmentFor)
	if err != nil {
		return Enrolment{}, err
	}
	return s.Enrolment(ctx, actor, token)
}

// Enrolment shows again what BeginTOTP gave.
func (s *Service) Enrolment(ctx context.Context, actor authz.Principal, token string) (Enrolment, error) {
	raw, err := s.unconfirmed(ctx, actor, token)
	if err != nil {
		return Enrolment{}, err
	}
	t, err := s.deps.Tenants.Read(ctx, actor.TenantID)
	if err != nil {
		return Enrolment{}, err
	}
	return describeSecret(token, t.Brand(), actor.Email, raw)
}

// describeSecret gives a secret the forms in which an app takes it.
func describeSecret(token, brand, email string, raw []byte) (Enrolment, error) {
	// In the label a colon parts the issuer from the account, and a slash would start a new segment.
	issuer := cmp.Or(strings.Join(strings.Fields(strings.NewReplacer(":", " ", "/", " ").Replace(brand)), " "), "Gatehouse")
	// The library's own URI leaves & and + in the issuer unescaped. Apps want a space as %20.
	escape := func(part string) string { return strings.ReplaceAll(url.QueryEscape(part), "+", "%20") }
	key, err := otp.NewKeyFromURL(fmt.Sprintf("otpauth://totp/%[1]s:%[2]s?secret=%[3]s&issuer=%[1]s&algorithm=SHA1&digits=6&period=%[4]d",
		escape(issuer), escape(email), base32.StdEncoding.WithPadding(base32.NoPadding).EncodeToString(raw), totpPeriod))
	if err != nil {
		return Enrolment{}, err
	}
	picture, err := key.Image(360, 360)
	if err != nil {
		return Enrolment{}, err
	}
	var encoded bytes.Buffer
	err = png.Encode(&encoded, picture)
	return Enrolment{Token: token, Secret: key.Secret(), URI: key.URL(), QRCode: encoded.Bytes()}, err
}

// unconfirmed returns the secret of a set-up that the actor's session began.
func (s *Service) unconfirmed(ctx context.Context, actor authz.Principal, token string) ([]byte, error) {
	t, err := s.deps.OneTimeTokens.Peek(ctx, enrolling, token)
	if err != nil && !fault.HasCode(err, onetime.CodeSpent) {
		return nil, err
	}
	sealed, _ := base64.RawURLEncoding.DecodeString(t.Data["secret"]) // what does not decode does not open
	raw, openErr := s.deps.Box.Open(enrolmentLabel(actor), sealed)
	if err != nil || openErr != nil {
		return nil, fault.New(fault.Invalid, "this set-up has expired; start it again")
	}
	return raw, nil
}

// ConfirmTOTP makes the secret count, once a code shows that the app has it. It returns recovery
// codes if the account had none.
func (s *Service) ConfirmTOTP(ctx context.Context, actor authz.Principal, token, code string) (recovery []string, err error) {
	raw, err := s.unconfirmed(ctx, actor, token)
	if err != nil {
		return nil, err
	}
	policy, err := s.deps.Settings.ForTenant(ctx, actor.TenantID)
	if err != nil {
		return nil, err
	}
	step, ok := s.matchTOTP(raw, code, 0, policy.StrictTOTP)
	if !ok {
		return nil, fault.Field("code", "is wrong; check that your device's clock is right, and try the next one")
	}
	err = s.commit(ctx, actor, actor.TenantID, actor.AccountID, change{action: "factor.authenticator_added", notice: "An authenticator app was added.", shows: session.AMRCode,
		apply: func(ctx context.Context, owner account.Account, f *Factors) error {
			// Confirmed twice, a set-up would undo a reset, and make used codes good again.
			if _, err := s.deps.OneTimeTokens.Spend(ctx, enrolling, token); err != nil {
				return err
			}
			f.TOTP, f.LastStep = s.deps.Box.Seal(totpLabel(owner.ID), raw), step
			recovery = s.ensureRecovery(owner.ID, f)
			return nil
		}})
	return recovery, err
}

// RemoveTOTP removes the actor's authenticator.
func (s *Service) RemoveTOTP(ctx context.Context, actor authz.Principal, currentPassword string) error {
	return s.own(ctx, actor, currentPassword, change{action: "factor.authenticator_removed", notice: "The authenticator app was removed.",
		apply: func(_ context.Context, _ account.Account, f *Factors) error {
			f.TOTP, f.LastStep = nil, 0
			return nil
		}})
}

// matchTOTP is MatchTOTP at the present time. If strict, it makes no allowance for a wrong clock.
func (s *Service) matchTOTP(key []byte, code string, after int64, strict bool) (int64, bool) {
	now := s.deps.Now()
	step, ok := MatchTOTP(key, code, now, after)
	return step, ok && (!strict || step == now.Unix()/totpPeriod)
}

// MatchTOTP returns the step, later than after, of which code is the RFC 6238 code. It allows for
// a clock that is one step off.
func MatchTOTP(key []byte, code string, now time.Time, after int64) (int64, bool) {
	encoded, current := base32.StdEncoding.EncodeToString(key), now.Unix()/totpPeriod
	for step := max(current-1, after+1, 0); step <= current+1; step++ {
		if want, err := hotp.GenerateCode(encoded, uint64(step)); err == nil && secret.Equal(want, tidy(code)) {
			return step, true
		}
	}
	return 0, false
}

// tidy drops what people type between the characters of a code.
func tidy(code string) string {
	return strings.ToUpper(strings.Join(strings.Fields(strings.ReplaceAll(code, "-", " ")), ""))
}
