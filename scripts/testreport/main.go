// Command testreport reads `go test -json`. It prints a line for each package and the output of
// what failed, and ends with the reasons for any skipped tests, which `go test` shows only among
// everything else in verbose mode.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
)

func main() {
	if err := run(os.Stdin, func(text string) { fmt.Print(text) }); err != nil {
		fmt.Fprintln(os.Stderr, "testreport:", err)
		os.Exit(1)
	}
}

type event struct {
	Action, Package, Test, Output string
}

type report struct {
	print func(string)
	// pending holds output by package and test until the outcome is known. The test named "" is
	// the package itself.
	pending map[string]map[string][]string
	tests   map[string]int // by outcome
	skips   map[string]int // by reason
	broken  []string       // packages
}

func run(input io.Reader, printText func(string)) error {
	r := report{print: printText, pending: map[string]map[string][]string{}, tests: map[string]int{}, skips: map[string]int{}}
	decoder := json.NewDecoder(input)
	for {
		var e event
		err := decoder.Decode(&e)
		if errors.Is(err, io.EOF) {
			return r.finish()
		}
		if err != nil {
			return err
		}
		r.take(e)
	}
}

func (r *report) take(e event) {
	switch e.Action {
	case "build-output":
		r.print(e.Output)
	case "output":
		if strings.HasPrefix(e.Output, "=== ") || e.Output == "PASS\n" {
			return
		}
		if r.pending[e.Package] == nil {
			r.pending[e.Package] = map[string][]string{}
		}
		r.pending[e.Package][e.Test] = append(r.pending[e.Package][e.Test], e.Output)
	case "pass", "fail", "skip":
		if e.Test == "" {
			r.endPackage(e)
			return
		}
		r.endTest(e)
	}
}

func (r *report) endTest(e event) {
	output := r.pending[e.Package][e.Test]
	delete(r.pending[e.Package], e.Test)
	r.tests[e.Action]++
	// A time-out's stack traces are filed under the test that ended last, after its verdict.
	if end := slices.IndexFunc(output, verdictLine.MatchString) + 1; end > 0 {
		r.pending[e.Package][""] = append(r.pending[e.Package][""], output[end:]...)
		output = output[:end]
	}
	switch e.Action {
	case "fail":
		r.print(strings.Join(output, ""))
	case "skip":
		r.skips[skipReason(output)]++
	}
}

func (r *report) endPackage(e event) {
	outputs := r.pending[e.Package]
	delete(r.pending, e.Package)
	if e.Action == "skip" { // It has no test files.
		return
	}
	if e.Action == "fail" {
		r.broken = append(r.broken, e.Package)
		// A panic or a time-out leaves its story with tests that never got an outcome.
		for _, test := range slices.Sorted(maps.Keys(outputs)) {
			if test != "" {
				r.print(strings.Join(outputs[test], ""))
			}
		}
	}
	r.print(strings.Join(outputs[""], ""))
}

var (
	logLine     = regexp.MustCompile(`^\s+\S+\.go:\d+: (.+)`)
	verdictLine = regexp.MustCompile(`^\s*--- (PASS|SKIP): `)
)

func skipReason(output []string) string {
	for _, line := range slices.Backward(output) {
		if match := logLine.FindStringSubmatch(line); match != nil {
			return match[1]
		}
	}
	return "no reason given"
}

func (r *report) finish() error {
	if len(r.skips) > 0 {
		r.print("\nSkipped:\n")
	}
	for _, reason := range slices.Sorted(maps.Keys(r.skips)) {
		r.print(fmt.Sprintf("%6d  %s\n", r.skips[reason], reason))
	}
	r.print(fmt.Sprintf("\n%d passed, %d failed, %d skipped\n", r.tests["pass"], r.tests["fail"], r.tests["skip"]))
	if len(r.broken) > 0 {
		return fmt.Errorf("failed: %s", strings.Join(r.broken, ", "))
	}
	return nil
}
