package app

import (
	"os"
	"runtime/debug"
)

// headroom is never touched, so it takes no real memory. It only counts as live heap: the server's
// own is so small that the collector would otherwise run hundreds of times a second under load.
var headroom []byte

func reserveHeadroom() {
	if headroom == nil {
		headroom = make([]byte, 24<<20)
		// Each password being checked holds 19 MiB, which the default would let the heap double.
		if os.Getenv("GOGC") == "" {
			debug.SetGCPercent(60)
		}
	}
}
