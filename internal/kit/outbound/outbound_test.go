package outbound_test

import (
	"net"
	"net/netip"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/kit/outbound"
)

func TestOnlyPublicAddressesPassTheCheck(t *testing.T) {
	for _, addr := range []string{
		"127.0.0.1", "::1", "10.1.2.3", "172.16.0.1", "192.168.1.1", "169.254.1.1", "fe80::1%eth0", "fd00::1", "100.64.0.1",
		"0.0.0.0", "::", "224.0.0.1", "ff02::1", "255.255.255.255", "::ffff:10.0.0.1", "64:ff9b::a00:1", "64:ff9b:1::1", "2002:a00:1::", "::a00:1",
	} {
		require.ErrorContains(t, outbound.Check(netip.MustParseAddr(addr), nil), "OUTBOUND_ALLOWED_RANGES", addr)
	}
	for _, addr := range []string{"203.0.113.5", "2001:db8::1", "64:ff9b::cb00:7105"} {
		require.NoError(t, outbound.Check(netip.MustParseAddr(addr), nil), addr)
	}
}

func TestLoopbackIsDialledOnlyWhenAllowed(t *testing.T) {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })

	_, err = outbound.Dialer(nil)(t.Context(), "tcp", listener.Addr().String())
	require.ErrorIs(t, err, outbound.ErrRefused)
	for _, dial := range []outbound.Dial{outbound.Unguarded, outbound.Dialer([]netip.Prefix{netip.MustParsePrefix("127.0.0.0/8")})} {
		conn, err := dial(t.Context(), "tcp", listener.Addr().String())
		require.NoError(t, err)
		require.NoError(t, conn.Close())
	}
}
