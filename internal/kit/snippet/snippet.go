// Package snippet writes the configuration that puts a site behind Gatehouse. The console shows it,
// the docs quote it, and the tests run it.
package snippet

import (
	"cmp"
	"net/url"
	"strconv"
	"strings"
)

// Values is what differs from one site to the next.
type Values struct {
	PublicURL, ClientID string
	// Gatehouse is the host and port at which a proxy reaches Gatehouse; by default 127.0.0.1:8081.
	Gatehouse string
	// Site is the host and port on which the site listens; by default 127.0.0.1:3000.
	Site string
}

// Snippet is the text for one program, which its title names.
type Snippet struct{ Title, Text string }

// For returns the inside of an nginx server block, the inside of a Caddy site block, and a Go program.
func For(v Values) []Snippet {
	fill := strings.NewReplacer(
		"<gatehouse>", cmp.Or(v.Gatehouse, "127.0.0.1:8081"), "<site>", cmp.Or(v.Site, "127.0.0.1:3000"),
		"<app>", url.QueryEscape(v.ClientID), "<quoted app>", strconv.Quote(v.ClientID), "<quoted url>", strconv.Quote(v.PublicURL),
	)
	return []Snippet{{"nginx", fill.Replace(nginx)}, {"Caddy", fill.Replace(caddy)}, {"Go", fill.Replace(program)}}
}

// auth_request cannot pass a redirect on, so a refusal is asked about again from a second location.
const nginx = `location / {
    auth_request /auth/verify;
    error_page 401 403 = /auth/signin;
    auth_request_set $auth_email $upstream_http_x_auth_email;
    auth_request_set $auth_account $upstream_http_x_auth_account;
    auth_request_set $auth_tenant $upstream_http_x_auth_tenant;
    auth_request_set $auth_roles $upstream_http_x_auth_roles;
    proxy_set_header X-Auth-Email $auth_email;
    proxy_set_header X-Auth-Account $auth_account;
    proxy_set_header X-Auth-Tenant $auth_tenant;
    proxy_set_header X-Auth-Roles $auth_roles;
    proxy_set_header Host $http_host;
    proxy_pass http://<site>;
}
location = /auth/verify {
    internal;
    proxy_pass http://<gatehouse>/auth/verify?app=<app>;
    proxy_pass_request_body off;
    proxy_set_header Content-Length "";
    proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;
}
location = /auth/signin {
    internal;
    proxy_pass http://<gatehouse>/auth/verify?app=<app>&redirect=1&refused=1;
    proxy_method GET;
    proxy_pass_request_body off;
    proxy_set_header Content-Length "";
    proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;
    proxy_set_header X-Forwarded-Proto $scheme;
    proxy_set_header X-Forwarded-Host $http_host;
    proxy_set_header X-Forwarded-Uri $request_uri;
}
location = /auth/callback {
    proxy_pass http://<gatehouse>;
    proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;
}
`

// route keeps the written order. Otherwise Caddy would remove the headers after it has copied them.
// Servers in the manner of CGI read an underscore as a hyphen.
const caddy = `route {
    reverse_proxy /auth/callback <gatehouse>
    request_header -X-Auth-*
    request_header -X-Auth_*
    request_header -X_Auth*
    forward_auth <gatehouse> {
        uri /auth/verify?app=<app>&redirect=1
        copy_headers X-Auth-Email X-Auth-Account X-Auth-Tenant X-Auth-Roles
    }
    reverse_proxy <site>
}
`

const program = `package main

import (
	"fmt"
	"log"
	"net/http"

	"github.com/gatehouse-id/gatehouse/guard"
)

func main() {
	gate, err := guard.New(guard.Config{URL: <quoted url>, App: <quoted app>})
	if err != nil {
		log.Fatal(err)
	}
	http.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		who, _ := guard.From(r.Context())
		fmt.Fprintln(w, "Hello,", who.Email)
	})
	log.Fatal(http.ListenAndServe("<site>", gate.Middleware(http.DefaultServeMux)))
}
`
