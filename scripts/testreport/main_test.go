package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func render(events string) (string, error) {
	var output strings.Builder
	err := run(strings.NewReader(events), func(text string) { output.WriteString(text) })
	return output.String(), err
}

func TestSkipsAreCountedByReason(t *testing.T) {
	output, err := render(`
		{"Action":"output","Package":"p","Test":"A","Output":"    a_test.go:1: install it\n"}
		{"Action":"skip","Package":"p","Test":"A"}
		{"Action":"output","Package":"p","Test":"B","Output":"    b_test.go:2: install it\n"}
		{"Action":"skip","Package":"p","Test":"B"}
		{"Action":"output","Package":"p","Test":"C","Output":"chatter\n"}
		{"Action":"pass","Package":"p","Test":"C"}
		{"Action":"output","Package":"p","Output":"ok p\n"}
		{"Action":"pass","Package":"p"}`)
	require.NoError(t, err)
	require.Equal(t, "ok p\n\nSkipped:\n     2  install it\n\n1 passed, 0 failed, 2 skipped\n", output)
}

func TestEveryKindOfFailureIsShown(t *testing.T) {
	output, err := render(`
		{"Action":"build-output","Output":"syntax error\n"}
		{"Action":"fail","Package":"q"}
		{"Action":"output","Package":"p","Test":"A","Output":"not equal\n"}
		{"Action":"fail","Package":"p","Test":"A"}
		{"Action":"output","Package":"p","Test":"B","Output":"panic: test timed out\n"}
		{"Action":"fail","Package":"p"}`)
	require.EqualError(t, err, "failed: q, p")
	require.Contains(t, output, "syntax error\nnot equal\npanic: test timed out\n")
}

func TestTimeOutIsShownThoughFiledUnderATestThatPassed(t *testing.T) {
	output, err := render(`
		{"Action":"output","Package":"p","Test":"A","Output":"chatter\n"}
		{"Action":"output","Package":"p","Test":"A","Output":"--- PASS: A (0.10s)\n"}
		{"Action":"output","Package":"p","Test":"A","Output":"panic: test timed out\n"}
		{"Action":"pass","Package":"p","Test":"A"}
		{"Action":"output","Package":"p","Output":"FAIL p\n"}
		{"Action":"fail","Package":"p"}`)
	require.EqualError(t, err, "failed: p")
	require.Equal(t, "panic: test timed out\nFAIL p\n\n1 passed, 0 failed, 0 skipped\n", output)
}
