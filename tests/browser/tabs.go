package browser

import (
	"context"
	"fmt"
	"slices"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
)

// NewTab opens another tab of the same browser, which shares its cookies and the errors that it allows.
func (p *Page) NewTab() *Page {
	p.t.Helper()
	tab := &Page{t: p.t, base: p.base, allowed: slices.Clone(p.allowed)}
	return tab.open(p.ctx)
}

// ComeBack tells the page that the person has returned to its tab. A headless browser sends no such event by itself.
func (p *Page) ComeBack() *Page {
	p.t.Helper()
	return p.Eval(`void dispatchEvent(new Event("focus"))`, nil)
}

// TapTwice taps a button, named as for Click, and again while the answer is still on its way.
func (p *Page) TapTwice(target string) *Page {
	p.t.Helper()
	var point struct{ X, Y float64 }
	p.await(&point, "control", target, "").delay(300)
	// The page does the tapping, since the protocol holds back its own input while a page is loading.
	p.Eval(fmt.Sprintf(`{
		const button = document.elementFromPoint(%f, %f);
		setTimeout(() => button.click(), 180);
		button.click();
	}`, point.X, point.Y), nil)
	return p.settle().delay(0)
}

// delay holds back every answer for so many milliseconds.
func (p *Page) delay(milliseconds float64) *Page {
	p.t.Helper()
	return p.do("set the latency", chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, network.EmulateNetworkConditionsByRule, network.EmulateNetworkConditionsByRuleParams{
			MatchedNetworkConditions: []*network.Conditions{{Latency: milliseconds, DownloadThroughput: -1, UploadThroughput: -1}},
		})
		return err
	}))
}
