package ui

import (
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/dustin/go-humanize"
)

// Number writes 1204 as 1,204.
func Number(n int) string { return humanize.Comma(int64(n)) }

// Count writes a number with its noun, such as "1,204 accounts".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Number(n) + " " + noun
}

// timeUnits are the units of Relative in seconds, largest first. A month and a year are the average ones.
var timeUnits = []struct {
	name    string
	seconds int64
}{{"year", 31_556_952}, {"month", 2_629_746}, {"day", 86_400}, {"hour", 3600}, {"minute", 60}}

// Relative writes a time as "3 minutes ago" or "in 12 days". It rounds to the nearest of the largest
// unit that fits twice, so that 36 hours is neither one day nor two.
func Relative(t, now time.Time) string {
	seconds := max(t.Unix()-now.Unix(), now.Unix()-t.Unix()) // a Duration ends at 292 years
	if seconds < 60 && t.After(now) {
		return "in less than a minute"
	}
	if seconds < 60 {
		return "just now"
	}
	var span string
	for _, unit := range timeUnits {
		if span = Count(int((seconds+unit.seconds/2)/unit.seconds), unit.name); seconds >= 2*unit.seconds {
			break
		}
	}
	if t.After(now) {
		return "in " + span
	}
	return span + " ago"
}

// Sentence turns a fault's message into a sentence.
func Sentence(message string) string { return Capital(strings.TrimSuffix(message, ".")) + "." }

// Capital puts the first letter in upper case.
func Capital(s string) string {
	first, size := utf8.DecodeRuneInString(s)
	if size == 0 {
		return s
	}
	return string(unicode.ToUpper(first)) + s[size:]
}

// Device names the browser and system in a user agent, as far as it can.
func Device(agent string) string {
	first := func(pairs ...string) string {
		for i := 0; i < len(pairs); i += 2 {
			if strings.Contains(agent, pairs[i]) {
				return pairs[i+1]
			}
		}
		return ""
	}
	browser := first("Edg/", "Edge", "OPR/", "Opera", "Firefox/", "Firefox", "Chrome/", "Chrome", "Safari/", "Safari")
	system := first("Android", "Android", "iPhone", "iPhone", "iPad", "iPad", "Windows", "Windows", "Mac OS", "macOS", "Linux", "Linux")
	if browser != "" && system != "" {
		return browser + " on " + system
	}
	product, _, _ := strings.Cut(agent, " ")
	return product
}
