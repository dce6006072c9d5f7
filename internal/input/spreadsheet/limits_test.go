package spreadsheet_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"hash/crc32"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/input/spreadsheet"
)

func TestLimits(t *testing.T) {
	small := limits.Default()
	small.ImportBytes.Value = 1 << 20
	small.Entries.Value = 100_000
	zeros := make([]byte, 2<<20)
	var bomb, liar bytes.Buffer
	archive := zip.NewWriter(&bomb)
	sheet, err := archive.Create("xl/worksheets/sheet1.xml")
	must(t, err)
	_, err = sheet.Write(zeros)
	must(t, errors.Join(err, archive.Close()))

	archive = zip.NewWriter(&liar)
	sheet, err = archive.CreateRaw(&zip.FileHeader{Name: "xl/worksheets/sheet1.xml", CRC32: crc32.ChecksumIEEE(zeros), CompressedSize64: 2 << 20, UncompressedSize64: 10})
	must(t, err)
	_, err = sheet.Write(zeros)
	must(t, errors.Join(err, archive.Close()))

	book := excelize.NewFile()
	for row := range 300 {
		cell, err := excelize.CoordinatesToCellName(excelize.MaxColumns, row+1)
		must(t, errors.Join(err, book.SetCellStr("Sheet1", cell, "x")))
	}
	sparse, err := book.WriteToBuffer()
	must(t, err)

	for name, c := range map[string]struct{ content, want string }{
		"long text":                   {strings.Repeat("a", 2<<20), "max-import-bytes"},
		"many cells":                  {strings.Repeat("a,b\n", 60_000), "max-entries"},
		"zip bomb":                    {bomb.String(), "max-import-bytes"},
		"zip that hides its size":     {liar.String(), "cannot be read as an xlsx workbook"},
		"cells far to the right":      {sparse.String(), "spans far more"},
		"one wide row over many rows": {strings.Repeat("a,", 20_000) + strings.Repeat("\nb", 20_000), "spans far more"},
	} {
		if _, err := spreadsheet.Read(t.Context(), tableFiles(files(c.content, labs)), nil, small); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}

// A step that took quadratic time would take minutes here.
func TestLargeMarket(t *testing.T) {
	d, h := randomMarket(rand.New(rand.NewPCG(3, 4)), 45_000, 5_000, "S%d", "Lab %d")
	contents, want := writeMarket(d, h, 0, 1)
	read, err := spreadsheet.Read(t.Context(), tableFiles(contents), nil, limits.Default())
	if err != nil || formatInstance(read.GetInstance()) != want {
		t.Errorf("misread, or %v", err)
	}
}
