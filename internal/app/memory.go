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

// reserveHeadroom lets garbage grow to 16 MiB and a quarter of the live heap. Each password being
// checked holds 19 MiB, which Go's default would let the heap double.
func reserveHeadroom() {
	size := int64(24 << 20)
	if os.Getenv("GOGC") == "" {
		size = 64 << 20
		debug.SetGCPercent(25)
	}
	headroom.Grow(int(min(size, debug.SetMemoryLimit(-1)/8))) // it counts toward GOMEMLIMIT too
}
