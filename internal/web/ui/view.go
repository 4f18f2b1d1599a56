package ui

import "time"

// Page is a whole page: Template shows Data inside a layout.
type Page struct {
	Title   string
	Intro   string
	Badge   *Badge
	Back    *Action
	Actions []Action
	// Poll makes a page of details load itself again every second.
	Poll     bool
	Template string
	Data     any
	Frame
}

// Frame is what an entry point puts around each of its pages.
type Frame struct {
	Layout   string
	Brand    string
	Home     string
	Nav      []NavGroup
	Scope    string // the tenant in view
	Switcher string // the address of the tenant switcher, if there is a choice
	Who      string
	Account  string
	SignOut  string
	CSRF     string
	// Bare marks a page that a proxy shows on another host, where the static files are not.
	Bare bool
}

// NavGroup is links that fold under a heading or, with no Title, stand alone.
type NavGroup struct {
	Title, Icon string
	Links       []NavLink
	Open        bool
	// Exclusive closes the other groups when this one is opened.
	Exclusive bool
}

// NavLink leads to a page.
type NavLink struct {
	Label, Icon, URL string
	Current          bool
}

// Action is a button. With no Method it is a plain link; GET opens a dialog; the others act at once.
type Action struct {
	Label   string
	Icon    string
	Method  string
	URL     string
	Primary bool
	Danger  bool
	// Passkey makes it start a sign-in by passkey, whose two steps lie under URL.
	Passkey bool
	// About tells a screen reader which of several similar buttons this is.
	About string
}

// Badge is a short status. Tone is success, warning, danger, info or secondary.
type Badge struct{ Text, Tone string }

// Chip is a name that may lead somewhere, and may be removable through a dialog.
type Chip struct{ Text, Note, Link, Remove string }

// Cell is one value in a table or a list of facts. All of it is shown as text.
type Cell struct {
	Text     string
	Sub      string // a second, quieter line
	Link     string
	Open     string // like Link, into a dialog
	Code     bool
	Copy     bool
	Block    bool // several lines, kept as they are
	Time     *time.Time
	Progress *float64 // from 0 to 1
	Badges   []Badge
	Chips    []Chip
}

// When is the cell of a time, or of fallback when there is none.
func When(t *time.Time, fallback string) Cell {
	if t == nil {
		return Cell{Sub: fallback}
	}
	return Cell{Time: t}
}

// OrNone is the cell of a text that may be empty.
func OrNone(text string) Cell {
	if text == "" {
		return Cell{Sub: "None"}
	}
	return Cell{Text: text}
}

// Status is the cell of one badge.
func Status(text, tone string) Cell { return Cell{Badges: []Badge{{text, tone}}} }

// Names is the cell of a list of names.
func Names(names []string) Cell {
	var cell Cell
	for _, name := range names {
		cell.Chips = append(cell.Chips, Chip{Text: name})
	}
	return cell
}

// Row is one line of a table. With an ID it can be selected for a bulk action.
type Row struct {
	ID      string
	Cells   []Cell
	Actions []Action
}

// Table shows rows, or says what to do when there are none.
type Table struct {
	Columns []string
	Rows    []Row
	Empty   string
	Bulk    []Action
}

// List is a table with its filters and paging.
type List struct {
	Table
	Icon    string
	Source  string // where the filters ask for the table
	Self    string // where this very table comes from
	Search  string // the search box's placeholder; empty for none
	Query   string
	Filters []Field
	Summary string
	// Previous and Next are the addresses of the pages around this one, if there are any.
	Previous, Next string
}

// Fact is a labelled value.
type Fact struct {
	Label string
	Cell
}

// Section is a card on a page of details.
type Section struct {
	Title   string
	Intro   string
	Actions []Action
	Facts   []Fact
	Table   *Table
}

// Details is a page of sections, which loads itself again from Self after each change.
type Details struct {
	Self     string
	Poll     bool
	Sections []Section
}

// Alert reports how something went.
type Alert struct{ Text, Tone string }
