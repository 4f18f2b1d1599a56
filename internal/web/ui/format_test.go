package ui

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestRelativeTimesAreTrue(t *testing.T) {
	const day = 24 * time.Hour
	now := time.Date(2030, 1, 1, 12, 0, 0, 0, time.UTC)
	for offset, want := range map[time.Duration]string{
		0: "just now", -59 * time.Second: "just now", 30 * time.Second: "in less than a minute",
		-time.Minute: "1 minute ago", 110 * time.Second: "in 2 minutes", -100 * time.Minute: "100 minutes ago",
		47 * time.Hour: "in 47 hours", 12*day - time.Minute: "in 12 days", -13 * day: "13 days ago", 59 * day: "in 59 days",
		90 * day: "in 3 months", 700 * day: "in 23 months", -1090 * day: "3 years ago",
	} {
		assert.Equal(t, want, Relative(now.Add(offset), now))
	}
	assert.Equal(t, "in 969 years", Relative(now.AddDate(969, 0, 0), now))
}
