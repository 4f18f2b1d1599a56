package harness

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// StartNginx runs nginx on a loopback port until the test ends. Its one server block holds server,
// and beside it stands outer, such as an upstream block.
func StartNginx(t testing.TB, port, outer, server string) {
	t.Helper()
	// With no master there are no workers, which would outlive a kill.
	dir := writeAlone(t, "nginx.conf", fmt.Sprintf(`daemon off;
master_process off;
pid nginx.pid;
error_log stderr;
events {}
http {
access_log off;
client_body_temp_path body; proxy_temp_path proxy; fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi; scgi_temp_path scgi;
%s
server {
listen 127.0.0.1:%s;
%s
}
}`, outer, port, server))
	startListener(t, dir, port, installed(t, "nginx", "/usr/sbin/nginx"), "-e", "stderr", "-p", dir, "-c", "nginx.conf")
}

// StartCaddy runs Caddy on a loopback port until the test ends. Its one site block holds site.
func StartCaddy(t testing.TB, port, site string) {
	t.Helper()
	dir := writeAlone(t, "Caddyfile", fmt.Sprintf("{\nadmin off\nauto_https off\n}\nhttp://:%s {\nbind 127.0.0.1\n%s\n}\n", port, site))
	startListener(t, dir, port, installed(t, "caddy"), "run", "--config", "Caddyfile")
}

// StartGo builds a package or file within the repository's module, and runs it until the test ends.
// It must listen on the loopback port.
func StartGo(t testing.TB, port, source string, args ...string) {
	t.Helper()
	dir := t.TempDir()
	binary := filepath.Join(dir, "program")
	cmd := exec.CommandContext(t.Context(), "go", "build", "-o", binary, source)
	cmd.Dir = Root(t)
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
	startListener(t, dir, port, binary, args...)
}

// writeAlone writes a file in a directory of its own, and returns the directory.
func writeAlone(t testing.TB, name, content string) string {
	t.Helper()
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	return dir
}

// installed returns the first of these programs that exists. Without one it skips the test, or
// fails it when CI is set.
func installed(t testing.TB, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	missing(t, names[0])
	return ""
}

func missing(t testing.TB, name string) {
	t.Helper()
	end := t.Skipf
	if os.Getenv("CI") != "" {
		end = t.Fatalf
	}
	end("no %s found: run scripts/install-test-deps.sh", name)
}

// startListener runs a program whose home is dir, and returns when its port is open.
func startListener(t testing.TB, dir, port, program string, args ...string) {
	t.Helper()
	p := &process{cmd: exec.CommandContext(context.Background(), program, args...), done: make(chan struct{})}
	p.cmd.Dir, p.cmd.Env, p.cmd.Stderr, p.cmd.SysProcAttr = dir, []string{"HOME=" + dir}, &p.stderr, endWithParent()
	require.NoError(t, p.cmd.Start())
	go func() {
		_ = p.cmd.Wait() // it ends by a kill, or with its reason on stderr
		close(p.done)
	}()
	t.Cleanup(func() {
		if p.kill(); t.Failed() {
			t.Logf("%s said:\n%s", program, p.stderr.String())
		}
	})
	Eventually(t, program+" to listen", func() bool {
		connection, err := new(net.Dialer).DialContext(t.Context(), "tcp", "127.0.0.1:"+port)
		return p.ended() || (err == nil && connection.Close() == nil)
	})
	require.False(t, p.ended(), "%s did not start", program)
}

// StartApache runs Apache with mod_auth_openidc on a loopback port until the test ends. Its
// configuration ends with site.
func StartApache(t testing.TB, port, site string) {
	t.Helper()
	const modules = "/usr/lib/apache2/modules/mod_"
	if _, err := os.Stat(modules + "auth_openidc.so"); err != nil {
		missing(t, "mod_auth_openidc")
	}
	// Root must name another user; for anyone else these two lines do nothing.
	config := fmt.Sprintf("Listen 127.0.0.1:%s\nServerName 127.0.0.1\nPidFile apache.pid\nErrorLog /dev/stderr\nUser nobody\nGroup nogroup\n", port)
	for _, name := range strings.Fields("mpm_event authn_core authz_core authz_user headers proxy proxy_http auth_openidc") {
		config += fmt.Sprintf("LoadModule %s_module %s%[1]s.so\n", name, modules)
	}
	dir := writeAlone(t, "apache.conf", config+site)
	// With -X there are no workers, which would outlive a kill.
	startListener(t, dir, port, installed(t, "apache2", "/usr/sbin/apache2"), "-X", "-d", dir, "-f", "apache.conf")
}
