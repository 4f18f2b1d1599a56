// Package harness runs the built gatehouse binary for black-box tests, and talks to it as its users
// do. A test package calls Main from its TestMain.
//
// A test that can keep to tenants of its own uses EachServer. One that needs other settings, a
// restart or the system tenant to itself uses EachStore, and starts its own server.
package harness

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/store/mongotest"
	"github.com/gatehouse-id/gatehouse/internal/store/pgtest"
)

// patience bounds every wait, so that a hang fails one test rather than the whole run.
const patience = 60 * time.Second

// runDir holds the files that last until the last test has ended.
var runDir string

// Main runs the tests, and then stops and removes all that they shared. A data race in the
// binary fails the run.
func Main(m *testing.M) (code int) {
	var err error
	if runDir, err = os.MkdirTemp("", "gatehouse-tests-"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	defer func() {
		for _, store := range append(stores, Bulwark) {
			if store.shared != nil {
				store.shared.Kill()
			}
		}
		if reportRaces() {
			code = 1
		}
		_ = os.RemoveAll(runDir)
	}()
	return pgtest.Main(mongotest.With(m))
}

// lasting is a test that leaves what it sets up for Main to clear away.
type lasting struct{ testing.TB }

func (lasting) Cleanup(func()) {}

func (l lasting) TempDir() string {
	dir, err := os.MkdirTemp(runDir, "shared-")
	require.NoError(l, err)
	return dir
}

// Root returns the directory of the repository.
func Root(t testing.TB) string {
	t.Helper()
	root, err := findRoot()
	require.NoError(t, err)
	return root
}

var findRoot = sync.OnceValues(func() (string, error) {
	out, err := exec.CommandContext(context.Background(), "go", "env", "GOMOD").Output()
	return filepath.Dir(strings.TrimSpace(string(out))), err
})

var build = sync.OnceValues(func() (string, error) {
	root, err := findRoot()
	if err != nil {
		return "", err
	}
	// go test reuses a result until something that the test opened changes, so open the sources.
	for _, dir := range []string{"cmd", "internal"} {
		if err := fs.WalkDir(os.DirFS(root), dir, func(_ string, _ fs.DirEntry, err error) error { return err }); err != nil {
			return "", err
		}
	}
	binary := filepath.Join(runDir, "gatehouse")
	cmd := exec.CommandContext(context.Background(), "go", "build", "-ldflags=-w", "-o", binary, "./cmd/gatehouse")
	cmd.Dir = root
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("build gatehouse: %w\n%s", err, out)
	}
	return binary, nil
})

// Eventually waits until done reports true, and fails the test if it never does.
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(10 * time.Millisecond) {
		require.True(t, time.Now().Before(deadline), "gave up waiting for %s", what)
	}
}

// Together makes n calls at the same moment, and returns their replies in the order of i.
func Together(n int, call func(i int) *Reply) []*Reply {
	replies := make([]*Reply, n)
	start := make(chan struct{})
	var calls sync.WaitGroup
	for i := range n {
		calls.Go(func() {
			<-start
			replies[i] = call(i)
		})
	}
	close(start)
	calls.Wait()
	return replies
}

// Statuses counts replies by their status.
func Statuses(replies []*Reply) map[int]int {
	counts := map[int]int{}
	for _, reply := range replies {
		counts[reply.Status]++
	}
	return counts
}
