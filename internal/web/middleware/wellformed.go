package middleware

import (
	"net/url"

	"github.com/labstack/echo/v5"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

// WellFormed refuses an address with an empty id, or with a query that does not parse. Either would
// otherwise read as "no filter", and widen the request.
func WellFormed(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c *echo.Context) error {
		for _, parameter := range c.PathValues() {
			if parameter.Value == "" {
				return echo.ErrNotFound
			}
		}
		if query := c.Request().URL.RawQuery; query != "" {
			if _, err := url.ParseQuery(query); err != nil {
				return fault.New(fault.Invalid, "the query is not URL-encoded; write %% as %%25, and ; as %%3B")
			}
		}
		return next(c)
	}
}

// Singular refuses a parameter of OAuth that comes twice, which two readers could take differently.
func Singular(form url.Values) error {
	for name, values := range form {
		if len(values) > 1 && name != "resource" && name != "audience" {
			return fault.New(fault.Invalid, "the parameter %.64q is sent more than once", name)
		}
	}
	return nil
}
