package pgtest

import (
	"context"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/store/testserver"
)

// Pooled puts a PgBouncer before the database at address until the test ends, and returns the address
// that leads through it. In config, which is its pgbouncer.ini, <host>, <port> and <database> stand for
// the database's. Clients ask for the database "gatehouse". It must end in its [pgbouncer] section, to
// which its address and users are added: a second such section would reset the first.
func Pooled(t testing.TB, address, config string) string {
	t.Helper()
	target, err := url.Parse(address)
	require.NoError(t, err)
	config = strings.NewReplacer("<host>", target.Hostname(), "<port>", target.Port(), "<database>", target.Path[1:]).Replace(config)
	password, _ := target.User.Password()

	var pooler *testserver.Process
	program := testserver.Program{
		Path: findPooler(t), Halt: syscall.SIGTERM, Abort: syscall.SIGKILL,
		Args: func(port string) []string {
			own := "\nlisten_addr = 127.0.0.1\nlisten_port = " + port + "\nunix_socket_dir =\nauth_file = users\n"
			require.NoError(t, pooler.WriteFile("pgbouncer.ini", config+own))
			return []string{"pgbouncer.ini"}
		},
		Ping: func() error {
			conn, err := new(net.Dialer).DialContext(context.Background(), "tcp", pooler.Address())
			if err != nil {
				return err
			}
			return conn.Close()
		},
	}
	if os.Geteuid() == 0 {
		program.Owner, err = unprivileged()
		require.NoError(t, err)
	}
	pooler, err = testserver.New(program)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, pooler.Stop()) })
	require.NoError(t, pooler.WriteFile("users", fmt.Sprintf("%q %q\n", target.User.Username(), password)))
	require.NoError(t, pooler.Launch())
	target.Host, target.Path = pooler.Address(), "/gatehouse"
	return target.String()
}

func findPooler(t testing.TB) string {
	t.Helper()
	for _, name := range []string{"pgbouncer", "/usr/sbin/pgbouncer"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	missing(t, "PgBouncer is not installed: run scripts/install-test-deps.sh (Debian, Ubuntu) or brew install pgbouncer (macOS)")
	return ""
}
