package harness

import (
	"os/exec"
	"strconv"

	"github.com/stretchr/testify/require"
)

// LimitFiles keeps the running server from writing past this size in any file, as a full disk would.
// The function that it returns makes room again. It needs Linux's prlimit.
func (s *Server) LimitFiles(size int64) (lift func()) {
	s.t.Helper()
	prlimit, pid := installed(s.t, "prlimit"), strconv.Itoa(s.process.cmd.Process.Pid)
	set := func(limit string) {
		// The colon leaves the hard limit alone, which only root could raise again.
		out, err := exec.CommandContext(s.t.Context(), prlimit, "--pid", pid, "--fsize="+limit+":").CombinedOutput()
		require.NoError(s.t, err, "%s", out)
	}
	set(strconv.FormatInt(size, 10))
	return func() { set("unlimited") }
}
