package harness

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
)

var httpClient = &http.Client{
	Timeout:       patience,
	Transport:     &http.Transport{MaxIdleConnsPerHost: 32},
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// Raw is a request body that is sent as it is. Any other body is sent as JSON, and nil as none.
type Raw string

// Client calls a server. A path that does not begin with a slash lies under the client's tenant:
// "accounts" stands for /api/v1/tenant/{tenantId}/accounts.
//
// A call never fails the test by itself, so it may be made from any goroutine. One that got no
// answer has the status 0.
type Client struct {
	server   *Server
	tenantID string
	header   http.Header
}

// Anonymous returns a client with no credential.
func (s *Server) Anonymous() Client { return Client{server: s, header: http.Header{}} }

// With returns a client that also sends a header.
func (c Client) With(name, value string) Client {
	c.header = c.header.Clone()
	c.header.Set(name, value)
	return c
}

// As returns a client that presents an access token or an API key.
func (c Client) As(credential string) Client { return c.With("Authorization", "Bearer "+credential) }

// In returns a client whose relative paths lie under another tenant.
func (c Client) In(tenantID string) Client {
	c.tenantID = tenantID
	return c
}

// On returns a client that calls another node.
func (c Client) On(node *Server) Client {
	c.server = node
	return c
}

// Get sends a GET request.
func (c Client) Get(path string) *Reply { return c.Do(http.MethodGet, path, nil) }

// Post sends a POST request.
func (c Client) Post(path string, body any) *Reply { return c.Do(http.MethodPost, path, body) }

// Put sends a PUT request.
func (c Client) Put(path string, body any) *Reply { return c.Do(http.MethodPut, path, body) }

// Patch sends a PATCH request.
func (c Client) Patch(path string, body any) *Reply { return c.Do(http.MethodPatch, path, body) }

// Delete sends a DELETE request with no body.
func (c Client) Delete(path string) *Reply { return c.Do(http.MethodDelete, path, nil) }

// Do sends any request.
func (c Client) Do(method, path string, body any) *Reply {
	if !strings.HasPrefix(path, "/") {
		path = "/api/v1/tenant/" + c.tenantID + "/" + path
	}
	reply := &Reply{t: c.server.t, request: fmt.Sprintf("%s %.200s", method, path)}
	if body != nil {
		reply.request += fmt.Sprintf(" %.200q", fmt.Sprint(body))
	}
	if err := c.send(method, path, body, reply); err != nil {
		reply.Status, reply.Body = 0, err.Error()
	}
	return reply
}

func (c Client) send(method, path string, body any, reply *Reply) error {
	payload, err := encode(body)
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(c.server.t.Context(), method, c.server.URL()+path, bytes.NewReader(payload))
	if err != nil {
		return err
	}
	request.Header, request.Host = c.header.Clone(), c.header.Get("Host")
	if body != nil && request.Header.Values("Content-Type") == nil {
		request.Header.Set("Content-Type", "application/json")
	}
	response, err := httpClient.Do(request)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	text, err := io.ReadAll(response.Body)
	reply.Status, reply.Header, reply.Body = response.StatusCode, response.Header, string(text)
	return err
}

func encode(body any) ([]byte, error) {
	switch body := body.(type) {
	case nil:
		return nil, nil
	case Raw:
		return []byte(body), nil
	}
	return json.Marshal(body)
}
