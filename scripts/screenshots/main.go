// Screenshots takes the README's pictures of the console from gatehouse demo. Run it in the root of
// the repository:
//
//	go run ./scripts/screenshots
//	go run ./scripts/screenshots -out /tmp/shots -pages /gui/,/gui/roles
//
// With -pages it takes those pages instead, each in light, in dark and at phone width.
package main

import (
	"bufio"
	"context"
	"flag"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/tests/browser"
)

func main() {
	out := flag.String("out", "docs/images", "the `directory` to write to")
	pages := flag.String("pages", "", "comma-separated `paths` to take in place of the README's")
	flag.Parse()

	r := &run{}
	done := make(chan struct{})
	go func() {
		defer close(done)
		shoot(r, *out, *pages)
	}()
	<-done
	for _, cleanup := range slices.Backward(r.cleanups) {
		cleanup()
	}
	if r.failed {
		os.Exit(1)
	}
}

func shoot(r *run, out, pages string) {
	r.check(os.MkdirAll(out, 0o750))
	printed := startDemo(r)
	console, err := url.Parse(printed["Console"])
	r.check(err)

	r.Cleanup(browser.Stop)
	page := browser.Open(r, console.Scheme+"://"+console.Host)
	page.Visit("/gui/login").Fill("[name=username]", printed["Username"]).Fill("[name=password]", printed["Password"])
	page.Click("Sign in").HasNo("[name=password]")

	take := func(path, name string, theme browser.Theme, size browser.Size) {
		file := filepath.Join(out, name+".png")
		page.Theme(theme).Size(size).Visit(path).Screenshot(file)
		fmt.Println(file)
	}
	if pages == "" {
		take("/gui/", "dashboard", browser.Light, browser.Desktop)
		page.Click(".scope").Click("Brightwell")
		take("/gui/users?"+page.URL().RawQuery, "users", browser.Dark, browser.Desktop)
		return
	}
	for path := range strings.SplitSeq(pages, ",") {
		name := strings.Trim(regexp.MustCompile(`\W+`).ReplaceAllString(path, "-"), "-")
		take(path, name+"-light", browser.Light, browser.Desktop)
		take(path, name+"-dark", browser.Dark, browser.Desktop)
		take(path, name+"-phone", browser.Light, browser.Phone)
	}
}

// startDemo builds and starts the demo, and returns its Console, Username and Password lines.
func startDemo(r *run) map[string]string {
	dir, err := os.MkdirTemp("", "gatehouse-screenshots-")
	r.check(err)
	r.Cleanup(func() { _ = os.RemoveAll(dir) })
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Minute)
	r.Cleanup(cancel)

	binary := filepath.Join(dir, "gatehouse")
	build := exec.CommandContext(ctx, "go", "build", "-o", binary, "./cmd/gatehouse") //nolint:gosec // the path is made above
	build.Stderr = os.Stderr
	r.check(build.Run())

	var log strings.Builder
	demo := exec.CommandContext(ctx, binary, "demo") //nolint:gosec // the program is built above
	demo.Dir, demo.Stderr = dir, &log
	demo.Env = []string{"PORT=" + freePort(ctx, r), "HOME=" + dir, "TMPDIR=" + dir}
	stdout, err := demo.StdoutPipe()
	r.check(err)
	r.check(demo.Start())
	r.Cleanup(func() {
		cancel()
		_ = demo.Wait() // it was killed
		if r.failed {
			fmt.Fprint(os.Stderr, log.String())
		}
	})

	printed := map[string]string{}
	for lines := bufio.NewScanner(stdout); lines.Scan(); {
		name, value, _ := strings.Cut(strings.TrimSpace(lines.Text()), ":")
		printed[name] = strings.TrimSpace(value)
		if printed["Console"] != "" && printed["Username"] != "" && printed["Password"] != "" {
			return printed
		}
	}
	r.Fatalf("gatehouse demo did not say how to sign in")
	return nil
}

func freePort(ctx context.Context, r *run) string {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	r.check(err)
	r.check(listener.Close())
	_, port, err := net.SplitHostPort(listener.Addr().String())
	r.check(err)
	return port
}

// run is the browser.T of this program.
type run struct {
	cleanups []func()
	failed   bool
}

func (r *run) Helper() {}

func (r *run) Cleanup(cleanup func()) { r.cleanups = append(r.cleanups, cleanup) }

func (r *run) Errorf(format string, args ...any) {
	r.failed = true
	fmt.Fprintln(os.Stderr, "screenshots:", fmt.Sprintf(format, args...))
}

func (r *run) Fatalf(format string, args ...any) {
	r.Errorf(format, args...)
	runtime.Goexit()
}

func (r *run) check(err error) {
	if err != nil {
		r.Fatalf("%v", err)
	}
}
