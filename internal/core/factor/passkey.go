package factor

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

const registering onetime.Purpose = "passkey-registration"

const maxPasskeys = 20

func tooManyPasskeys() error {
	return fault.New(fault.Conflict, "an account may have %d passkeys; delete one first", maxPasskeys)
}

// BeginPasskey returns the options, as JSON, with which the actor's browser makes a passkey.
func (s *Service) BeginPasskey(ctx context.Context, actor authz.Principal, name, currentPassword string) ([]byte, error) {
	party, err := s.relyingParty()
	if err != nil {
		return nil, err
	}
	if err := text.Required("name", &name, text.MaxName); err != nil {
		return nil, err
	}
	if err := s.deps.Confirmer.Confirm(ctx, actor, currentPassword); err != nil {
		return nil, err
	}
	user, err := s.user(ctx, actor.TenantID, actor.AccountID)
	if err != nil {
		return nil, err
	}
	if len(user.credentials) >= maxPasskeys {
		return nil, tooManyPasskeys()
	}
	options, ceremony, err := party.BeginRegistration(user, webauthn.WithExclusions(webauthn.Credentials(user.credentials).CredentialDescriptors()))
	if err != nil {
		return nil, err
	}
	remember := map[string]string{"name": name, "session": actor.SessionID}
	return s.storeCeremony(ctx, onetime.Token{Purpose: registering, TenantID: actor.TenantID, AccountID: actor.AccountID, Data: remember}, ceremony, options)
}

// AddPasskey stores what the browser made from the options of BeginPasskey.
func (s *Service) AddPasskey(ctx context.Context, actor authz.Principal, response []byte) error {
	refusal := fault.New(fault.Invalid, "this passkey was not accepted; start again")
	party, err := s.relyingParty()
	if err != nil {
		return err
	}
	parsed, err := protocol.ParseCredentialCreationResponseBytes(response)
	if err != nil {
		return refusal
	}
	t, ceremony, err := s.spendCeremony(ctx, registering, parsed.Response.CollectedClientData.Challenge, refusal)
	if err != nil {
		return err
	}
	user, err := s.user(ctx, actor.TenantID, actor.AccountID)
	if err != nil {
		return err
	}
	credential, err := party.CreateCredential(user, ceremony, parsed)
	if err != nil || t.AccountID != actor.AccountID || t.Data["session"] != actor.SessionID {
		return refusal
	}
	record, err := json.Marshal(credential)
	if err != nil {
		return err
	}
	return s.commit(ctx, actor, actor.TenantID, actor.AccountID, change{action: "factor.passkey_added", notice: "The passkey “" + t.Data["name"] + "” was added.", shows: session.AMRPasskey,
		apply: func(ctx context.Context, owner account.Account, _ *Factors) error {
			if all, err := s.deps.Passkeys.List(ctx, owner.TenantID, owner.ID); err != nil || len(all) >= maxPasskeys {
				return cmp.Or(err, tooManyPasskeys())
			}
			return s.deps.Passkeys.Create(ctx, Passkey{
				ID: base64.RawURLEncoding.EncodeToString(credential.ID), TenantID: owner.TenantID, AccountID: owner.ID,
				Name: t.Data["name"], Credential: record, Created: s.deps.Now(),
			})
		}})
}

// RenamePasskey renames one of the actor's passkeys. A name guards nothing, so it needs no confirmation.
func (s *Service) RenamePasskey(ctx context.Context, actor authz.Principal, id, name string) error {
	if err := fault.First(actor.RequirePerson(), text.Required("name", &name, text.MaxName)); err != nil {
		return err
	}
	return s.commit(ctx, actor, actor.TenantID, actor.AccountID, change{action: "factor.passkey_renamed",
		apply: func(ctx context.Context, owner account.Account, _ *Factors) error {
			_, err := s.deps.Passkeys.Update(ctx, owner.TenantID, id, func(p Passkey) (Passkey, error) {
				if p.Name = name; p.AccountID != owner.ID {
					return p, fault.Missing("passkey")
				}
				return p, nil
			})
			return err
		}})
}

// SetPasskeyStep switches asking for a passkey after any other first factor on or off. It returns
// recovery codes if the account had none.
func (s *Service) SetPasskeyStep(ctx context.Context, actor authz.Principal, on bool, currentPassword string) (recovery []string, err error) {
	err = s.own(ctx, actor, currentPassword, change{
		action: "factor.passkey_step_" + onOff(on), notice: "Asking for a passkey after your password was switched " + onOff(on) + ".",
		apply: func(ctx context.Context, owner account.Account, f *Factors) error {
			if f.PasskeyStep = on; !on {
				return nil
			}
			has, err := s.HasPasskey(ctx, owner.TenantID, owner.ID)
			if err != nil {
				return err
			}
			if !has {
				return fault.New(fault.Conflict, "you have no passkey to ask for; add one first")
			}
			recovery = s.ensureRecovery(owner.ID, f)
			return nil
		},
	})
	return recovery, err
}

// DeletePasskey removes a passkey, unless it is the account's only way in.
func (s *Service) DeletePasskey(ctx context.Context, actor authz.Principal, tenantID, accountID, id, currentPassword string) error {
	return s.manage(ctx, actor, tenantID, accountID, currentPassword, change{action: "factor.passkey_deleted", notice: "A passkey was deleted.",
		apply: func(ctx context.Context, owner account.Account, _ *Factors) error {
			all, err := s.deps.Passkeys.List(ctx, tenantID, accountID)
			for _, passkey := range all {
				if passkey.ID != id {
					continue
				}
				if err := checkNotOnlyWayIn(owner, all); err != nil {
					return err
				}
				return s.deps.Passkeys.Delete(ctx, tenantID, id)
			}
			return cmp.Or[error](err, fault.Missing("passkey"))
		}})
}
