package authz

import (
	"context"

	"github.com/gatehouse-id/gatehouse/internal/kit/clock"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

// Repository reads authority from the directory.
type Repository interface {
	// ReadEntitlements answers NotFound when the account or its tenant is gone.
	ReadEntitlements(ctx context.Context, tenantID, accountID string) (Entitlements, error)
	// HasActiveHolder reports whether an account that may get in and has a password to do so with,
	// other than exceptID, holds the role with no end.
	HasActiveHolder(ctx context.Context, tenantID, role, exceptID string) (bool, error)
}

// Confirmer checks that an actor who changes their own account is really there: they signed in a
// moment ago, or give their current password. It runs outside any transaction.
type Confirmer interface {
	// Confirm is for a change to how the account signs in. That reaches every application, so a
	// credential for one application must come with the password.
	Confirm(ctx context.Context, actor Principal, currentPassword string) error
	// ConfirmPresence is for a change that gives the actor nothing wider than the credential they have.
	ConfirmPresence(ctx context.Context, actor Principal, currentPassword string) error
}

// Guard applies the rules against escalation and lock-out.
type Guard struct {
	repo Repository
	tx   txn.Runner
	now  clock.Clock
}

// NewGuard returns a Guard.
func NewGuard(repo Repository, tx txn.Runner, now clock.Clock) *Guard {
	return &Guard{repo: repo, tx: tx, now: now}
}

// Entitlements reads what an account's authority is worked out from.
func (g *Guard) Entitlements(ctx context.Context, tenantID, accountID string) (Entitlements, error) {
	return g.repo.ReadEntitlements(ctx, tenantID, accountID)
}

// Subject reads an account's present authority.
func (g *Guard) Subject(ctx context.Context, tenantID, accountID string) (Subject, error) {
	entitlements, err := g.repo.ReadEntitlements(ctx, tenantID, accountID)
	if err != nil {
		return Subject{}, err
	}
	return entitlements.subject(tenantID, accountID, g.now()), nil
}

// Admit is Subject for the owner of a credential: it refuses an account that is gone or may not get in.
func (g *Guard) Admit(ctx context.Context, tenantID, accountID string) (Subject, error) {
	subject, err := g.Subject(ctx, tenantID, accountID)
	if fault.Is(err, fault.NotFound) {
		return Subject{}, fault.New(fault.Unauthenticated, "this account no longer exists").Coded("account-gone")
	}
	if err != nil {
		return Subject{}, err
	}
	return subject, subject.Admit()
}

// Establish proves a request's credential now, and again at the start of each transaction under the
// returned context. A request that was slow to send its body, or waited for a hash, thus changes
// nothing on authority that it has lost meanwhile.
func Establish(ctx context.Context, prove func(context.Context) (Principal, error)) (context.Context, Principal, error) {
	actor, err := prove(ctx)
	if err != nil {
		return ctx, Principal{}, err
	}
	return txn.WithPrecondition(context.WithValue(ctx, principalKey{}, &actor), func(ctx context.Context) error {
		now, err := prove(ctx)
		if err != nil {
			return err
		}
		return actor.stillHolds(now.Subject)
	}), actor, nil
}

type principalKey struct{}

// PrincipalIn returns the principal of Establish, for the activity log. It must not be used to authorise.
func PrincipalIn(ctx context.Context) Principal {
	if actor, ok := ctx.Value(principalKey{}).(*Principal); ok {
		return *actor
	}
	return Anonymous(Client{})
}

func (a Principal) stillHolds(now Subject) error {
	if !now.Power.Covers(a.Power) {
		return fault.New(fault.Forbidden, "your admin power was reduced while this request ran")
	}
	return nil
}

// LockAuthority keeps everyone's authority in the tenant as it is until the transaction ends, and checks that
// the actor still has its own. Whoever changes roles or grants calls it first.
func (g *Guard) LockAuthority(ctx context.Context, actor Principal, tenantID string) error {
	if err := g.lock(ctx, tenantID); err != nil || actor.AccountID == "" || actor.TenantID != tenantID {
		return err
	}
	now, err := g.Admit(ctx, tenantID, actor.AccountID)
	if err != nil {
		return err
	}
	return actor.stillHolds(now)
}

func (g *Guard) lock(ctx context.Context, tenantID string) error {
	return g.tx.Lock(ctx, "authority "+tenantID)
}

// RequireRankOver returns the account, unless it has admin power that the actor lacks. Call it in the
// transaction of the change.
func (g *Guard) RequireRankOver(ctx context.Context, actor Principal, tenantID, accountID string) (Subject, error) {
	if accountID == "" {
		return Subject{}, fault.Field("accountId", "is required")
	}
	// Only such an actor could be outranked by a grant that lands in between.
	if !actor.Power.Covers(TenantAdmin) && !actor.Is(tenantID, accountID) {
		if err := g.lock(ctx, tenantID); err != nil {
			return Subject{}, err
		}
	}
	return g.rankOver(ctx, actor, tenantID, accountID)
}

// CheckRankOver is Require and RequireRankOver for a caller that changes nothing. It takes no lock.
func (g *Guard) CheckRankOver(ctx context.Context, actor Principal, tenantID, accountID string, power Power) error {
	if err := actor.Require(tenantID, power); err != nil {
		return err
	}
	if highest := PowerOf(tenantID, []string{RoleSystemAdmin}, nil); actor.Power.Covers(highest) {
		return nil
	}
	_, err := g.rankOver(ctx, actor, tenantID, accountID)
	return err
}

func (g *Guard) rankOver(ctx context.Context, actor Principal, tenantID, accountID string) (Subject, error) {
	subject, err := g.Subject(ctx, tenantID, accountID)
	if err != nil {
		return Subject{}, err
	}
	return subject, actor.RequirePowerOver("this account", subject.Power)
}

// LockSystemAdmins serialises changes to the set of system admins, until the transaction ends.
func (g *Guard) LockSystemAdmins(ctx context.Context) error { return g.lock(ctx, SystemTenant) }

// HasSystemAdmin reports whether anyone can administer the installation.
func (g *Guard) HasSystemAdmin(ctx context.Context) (bool, error) {
	return g.repo.HasActiveHolder(ctx, SystemTenant, RoleSystemAdmin, "")
}

// KeepSystemAdmin refuses to take away the last system admin. Call it in the transaction that
// disables, deletes or demotes the account, before the change.
func (g *Guard) KeepSystemAdmin(ctx context.Context, tenantID, accountID string) error {
	if tenantID != SystemTenant {
		return nil
	}
	if err := g.LockSystemAdmins(ctx); err != nil {
		return err
	}
	return g.CheckNotLastSystemAdmin(ctx, tenantID, accountID)
}

// CheckNotLastSystemAdmin is KeepSystemAdmin for a caller that changes nothing. It takes no lock.
func (g *Guard) CheckNotLastSystemAdmin(ctx context.Context, tenantID, accountID string) error {
	if tenantID != SystemTenant {
		return nil
	}
	subject, err := g.Subject(ctx, tenantID, accountID)
	if err != nil || subject.Power != SystemAdmin {
		return err
	}
	others, err := g.repo.HasActiveHolder(ctx, SystemTenant, RoleSystemAdmin, accountID)
	if err != nil || others {
		return err
	}
	return fault.New(fault.Conflict, "this is the last system admin who can sign in; make another one, with a password, first").Coded("last-admin")
}
