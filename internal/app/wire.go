package app

import (
	"runtime"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/apikey"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/factor"
	"github.com/gatehouse-id/gatehouse/internal/core/limit"
	"github.com/gatehouse-id/gatehouse/internal/core/notice"
	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/core/overview"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/core/selfservice"
	"github.com/gatehouse-id/gatehouse/internal/core/session"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/core/setup"
	"github.com/gatehouse-id/gatehouse/internal/core/signin"
	"github.com/gatehouse-id/gatehouse/internal/core/tenant"
	"github.com/gatehouse-id/gatehouse/internal/core/token"
	"github.com/gatehouse-id/gatehouse/internal/core/transfer"
	"github.com/gatehouse-id/gatehouse/internal/core/undo"
	"github.com/gatehouse-id/gatehouse/internal/kit/password"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
	"github.com/gatehouse-id/gatehouse/internal/kit/throttle"
)

// wire builds the services, each after those that it uses.
func (a *App) wire(box *secret.Box, keyring *token.Keyring) {
	directory, records, tx, now := a.Directory, a.Records, a.Records.Tx, a.now
	log := activity.NewService(records.Activity, records.Chain, box, tx, now)
	later := lateBound{a}
	a.Settings = settings.NewService(records.Settings, a.cfg.Settings, later.checkAccess, log, tx)
	current := a.Settings.Current

	gate := password.NewGate(runtime.GOMAXPROCS(0))
	var passwords password.Policy = password.NewArgon2(gate)
	if a.shared != nil {
		passwords = password.NewBcrypt(gate)
	}
	requests := throttle.New(func() int { return current().RequestsPerSecond }, now)
	lockouts := limit.NewLockouts(records.Counters, current, now)
	windows := limit.NewWindows(records.Counters, box, now)
	oneTimeTokens := onetime.NewService(records.OneTimeTokens, box, now)
	mailLimit := limit.NewMail(windows, current)
	guard := authz.NewGuard(directory.Entitlements, tx, now)
	a.guard, a.Activity, a.limitMail = guard, log, mailLimit.Take

	a.wireMail(box)
	a.Notices = notice.NewService(notice.Deps{
		Mail: a.Mail, MailLimit: mailLimit, Accounts: directory.Accounts, Keys: directory.APIKeys, Expiring: directory.Counts, Counters: records.Counters, Tx: tx, Now: now,
	})

	a.RBAC = rbac.NewService(rbac.Deps{
		Roles: directory.Roles, Permissions: directory.Permissions, Grants: directory.Grants, Guard: guard, Activity: log, Tx: tx, Now: now,
	})
	a.Sessions = session.NewService(session.Deps{
		Sessions: records.Sessions, OneTimeTokens: records.OneTimeTokens, Guard: guard, Activity: log, Box: box, Tx: tx, Now: now,
	})
	a.Tenants = tenant.NewService(tenant.Deps{
		Tenants: directory.Tenants, Dependents: records.Dependents, Seeder: a.RBAC, Sessions: a.Sessions, Settings: a.Settings,
		Activity: log, Tx: tx, Now: now,
	})
	a.Factors = factor.NewService(factor.Deps{
		Factors: records.Factors, Passkeys: records.Passkeys, Accounts: directory.Accounts, Tenants: directory.Tenants,
		OneTimeTokens: oneTimeTokens, Mail: a.Mail, MailLimit: mailLimit, Notices: a.Notices, Settings: a.Settings, Sessions: a.Sessions,
		Confirmer: later, HasProvider: later.hasProvider, Guard: guard, Activity: log, Box: box, Tx: tx, Now: now, PublicURL: a.cfg.PublicURL,
	})
	a.Tokens = token.NewService(token.Deps{Keyring: keyring, Settings: current, Issuer: a.cfg.PublicURL, Activity: log, Tx: tx, Now: now})
	a.wireAuthn(gate, requests)
	a.Accounts = account.NewService(account.Deps{
		Accounts: directory.Accounts, Dependents: records.Dependents, PasswordChanges: records.PasswordChanges, Assigner: a.RBAC,
		Lockouts: lockouts, Confirmer: later, Notifier: a.Notices, Factors: a.Factors, Sessions: a.Sessions, Settings: a.Settings,
		Passwords: passwords, Breaches: password.NewBreachChecker(a.cfg.BreachURL), Guard: guard, Activity: log, Tx: tx, Now: now, Log: a.log,
	})
	a.SignIn = signin.NewService(signin.Deps{
		Accounts: directory.Accounts, AccountService: a.Accounts, Tenants: directory.Tenants, Authn: a.Authn, Sessions: a.Sessions,
		Factors:       a.Factors,
		OneTimeTokens: oneTimeTokens, Lockouts: lockouts, Windows: windows, Throttle: requests, Mail: a.Mail, MailLimit: mailLimit,
		Passwords: passwords, Settings: current, Guard: guard, Activity: log, Box: box, Tx: tx, Now: now, PublicURL: a.cfg.PublicURL,
	})
	a.APIKeys = apikey.NewService(apikey.Deps{
		Keys: directory.APIKeys, Origins: records.KeyOrigins, Notifier: a.Notices, Confirmer: a.SignIn, Gate: gate, Guard: guard,
		Activity: log, Tx: tx, Now: now,
	})
	a.SelfService = selfservice.NewService(selfservice.Deps{
		Directory: directory.Accounts, Tenants: directory.Tenants, Sessions: a.Sessions, Authn: a.Authn, Accounts: a.Accounts, RBAC: a.RBAC,
		OneTimeTokens: oneTimeTokens, Mail: a.Mail, Notices: a.Notices, Settings: a.Settings, Lockouts: lockouts, MailLimit: mailLimit,
		Throttle: requests, Factors: a.Factors, Guard: guard, SignIn: a.SignIn, Tx: tx, PublicURL: a.cfg.PublicURL,
	})
	a.Setup = setup.NewService(oneTimeTokens, a.Accounts, guard)
	a.Overview = overview.NewService(directory.Counts, records.Counts, now)
	a.wirePortal(box, oneTimeTokens, requests)
	a.Transfer = transfer.NewService(transfer.Deps{
		Directory: directory.Accounts, Tenants: directory.Tenants, Uploads: records.Uploads, Accounts: a.Accounts, RBAC: a.RBAC,
		Passwords: passwords, Guard: guard, Activity: log, Box: box, Tx: tx, Now: now, Log: a.log,
	})
	a.closers = append(a.closers, a.Transfer)
	a.Undo = undo.NewService(undo.Deps{
		Activity: log, Accounts: a.Accounts, RBAC: a.RBAC, APIKeys: a.APIKeys, Tenants: a.Tenants, Applications: a.Applications,
		Social: a.Social, Mail: a.Mail, Settings: a.Settings, Guard: guard, Tx: tx,
	})
}
