package compat

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

const (
	adminAPI    = "/api/v1/admin/"
	newPassword = "thistle compass marmalade"
)

// installation is a server that a release has filled with data. Its clients follow the server to
// another binary and to other storage.
type installation struct {
	t      *testing.T
	server *harness.Server
	// tenant holds most of the data.
	tenant harness.Tenant
	relay  *harness.SMTP
	// keyFile is where the release wrote the secret key, if it was given none.
	keyFile string

	checks     []func()
	checkpoint string
	// reader is a system admin's key. It read these replies and these totals of lists, which go by path.
	reader  harness.Key
	replies map[string]any
	totals  map[string]string
}

// install starts a release, and fills it through its own API, pages and commands. It leaves it running.
func install(t *testing.T, r *release, store *harness.Store) *installation {
	t.Helper()
	relay := harness.NewSMTP(t, "starttls").Start()
	s := store.New(t, harness.Proxied, relay.Trust(), Env{"PUBLIC_URL": "http://localhost"}).Using(r.binary(t)).Start()
	// A later start must find the admin in the data, and not make another.
	s.Set(Env{"ADMIN_ACCOUNT": "", "ADMIN_ACCOUNT_PASSWORD": ""})
	in := &installation{t: t, server: s, tenant: s.NewTenant(), relay: relay}
	if store == harness.SQLite {
		in.keyFile = filepath.Join(s.DataDir(), "secret.key")
	}

	in.addSettings()
	in.addTenants()
	in.addAccountsInEachState()
	in.addImportedAccount()
	in.addAccents()
	in.addTwins()
	in.addGrants()
	in.addLockout()
	in.addAPIKeys()
	in.addAuthenticator()
	in.addMailedCodes()
	in.addPasskey()
	in.addRequiredSecondFactor()
	in.addProviders()
	in.addMailedLinks()
	in.addMailedSignIns()
	in.addMail()
	in.addAPISessions()
	in.addBrowserSessions()
	// The tokens above are signed by the retired key, and those below by the present one.
	in.rotateSigningKey()
	in.addOpenIDSessions()
	in.addUndoableChange()
	in.reader = s.Tenant(harness.SystemTenant).NewAccount("bulwark_admin").NewKey()

	harness.Eventually(t, "the outbox to empty", func() bool {
		return len(s.Admin().Get(adminAPI+"email/outbox?status=queued").List()) == 0
	})
	in.takeCheckpoint()
	in.recordReplies()
	return in
}

// afterUpgrade adds a check that runs against today's binary. The checks run in the order of these calls.
func (in *installation) afterUpgrade(check func()) { in.checks = append(in.checks, check) }

func (in *installation) secretKey() string {
	if in.keyFile == "" {
		return harness.SecretKey
	}
	key, err := os.ReadFile(in.keyFile)
	require.NoError(in.t, err)
	return strings.TrimSpace(string(key))
}

// newAccount makes an account in the main tenant.
func (in *installation) newAccount(roles ...string) harness.Account {
	in.t.Helper()
	return in.tenant.NewAccount(roles...)
}

// nextMonth is too far off for the notice of an expiring key, which would add to the outbox.
func nextMonth() string { return time.Now().Add(30 * 24 * time.Hour).UTC().Format(time.RFC3339) }
