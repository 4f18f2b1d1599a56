package harness

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

// Using makes later starts and commands run this binary, in place of the one built for the tests.
func (s *Server) Using(binary string) *Server {
	s.binary = binary
	return s
}

// GoReleaser returns the path of that program.
func GoReleaser(t testing.TB) string {
	t.Helper()
	return installed(t, filepath.Join(Root(t), "bin", "goreleaser", "bin", "goreleaser"), "goreleaser")
}

// raceOptions makes a binary with the race detector report to files, which outlast a kill.
func raceOptions() string {
	return fmt.Sprintf(`GORACE=atexit_sleep_ms=0 log_path="%s"`, filepath.Join(runDir, "race"))
}

// reportRaces prints the data races that any run of the binary met, and tells whether there were any.
func reportRaces() bool {
	paths, _ := filepath.Glob(filepath.Join(runDir, "race.*")) // the pattern is well formed
	for _, path := range paths {
		report, err := os.ReadFile(path)
		if err != nil {
			report = []byte(err.Error())
		}
		fmt.Fprintf(os.Stderr, "gatehouse met a data race:\n%s\n", report)
	}
	return len(paths) > 0
}
