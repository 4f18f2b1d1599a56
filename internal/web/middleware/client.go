package middleware

import (
	"net"
	"net/netip"
	"strings"

	"github.com/labstack/echo/v5"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
)

// ClientIP finds the client's address. X-Forwarded-For counts only as far as trusted proxies wrote it.
func ClientIP(trusted []netip.Prefix) echo.IPExtractor {
	if len(trusted) == 0 {
		return echo.ExtractIPDirect()
	}
	options := []echo.TrustOption{echo.TrustLoopback(false), echo.TrustLinkLocal(false), echo.TrustPrivateNet(false)}
	for _, prefix := range trusted {
		options = append(options, echo.TrustIPRange(&net.IPNet{
			IP: prefix.Masked().Addr().AsSlice(), Mask: net.CIDRMask(prefix.Bits(), prefix.Addr().BitLen()),
		}))
	}
	return echo.ExtractIPFromXFFHeader(options...)
}

// Client describes where a request came from.
func Client(c *echo.Context) authz.Client {
	return authz.Client{IP: c.RealIP(), UserAgent: c.Request().UserAgent()}
}

// Bearer returns the credential in the Authorization header, where the word Bearer is optional.
func Bearer(c *echo.Context) string {
	value := strings.TrimSpace(c.Request().Header.Get(echo.HeaderAuthorization))
	if scheme, rest, _ := strings.Cut(value, " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(rest)
	}
	return value
}
