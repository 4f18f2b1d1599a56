package browser

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/chromedp/cdproto/domsnapshot"
	"github.com/chromedp/chromedp"
)

// SeeInFrame waits until a frame of the page holds a text. It reads snapshots, since no script can
// look into a sandboxed frame.
func (p *Page) SeeInFrame(text string) *Page {
	p.t.Helper()
	return p.do("see "+text+" in a frame", chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		for ; ; time.Sleep(30 * time.Millisecond) {
			snapshot, err := chromedp.Call(ctx, domsnapshot.CaptureSnapshot, domsnapshot.CaptureSnapshotParams{ComputedStyles: []string{}})
			if err != nil {
				return err
			}
			for _, frame := range snapshot.Documents[1:] {
				if slices.ContainsFunc(frame.Nodes.NodeValue, func(i domsnapshot.StringIndex) bool {
					return i >= 0 && strings.Contains(snapshot.Strings[i], text)
				}) {
					return nil
				}
			}
		}
	}))
}
