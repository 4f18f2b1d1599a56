package console

import (
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const (
	pageSize = 20
	// countAhead is how far a filtered list is counted: nobody pages further, and counting is what costs.
	countAhead = 1000
)

// table is a paged list of things. Its filters live in the address, so that Back, a reload and a
// shared link all show the same.
type table[T any] struct {
	columns []string
	search  string
	empty   string
	filters func(*ui.Request) ([]ui.Field, error)
	bulk    func(*ui.Request) []ui.Action
	list    func(*ui.Request, paging.Request) (paging.Page[T], error)
	row     func(*ui.Request, T) (ui.Row, error)
	// adjust finishes the loaded list.
	adjust func(*ui.Request, *ui.List)
}

// singlePage wraps a short list as a single page.
func singlePage[T any](items []T, err error) (paging.Page[T], error) {
	return paging.Page[T]{Items: items, Total: len(items)}, err
}

func (t table[T]) fragment(r *ui.Request, path string) error {
	list, err := t.load(r, path)
	if err != nil {
		return err
	}
	r.Response().Header().Set("HX-Replace-Url", path+strings.TrimPrefix(list.Self, path+"/list"))
	return r.Fragment(http.StatusOK, "list", list)
}

func (t table[T]) load(r *ui.Request, path string) (list ui.List, err error) {
	number, _ := strconv.Atoi(r.Value("page"))
	number = min(max(number, 1), 1_000_000)
	list = ui.List{Icon: itemAt(path).icon, Source: r.URL(path + "/list"), Search: t.search, Query: r.Value("q")}
	if t.filters != nil {
		if list.Filters, err = t.filters(r); err != nil {
			return list, err
		}
	}
	if err := text.Optional("the search", new(list.Query), text.MaxEmail); err != nil {
		return list, err
	}
	pairs, filtered := []string{"q", list.Query}, list.Query != ""
	for i := range list.Filters {
		filter := &list.Filters[i]
		filter.Value = r.Value(filter.Name)
		if filter.Type == "hidden" && filter.Value != "" {
			filter.Type, filter.Options = "select", []ui.Option{{Label: "Everyone's"}, {Value: filter.Value, Label: filter.Label}}
		}
		pairs, filtered = append(pairs, filter.Name, filter.Value), filtered || filter.Value != ""
	}
	at := func(number int, cursor string) string {
		if number == 1 {
			return r.URL(path+"/list", pairs...)
		}
		return r.URL(path+"/list", slices.Concat(pairs, []string{"page", strconv.Itoa(number), "cursor", cursor})...)
	}

	offset := (number - 1) * pageSize
	page, err := t.list(r, paging.Request{Size: pageSize, Offset: offset, Cursor: r.Value("cursor"), Count: true, CountTo: offset + countAhead})
	if err != nil {
		return list, err
	}
	if list.Table, err = t.buildTable(r, page.Items); filtered || number > 1 {
		list.Empty = "Nothing matches. Try a shorter search, or other filters."
	}
	if t.adjust != nil {
		t.adjust(r, &list)
	}
	if t.bulk != nil {
		list.Bulk = t.bulk(r)
	}
	if list.Self = at(number, r.Value("cursor")); number > 1 {
		list.Previous = at(number-1, "")
	}
	if page.Next != "" {
		list.Next = at(number+1, page.Next)
	}
	if len(page.Items) > 0 {
		list.Summary = ui.Number(offset+1) + "–" + ui.Number(offset+len(page.Items)) + " of " + total(page)
	}
	return list, err
}

func total[T any](page paging.Page[T]) string {
	if page.Capped {
		return ui.Number(page.Total) + "+"
	}
	return ui.Number(page.Total)
}

func (t table[T]) buildTable(r *ui.Request, items []T) (ui.Table, error) {
	result := ui.Table{Columns: t.columns, Empty: t.empty}
	for _, item := range items {
		row, err := t.row(r, item)
		if err != nil {
			return result, err
		}
		for i := range row.Actions {
			row.Actions[i].About = row.Cells[0].Text
		}
		result.Rows = append(result.Rows, row)
	}
	return result, nil
}

// excerpt is a section that shows the first few of a list.
func (t table[T]) excerpt(r *ui.Request, section ui.Section, page paging.Page[T], err error) (ui.Section, error) {
	if err != nil {
		return section, err
	}
	rows, err := t.buildTable(r, page.Items)
	section.Table = &rows
	return section, err
}
