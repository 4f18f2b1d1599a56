package fault_test

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

func TestWrappedFaultKeepsItsKindAndCode(t *testing.T) {
	err := fmt.Errorf("save: %w", fault.New(fault.Conflict, "%q is taken", "ada").Coded("taken"))
	assert.True(t, fault.Is(err, fault.Conflict))
	assert.False(t, fault.Is(err, fault.NotFound))
	assert.True(t, fault.HasCode(err, "taken"))
	assert.False(t, fault.HasCode(err, "other"))
	assert.Equal(t, `"ada" is taken`, fault.From(err).Message)
}

func TestNilIsNoFault(t *testing.T) {
	assert.False(t, fault.Is(nil, fault.Internal))
	assert.False(t, fault.HasCode(nil, ""))
}

func TestCauseReachesTheLogButNotTheCaller(t *testing.T) {
	cause := errors.New("connection to db.internal refused")
	for kind, err := range map[fault.Kind]*fault.Error{
		fault.Internal:    fault.From(cause),
		fault.Unavailable: fault.Down("the database", cause),
	} {
		assert.Equal(t, kind, err.Kind)
		assert.NotContains(t, err.Message, "db.internal")
		require.ErrorContains(t, err, "db.internal")
		require.ErrorIs(t, err, cause)
	}
}

func TestFieldFaultNamesItsInput(t *testing.T) {
	want := &fault.Error{Kind: fault.Invalid, Field: "size", Message: "size must be at most 100%"}
	assert.Equal(t, want, fault.Field("size", "must be at most %s", "100%"))
}

func TestThrottledAsksForWholeSecondsAndAtLeastOne(t *testing.T) {
	assert.Equal(t, time.Second, fault.Throttled(0).RetryAfter)
	assert.Equal(t, 3*time.Second, fault.Throttled(2600*time.Millisecond).RetryAfter)
}

func TestFirstFailedCheckWins(t *testing.T) {
	first := fault.Missing("role")
	require.NoError(t, fault.First(nil, nil))
	assert.Same(t, first, fault.First(nil, first, fault.Missing("tenant")))
}
