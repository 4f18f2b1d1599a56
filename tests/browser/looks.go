package browser

import (
	"bytes"
	"compress/gzip"
	"context"
	_ "embed" // for axe-core and touch.js
	"fmt"
	"io"
	"os"
	"strings"
	"sync"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
)

// Theme is the colour scheme that the operating system asks pages for.
type Theme string

// The themes.
const (
	Light Theme = "light"
	Dark  Theme = "dark"
)

// Size is the size of the window, in CSS pixels.
type Size struct{ Width, Height int64 }

// The usual sizes.
var (
	Desktop = Size{1360, 860}
	Laptop  = Size{1280, 700} // what a browser leaves of a screen of 1280 by 800
	Phone   = Size{375, 812}
)

// Theme changes the colour scheme. Motion is always reduced, so that no step meets a transition.
func (p *Page) Theme(theme Theme) *Page {
	p.t.Helper()
	return p.do("set the theme", chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{
			{Name: "prefers-color-scheme", Value: string(theme)},
			{Name: "prefers-reduced-motion", Value: "reduce"},
		}})
		return err
	})).paint()
}

// Size resizes the window.
func (p *Page) Size(size Size) *Page {
	p.t.Helper()
	return p.do("resize", chromedp.EmulateViewport(size.Width, size.Height)).paint()
}

// paint waits for a frame, which is when a page hears of changed media.
func (p *Page) paint() *Page {
	p.t.Helper()
	return p.Eval("new Promise((done) => requestAnimationFrame(() => done(true)))", nil)
}

// Screenshot writes what the window shows to a PNG file.
func (p *Page) Screenshot(path string) *Page {
	p.t.Helper()
	p.settle().Eval("document.fonts.ready.then(() => true)", nil)
	return p.do("write "+path, chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		image, err := chromedp.Run(ctx, chromedp.CaptureScreenshot())
		if err != nil {
			return err
		}
		return os.WriteFile(path, image, 0o600)
	}))
}

//go:embed touch.js
var touchCheck string

// Fits fails the test if the page or its open dialog scrolls sideways. At a phone's width it also fails for a
// target under 44 pixels, and for a field whose text is so small that iOS zooms in.
func (p *Page) Fits() *Page {
	p.t.Helper()
	p.report("overflow", "is wider than the window")
	var findings []string
	if p.Eval(fmt.Sprintf("innerWidth > %d ? [] : %s", Phone.Width, touchCheck), &findings); len(findings) > 0 {
		p.t.Errorf("%s is hard to use on a phone:\n%s", p.URL().RequestURI(), strings.Join(findings, "\n"))
	}
	return p
}

// Accessible runs axe-core, and fails the test for each serious or critical finding.
func (p *Page) Accessible() *Page {
	p.t.Helper()
	var loaded bool
	if p.settle().Eval(`"axe" in window`, &loaded); !loaded {
		source, err := axeSource()
		if err != nil {
			p.t.Fatalf("unpack axe-core: %v", err)
		}
		p.Eval(source+"\n;true", nil)
	}
	return p.report("audit", "is not accessible")
}

func (p *Page) report(step, verdict string) *Page {
	p.t.Helper()
	var findings []string
	if p.await(&findings, step); len(findings) > 0 {
		p.t.Errorf("%s %s:\n%s", p.URL().RequestURI(), verdict, strings.Join(findings, "\n"))
	}
	return p
}

//go:embed testdata/axe-core/axe.min.js.gz
var axeArchive []byte

var axeSource = sync.OnceValues(func() (string, error) {
	reader, err := gzip.NewReader(bytes.NewReader(axeArchive))
	if err != nil {
		return "", err
	}
	source, err := io.ReadAll(reader)
	return string(source), err
})
