// Package browser drives real Chromium as a person does: by the text and labels on the page.
//
// Every step waits for what it needs, and for htmx to come to rest. A script error, a console error
// or a breach of the Content-Security-Policy fails the test, whichever step caused it.
//
// One Chromium serves a whole run, and each Page has cookies and storage of its own. A test package
// calls Stop when its tests have ended.
package browser

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"
)

var errMissing = errors.New("no Chromium found: run scripts/install-test-deps.sh, or set CHROMIUM to its path")

// T is the part of testing.TB that a Page reports to.
type T interface {
	Helper()
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
	Cleanup(func())
}

// New opens a page for a test, on the site at the address base. Without Chromium it skips the
// test, or fails it when CI is set.
func New(t testing.TB, base string) *Page {
	t.Helper()
	if _, err := launch(); errors.Is(err, errMissing) && os.Getenv("CI") == "" {
		t.Skip(err)
	}
	return Open(t, base)
}

// Stop ends Chromium, if it was started, and removes its profile.
func Stop() { stop() }

var stop = func() {}

var launch = sync.OnceValues(func() (context.Context, error) {
	path, err := locate()
	if err != nil {
		return nil, err
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path),
		chromedp.DisableGPU,
		chromedp.Env("TZ=UTC", "LANGUAGE=en_US"),       // pages show times in the browser's zone, and its language orders a date's parts
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // the sandbox refuses to run as root
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("hide-scrollbars", true),
		// Each window would otherwise start renderers for toolbars that nobody sees.
		chromedp.Flag("disable-features", "IsolateSandboxedIframes,Translate,PreloadTopChromeWebUI,InitialWebUI,WebUIReloadButton,WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,SpareRendererForSitePerProcess"),
		// Pages must work offline, so no other host can be reached.
		chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"),
	)
	allocator, release := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, cancel := chromedp.NewContext(allocator)
	stop = func() {
		cancel()
		release()
	}
	if err := start(ctx, cancel); err != nil {
		return nil, fmt.Errorf("start %s: %w", path, err)
	}
	return ctx, nil
})

func locate() (string, error) {
	for _, name := range []string{
		os.Getenv("CHROMIUM"), "chromium", "chromium-browser", "google-chrome",
		"/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
	} {
		if path, err := exec.LookPath(name); err == nil {
			return path, nil
		}
	}
	return "", errMissing
}
