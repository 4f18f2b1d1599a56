package ui

import "github.com/labstack/echo/v5"

// sandboxPolicy gives a document an origin of its own, with styles but no scripts or forms. It
// loads no pictures from other hosts, which would tell its author who looks at it.
const sandboxPolicy = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'self'"

// Sandboxed answers a frame with HTML that a user wrote. It is a reply of its own because a srcdoc
// frame would inherit the page's policy, which forbids inline styles.
func (r *Request) Sandboxed(status int, name string, data any) error {
	header := r.Response().Header()
	header.Set(echo.HeaderContentSecurityPolicy, sandboxPolicy)
	header.Set(echo.HeaderXFrameOptions, "SAMEORIGIN")
	header.Set(echo.HeaderReferrerPolicy, "no-referrer")
	return r.Fragment(status, name, data)
}
