// Command example is a site behind Gatehouse. Register an application whose home address is
// http://127.0.0.1:3000, and run: go run ./guard/example -app <its client id>
package main

import (
	"flag"
	"fmt"
	"log"
	"net/http"
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/guard"
)

func main() {
	var config guard.Config
	flag.StringVar(&config.URL, "url", "http://localhost:8081", "Gatehouse's address")
	flag.StringVar(&config.App, "app", "", "the application's client id")
	flag.Func("role", "a role that visitors must hold; may be repeated", func(name string) error {
		config.Roles = append(config.Roles, name)
		return nil
	})
	listen := flag.String("listen", "127.0.0.1:3000", "where to listen")
	flag.Parse()

	gate, err := guard.New(config)
	if err != nil {
		log.Fatal(err)
	}
	server := &http.Server{Addr: *listen, Handler: gate.Middleware(http.HandlerFunc(greet)), ReadHeaderTimeout: 10 * time.Second}
	log.Printf("listening on http://%s", *listen)
	log.Fatal(server.ListenAndServe())
}

func greet(w http.ResponseWriter, r *http.Request) {
	who, _ := guard.From(r.Context())
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, _ = fmt.Fprintf(w, "Hello, %s\nRoles: %s\n", who.Email, strings.Join(who.Roles, ", "))
}
