package main

import (
	"fmt"
	"runtime"
	"strings"
)

func table(o options, results []result) string {
	header, rule, bare := "| Work |", "|---|", "| Baseline: bare net/http, 300 bytes |"
	for _, r := range results {
		header += fmt.Sprintf(" %s, per second | Share | Target |", r.database)
		rule += "--:|--:|--:|"
		bare += fmt.Sprintf(" %.0f | 1 | |", r.baseline)
	}
	lines := []string{header, rule, bare}
	for i, s := range scenarios {
		row := "| " + s.name + " |"
		for _, r := range results {
			share, target, verdict := r.rates[i]/r.baseline, s.targets[r.database], ""
			if share < target {
				verdict = " (missed)"
			}
			row += fmt.Sprintf(" %.0f | %.3f | %.3f%s |", r.rates[i], share, target, verdict)
		}
		lines = append(lines, row)
	}
	return strings.Join(lines, "\n") + fmt.Sprintf("\n\n%d accounts; `wrk -t1 -c16`, median of %d runs of %s; %d cores, %s/%s, %s.\n",
		o.accounts, runs, o.duration, runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, runtime.Version())
}
