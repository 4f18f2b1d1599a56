package app_test

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"github.com/gatehouse-id/gatehouse/internal/app"
)

func TestDotEnvAsEditorsSaveIt(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, saved := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	} {
		for _, ending := range []string{"\n", "\r\n", "\r"} {
			content, err := saved.NewEncoder().String(strings.Join([]string{"DOTENV_A=Köhl ", "", "# a note", `DOTENV_B="two words"`}, ending))
			require.NoError(t, err)
			require.NoError(t, os.WriteFile(".env", []byte(content), 0o600))
			get, err := app.Environment()
			require.NoError(t, err)
			assert.Equal(t, []string{"Köhl", "two words"}, []string{get("DOTENV_A"), get("DOTENV_B")}, "%q", content)
		}
	}
	for _, line := range []string{`B="hunter2`, "B=hunter2\xe9"} {
		require.NoError(t, os.WriteFile(".env", []byte("A=1\n"+line), 0o600))
		_, err := app.Environment()
		require.ErrorContains(t, err, "line 2")
		assert.NotContains(t, err.Error(), "hunter2")
	}
}
