package sheet_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/kit/sheet"
)

func TestDatesAsPeopleWriteThem(t *testing.T) {
	dates := sheet.Dates{Order: func() sheet.DateOrder { return "" }}
	for want, cells := range map[string][]string{
		"2024-03-25T00:00:00Z": {
			"2024-03-25", "2024/3/25", "25.03.2024", "25/03/24", "3/25/2024", "25-Mar-24", "March 25th, 2024", "Mon, 25 Mar 2024",
			"20240325", "45376", "1711324800", "1711324800000",
		},
		"2024-03-25T14:30:00Z": {"2024-03-25 14:30", "2024-03-25T16:30:00+02:00", "3/25/2024 2:30 pm", "2024-03-25 14:30:00 UTC", "45376,6041666667"},
		"2024-04-03T00:00:00Z": {"03.04.2024"},
	} {
		for _, cell := range cells {
			at, err := dates.Read("created", cell)
			require.NoError(t, err, cell)
			assert.Equal(t, want, at.Format(time.RFC3339), cell)
		}
	}
	for _, cell := range []string{"2024-02-30", "13/13/2024", "24-03-25", "2024", "1.71132E+12", "soon", "2024-03-25 14:30 CET"} {
		_, err := dates.Read("created", cell)
		require.ErrorContains(t, err, "not a date", cell)
	}
}

func TestWriterDefusesFormulasReversibly(t *testing.T) {
	for _, cell := range []string{"=1+1", "+1", "-1", "@SUM(A1)", "'quoted", "'=1"} {
		var out strings.Builder
		w := sheet.NewWriter(&out, "name")
		require.NoError(t, w.Write(cell))
		require.NoError(t, w.Flush())
		assert.Equal(t, "\uFEFFname\n'"+cell+"\n", out.String())
		assert.Equal(t, cell, sheet.Unescape("'"+cell))
	}
	assert.Equal(t, "'t Hooft", sheet.Unescape("'t Hooft"))
}

func TestWrittenCellsReadBackAndNoSeparatorUncoversAFormula(t *testing.T) {
	random, pieces := rand.New(rand.NewPCG(5, 6)), []rune("=+-@'\",;|\t\n aé山")
	for range 3000 {
		cell := ""
		for range 1 + random.IntN(7) {
			cell += string(pieces[random.IntN(len(pieces))])
		}
		cell = strings.TrimSpace(cell)
		var out strings.Builder
		w := sheet.NewWriter(&out, "id", "name")
		require.NoError(t, errors.Join(w.Write("1", cell), w.Flush()))
		require.NotRegexp(t, `(\n1,"?|[;\t\n][ "]*)[=+\-@]`, out.String())

		text, err := sheet.OpenText(strings.NewReader(out.String()), int64(out.Len()))
		require.NoError(t, err)
		var read []string
		for row, err := range sheet.NewDelimited(text, ",").Rows() {
			require.NoError(t, errors.Join(err, row.Err))
			read = append(read, sheet.Unescape(row.Cells[1]))
		}
		require.Equal(t, []string{"name", cell}, read)
	}
}

func TestLargeWorkbookIsRefusedUnread(t *testing.T) {
	_, err := sheet.OpenWorkbook(strings.NewReader(""), 65<<20)
	require.ErrorContains(t, err, "limit of 64 MiB")

	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	_, err = archive.CreateRaw(&zip.FileHeader{Name: "xl/worksheets/sheet1.xml", Method: zip.Deflate, UncompressedSize64: 600 << 20})
	require.NoError(t, err)
	require.NoError(t, archive.Close())
	_, err = sheet.OpenWorkbook(bytes.NewReader(file.Bytes()), int64(file.Len()))
	require.ErrorContains(t, err, "limit of 512 MiB")
}
