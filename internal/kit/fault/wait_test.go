package fault_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

func TestWaitIsInPlainWordsAndNeverTooShort(t *testing.T) {
	for wait, words := range map[time.Duration]string{
		0: "1 second", 1200 * time.Millisecond: "2 seconds", time.Minute: "1 minute", 9*time.Minute + 48*time.Second: "10 minutes",
		time.Hour: "60 minutes", 150 * time.Minute: "3 hours", 49 * time.Hour: "3 days",
	} {
		assert.Equal(t, "too many attempts; try again in "+words, fault.Throttled(wait).Message)
	}
}
