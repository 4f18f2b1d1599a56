// Package outbound dials addresses that a tenant admin typed, and keeps such connections away from
// the networks that only the server can reach.
package outbound

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"syscall"
	"time"
)

const dialTimeout = 10 * time.Second

// Dial opens a connection, as net.Dialer.DialContext does.
type Dial = func(ctx context.Context, network, addr string) (net.Conn, error)

// ErrRefused marks an address that the guard does not let through.
var ErrRefused = errors.New("not a public address")

var (
	nat64     = netip.MustParsePrefix("64:ff9b::/96")
	sixToFour = netip.MustParsePrefix("2002::/16")

	// reserved holds the ranges that netip counts as global unicast, although they are not public.
	reserved = []netip.Prefix{
		netip.MustParsePrefix("0.0.0.0/8"),
		netip.MustParsePrefix("100.64.0.0/10"), // carrier-grade NAT
		netip.MustParsePrefix("192.0.0.0/24"),
		netip.MustParsePrefix("198.18.0.0/15"),
		netip.MustParsePrefix("240.0.0.0/4"),
		netip.MustParsePrefix("::/96"),           // IPv4-compatible
		netip.MustParsePrefix("::ffff:0:0:0/96"), // IPv4-translated
		netip.MustParsePrefix("64:ff9b:1::/48"),  // local NAT64
		netip.MustParsePrefix("2001::/32"),       // Teredo
		netip.MustParsePrefix("fec0::/10"),       // site-local
	}
)

// Unguarded dials any address. It is for those that the operator chose.
func Unguarded(ctx context.Context, network, addr string) (net.Conn, error) {
	return (&net.Dialer{Timeout: dialTimeout}).DialContext(ctx, network, addr)
}

// Dialer dials public addresses and those in the allowed ranges. It checks the address that a name
// resolved to, just before connecting, so a name cannot change its answer after the check.
func Dialer(allowed []netip.Prefix) Dial {
	dialer := &net.Dialer{Timeout: dialTimeout, Control: func(_, address string, _ syscall.RawConn) error {
		target, err := netip.ParseAddrPort(address)
		if err != nil {
			return fmt.Errorf("%s is %w", address, ErrRefused)
		}
		return Check(target.Addr(), allowed)
	}}
	return dialer.DialContext
}

// Check returns an ErrRefused unless the address is public or in an allowed range.
func Check(addr netip.Addr, allowed []netip.Prefix) error {
	addr = addr.WithZone("").Unmap()
	target := destination(addr)
	if contains(allowed, addr) || contains(allowed, target) {
		return nil
	}
	if target.IsGlobalUnicast() && !target.IsPrivate() && !contains(reserved, target) {
		return nil
	}
	return fmt.Errorf("%s is %w; the operator can allow its range with OUTBOUND_ALLOWED_RANGES", addr, ErrRefused)
}

// destination returns the IPv4 address that a gateway would forward to, or else addr itself.
func destination(addr netip.Addr) netip.Addr {
	bytes := addr.As16()
	switch {
	case nat64.Contains(addr):
		return netip.AddrFrom4([4]byte(bytes[12:]))
	case sixToFour.Contains(addr):
		return netip.AddrFrom4([4]byte(bytes[2:6]))
	}
	return addr
}

func contains(ranges []netip.Prefix, addr netip.Addr) bool {
	return slices.ContainsFunc(ranges, func(r netip.Prefix) bool { return r.Contains(addr) })
}
