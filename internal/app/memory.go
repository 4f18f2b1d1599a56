package app

import (
	"os"
	"runtime/debug"
	"strings"
)

// headroom is never touched, so it takes no real memory. It only counts as live heap: the server's
// own is so small that the collector would otherwise run hundreds of times a second under load.
// A Builder, because make may clear what it returns.
var headroom strings.Builder

// reserveHeadroom lets garbage grow to 16 MiB and a quarter of the live heap, or a larger share under a
// GOMEMLIMIT below 512 MiB. Each password being checked holds 19 MiB, which Go's default would double.
func reserveHeadroom() {
	most := max(1, debug.SetMemoryLimit(-1)/8) // it counts toward GOMEMLIMIT too
	size := min(24<<20, most)
	if os.Getenv("GOGC") == "" {
		size = min(64<<20, most)
		debug.SetGCPercent(int(min(100, 100*(16<<20)/size))) // the same 16 MiB from a smaller headroom
	}
	headroom.Grow(int(size))
}
