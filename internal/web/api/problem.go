package api

import (
	"cmp"
	"encoding/json"
	"net/http"
	"strings"

	"github.com/labstack/echo/v5"

	"github.com/gatehouse-id/gatehouse/internal/web/middleware"
)

const problemType = "application/problem+json"

// problem is an RFC 7807 document.
type problem struct {
	Type      string `json:"type" doc:"Ends in a stable name for the cause"`
	Title     string `json:"title"`
	Status    int    `json:"status"`
	Detail    string `json:"detail"`
	Field     string `json:"field,omitempty" doc:"The input at fault"`
	RequestID string `json:"requestId"`
}

// WriteProblem answers an error as JSON.
func WriteProblem(c *echo.Context, err error) {
	status, known := middleware.Explain(c, err)
	title := http.StatusText(status)
	body, _ := json.Marshal(problem{ //nolint:errchkjson // only strings and a number
		Type:  "urn:gatehouse:problem:" + cmp.Or(known.Code, strings.ReplaceAll(strings.ToLower(title), " ", "-")),
		Title: title, Status: status, Detail: known.Message, Field: known.Field, RequestID: middleware.RequestID(c),
	})
	header := c.Response().Header()
	header.Del(echo.HeaderLocation)
	header.Set(echo.HeaderContentType, problemType)
	if status == http.StatusUnauthorized {
		header.Set(echo.HeaderWWWAuthenticate, "Bearer")
	}
	_ = c.Blob(status, problemType, append(body, '\n')) // the client may have left
}
