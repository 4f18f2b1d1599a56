package browser

import (
	"context"
	_ "embed" // for driver.js
	"encoding/json"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// patience bounds every step, so that a hang fails one test rather than the whole run.
const patience = 20 * time.Second

//go:embed driver.js
var driver string

// Page is one tab, in a browser context of its own. Its steps return it, so that they chain.
type Page struct {
	t    T
	ctx  context.Context
	base string

	mu       sync.Mutex
	problems []string
	allowed  []string
	// stay, while it is set, refuses the browser's question before leaving a page, and is told of it.
	stay chan struct{}
}

// Open is New for a program that is not a test. The page starts light and at desktop width.
func Open(t T, base string) *Page {
	t.Helper()
	chromium, err := launch()
	if err != nil {
		t.Fatalf("%v", err)
	}
	return (&Page{t: t, base: base}).open(chromium, chromedp.WithNewBrowserContext())
}

func (p *Page) open(parent context.Context, options ...chromedp.ContextOption) *Page {
	t := p.t
	t.Helper()
	ctx, cancel := chromedp.NewContext(parent, append(options, chromedp.WithListener(p.watch))...)
	p.ctx = ctx
	t.Cleanup(func() {
		cancel()
		for _, problem := range p.unexpected() {
			t.Errorf("the browser reported: %s", problem)
		}
	})
	if err := start(ctx, cancel); err != nil {
		t.Fatalf("open a tab: %v", err)
	}
	p.do("install the driver", chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: driver})
		return err
	}))
	return p.Theme(Light).Size(Desktop)
}

// start opens the browser or tab of a context. That lives as long as the context of its first use,
// which therefore can have no deadline.
func start(ctx context.Context, cancel func()) error {
	defer time.AfterFunc(3*patience, cancel).Stop()
	return chromedp.Do(ctx)
}

// Context is the tab's chromedp context, for protocol commands that Page has no step for.
func (p *Page) Context() context.Context { return p.ctx }

// Allow accepts browser errors that contain this text, such as "status of 429".
func (p *Page) Allow(text string) *Page {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.allowed = append(p.allowed, text)
	return p
}

func (p *Page) watch(event any) {
	var problem string
	switch event := event.(type) {
	case *runtime.EventExceptionThrown:
		problem = "script error: " + (&chromedp.ExceptionError{ExceptionDetails: event.ExceptionDetails}).Error()
	case *runtime.EventConsoleAPICalled:
		if event.Type == "error" {
			problem = "console error:"
			for _, arg := range event.Args {
				problem += " " + string(arg.Value) + arg.Description
			}
		}
	case *page.EventJavascriptDialogOpening:
		go p.answerLeaving()
	case *log.EventEntryAdded:
		if event.Entry.Level == "error" {
			problem = event.Entry.Text + " " + event.Entry.URL
		}
	}
	if problem != "" {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.problems = append(p.problems, problem)
	}
}

func (p *Page) unexpected() []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(p.problems), func(problem string) bool {
		return slices.ContainsFunc(p.allowed, func(text string) bool { return strings.Contains(problem, text) })
	})
}

// Visit goes to an address, which may be a path on the site.
func (p *Page) Visit(address string) *Page {
	p.t.Helper()
	if strings.HasPrefix(address, "/") {
		address = p.base + address
	}
	return p.do("visit "+address, chromedp.Navigate(address)).settle()
}

// Reload loads the page again.
func (p *Page) Reload() *Page {
	p.t.Helper()
	return p.do("reload", chromedp.Reload()).settle()
}

// ReloadAndStay expects the browser to ask before it reloads the page, and declines. Other steps agree to leave.
func (p *Page) ReloadAndStay() *Page {
	p.t.Helper()
	asked := make(chan struct{})
	p.mu.Lock()
	p.stay = asked
	p.mu.Unlock()
	p.Eval("void setTimeout(() => location.reload())", nil)
	select {
	case <-asked:
	case <-time.After(patience):
		p.t.Fatalf("the browser did not ask before leaving the page")
	}
	return p.settle()
}

func (p *Page) answerLeaving() {
	p.mu.Lock()
	stay := p.stay
	p.stay = nil
	p.mu.Unlock()
	// If this fails, so does the step that waits for the page.
	_ = chromedp.Do(p.ctx, chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, page.HandleJavaScriptDialog, page.HandleJavaScriptDialogParams{Accept: stay == nil})
		return err
	}))
	if stay != nil {
		close(stay)
	}
}

// Zone puts the tab in a time zone, such as "Europe/Berlin". Pages that load from then on use it.
func (p *Page) Zone(name string) *Page {
	p.t.Helper()
	return p.do("set the time zone", chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, emulation.SetTimezoneOverride, emulation.SetTimezoneOverrideParams{TimezoneID: name})
		return err
	}))
}

// Back goes back in the history, whether the browser or htmx restores the page.
func (p *Page) Back() *Page {
	p.t.Helper()
	var entry string
	p.await(&entry, "historyEntry")
	p.Eval("void setTimeout(() => history.back())", nil)
	return p.await(nil, "left", entry).settle()
}

// URL returns what the address bar shows.
func (p *Page) URL() *url.URL {
	p.t.Helper()
	var address string
	p.await(&address, "address")
	parsed, err := url.Parse(address)
	if err != nil {
		p.t.Fatalf("%v", err)
	}
	return parsed
}

// Eval runs JavaScript, awaits its value, and decodes that into result unless result is nil.
func (p *Page) Eval(script string, result any) *Page {
	p.t.Helper()
	if err := p.eval(script, result); err != nil {
		p.t.Fatalf("evaluate %.80s: %v", script, err)
	}
	return p
}

func (p *Page) eval(script string, result any) error {
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	value, err := chromedp.Run(ctx, chromedp.Evaluate[[]byte](script, chromedp.EvalAwaitPromise))
	if err != nil || result == nil {
		return err
	}
	return json.Unmarshal(value, result)
}

func (p *Page) do(what string, steps ...chromedp.Action[chromedp.Void]) *Page {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		p.t.Fatalf("%s: %v", what, err)
	}
	return p
}

func (p *Page) settle() *Page {
	p.t.Helper()
	return p.await(nil, "address")
}

// await tries a step of driver.js until the page is at rest and the step succeeds.
func (p *Page) await(result any, step string, args ...any) *Page {
	p.t.Helper()
	call, err := json.Marshal(append([]any{step}, args...))
	if err != nil {
		p.t.Fatalf("%v", err)
	}
	script := fmt.Sprintf("testDriver(...%s)", call)
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(15 * time.Millisecond) {
		if err = p.eval(script, result); err == nil {
			return p
		}
	}
	var shown string
	_ = p.eval(`location.href + "\n" + (document.querySelector(":modal") ?? document.body).innerText.replace(/\s+/g, " ")`, &shown)
	p.t.Fatalf("%s: %v\nThe page is %.1500s", call, err, shown)
	return p
}
