package app_test

import (
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestOwnerIsWarnedOnceOfAnExpiringKey(t *testing.T) {
	in := install(t)
	in.makeKey("ends-soon", new(in.clock.Now().Add(2*day)))
	in.makeKey("ends-late", new(in.clock.Now().Add(60*day)))
	for range 3 {
		in.clock.Advance(2 * time.Hour)
		in.RunDueJobs(in.ctx)
		assert.Equal(t, adaEmail, in.sendDue().To)
	}
	require.Len(t, in.mailFiles(), 1)
	message, err := os.ReadFile(in.mailFiles()[0])
	in.ok(err)
	assert.Contains(t, string(message), "ends-soon")
}
