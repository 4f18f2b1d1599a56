package patch_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gatehouse-id/gatehouse/internal/kit/patch"
)

func TestNilKeepsAFieldAndEmptyClearsIt(t *testing.T) {
	name := "Ada"
	patch.Set(&name, nil)
	assert.Equal(t, "Ada", name)
	patch.Set(&name, new(""))
	assert.Empty(t, name)
}
