package browser

import (
	"context"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
)

// Click clicks with the mouse. The target is the text or accessible name of a control, or a CSS
// selector if it starts with "#", "." or "[". While a dialog is open, only its controls count.
func (p *Page) Click(target string) *Page {
	p.t.Helper()
	return p.ClickIn("", target)
}

// ClickIn is Click within the table row, list item, form or section that shows the text row.
func (p *Page) ClickIn(row, target string) *Page {
	p.t.Helper()
	return p.clickAt("control", target, row)
}

func (p *Page) clickAt(step string, args ...any) *Page {
	p.t.Helper()
	var point *struct{ X, Y float64 }
	if p.await(&point, step, args...); point == nil {
		return p
	}
	return p.do("click", chromedp.MouseClickXY(point.X, point.Y)).settle()
}

// Fill types over the content of the field with this label or selector.
func (p *Page) Fill(label, text string) *Page {
	p.t.Helper()
	var typed bool
	if p.await(&typed, "prepare", label, text); !typed {
		return p.settle()
	}
	return p.do("type into "+label, chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, input.InsertText, input.InsertTextParams{Text: text})
		return err
	})).settle()
}

// Check ticks the box with this label.
func (p *Page) Check(label string) *Page {
	p.t.Helper()
	return p.clickAt("box", label, true)
}

// Uncheck clears the box with this label.
func (p *Page) Uncheck(label string) *Page {
	p.t.Helper()
	return p.clickAt("box", label, false)
}

// Select chooses an option, by its text, in the dropdown with this label.
func (p *Page) Select(label, option string) *Page {
	p.t.Helper()
	return p.await(nil, "select", label, option).settle()
}

// Press sends keys to whatever has the focus. Package chromedp/kb names the special ones.
func (p *Page) Press(keys string) *Page {
	p.t.Helper()
	return p.await(nil, "keys", keys).do("press keys", chromedp.KeyEvent(keys)).settle()
}

// Focus moves the focus to a target, named as for Click.
func (p *Page) Focus(target string) *Page {
	p.t.Helper()
	return p.await(nil, "focus", target)
}

// See waits until the page shows a text.
func (p *Page) See(text string) *Page {
	p.t.Helper()
	return p.SeeIn("body", text)
}

// NotSee waits until the page does not show a text.
func (p *Page) NotSee(text string) *Page {
	p.t.Helper()
	return p.NotSeeIn("body", text)
}

// SeeIn is See within the elements that match a selector.
func (p *Page) SeeIn(selector, text string) *Page {
	p.t.Helper()
	return p.await(nil, "see", selector, text, true)
}

// NotSeeIn is NotSee within the elements that match a selector, of which there must be one.
func (p *Page) NotSeeIn(selector, text string) *Page {
	p.t.Helper()
	return p.await(nil, "see", selector, text, false)
}

// Has waits until a visible element matches a selector.
func (p *Page) Has(selector string) *Page {
	p.t.Helper()
	return p.await(nil, "has", selector, true)
}

// HasNo waits until no visible element matches a selector.
func (p *Page) HasNo(selector string) *Page {
	p.t.Helper()
	return p.await(nil, "has", selector, false)
}

// Marked waits until the field with this label is marked as wrong, and says why.
func (p *Page) Marked(label string) *Page {
	p.t.Helper()
	return p.await(nil, "marked", label)
}

// Value returns the content of the field with this label.
func (p *Page) Value(label string) (value string) {
	p.t.Helper()
	p.await(&value, "value", label)
	return value
}

// Text returns the text of the first visible element that matches a selector.
func (p *Page) Text(selector string) (text string) {
	p.t.Helper()
	p.await(&text, "text", selector)
	return text
}
