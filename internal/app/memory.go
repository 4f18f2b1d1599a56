package app

// headroom is never touched, so it takes no real memory. It only counts as live heap: the server's
// own is so small that the collector would otherwise run hundreds of times a second under load.
var headroom []byte

func reserveHeadroom() {
	if headroom == nil {
		headroom = make([]byte, 12<<20)
	}
}
