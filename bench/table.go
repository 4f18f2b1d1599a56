package main

import (
	"log"
	"strconv"
	"strings"
)

// goal is a bound on a figure. The zero value is none.
type goal struct {
	limit float64
	most  bool
}

func atLeast(limit float64) goal { return goal{limit: limit} }
func atMost(limit float64) goal  { return goal{limit: limit, most: true} }

func (g goal) missedBy(value float64) bool {
	return g.limit > 0 && ((g.most && value > g.limit) || (!g.most && value < g.limit))
}

func (g goal) String() string {
	switch {
	case g.limit == 0:
		return ""
	case g.most:
		return "≤ " + number(g.limit)
	}
	return "≥ " + number(g.limit)
}

// number keeps three digits, or all that stand before the point.
func number(value float64) string {
	if value >= 100 {
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return strconv.FormatFloat(value, 'g', 3, 64)
}

// table has a row for each figure, and two columns for each database.
type table struct {
	databases []database
	names     []string
	cells     map[string]map[database]string
}

func (t *table) put(db database, name string, value float64, target goal, remark string) {
	if t.cells[name] == nil {
		t.names, t.cells[name] = append(t.names, name), map[database]string{}
	}
	cell := number(value)
	if remark != "" {
		cell += " (" + remark + ")"
	}
	if target.missedBy(value) {
		cell += " **missed**"
	}
	log.Printf("%s: %s: %s", db, name, cell)
	t.cells[name][db] = cell + " | " + target.String()
}

func (t *table) String() string {
	header, rule := "| Figure |", "|---|"
	for _, db := range t.databases {
		header, rule = header+" "+string(db)+" | Target |", rule+"--:|--:|"
	}
	lines := []string{header, rule}
	for _, name := range t.names {
		line := "| " + name + " |"
		for _, db := range t.databases {
			line += " " + t.cells[name][db] + " |"
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}
