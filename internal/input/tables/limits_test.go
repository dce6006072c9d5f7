package tables_test

import (
	"archive/zip"
	"bytes"
	"hash/crc32"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/matchd/matchd/internal/input/tables"
	"github.com/matchd/matchd/internal/limits"
)

// overLimit is twice the bytes that TestLimits allows.
const overLimit = 2 << 20

func TestLimits(t *testing.T) {
	small := limits.Default()
	small.ImportBytes.Value = overLimit / 2
	small.Entries.Value = 100_000

	for name, test := range map[string]struct{ content, want string }{
		"long text":                   {strings.Repeat("a", overLimit), "max-import-bytes"},
		"many cells":                  {strings.Repeat("a,b\n", 60_000), "max-entries"},
		"zip bomb":                    {zipBomb(t), "max-import-bytes"},
		"zip that hides its size":     {zipThatHidesItsSize(t), "cannot be read as an xlsx or ods workbook"},
		"cells far to the right":      {sparseWorkbook(t), "spans far more"},
		"one wide row over many rows": {strings.Repeat("a,", 20_000) + strings.Repeat("\nb", 20_000), "spans far more"},
	} {
		_, err := tables.Read(t.Context(), tableFiles(files(test.content, labs)), nil, small)
		if err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: got %v, want %q", name, err, test.want)
		}
	}
}

// zipBomb returns a small archive whose one sheet is over the limit once unzipped.
func zipBomb(t *testing.T) string {
	t.Helper()
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	sheet, err := archive.Create("xl/worksheets/sheet1.xml")
	must(t, err)

	_, err = sheet.Write(make([]byte, overLimit))
	must(t, err)
	must(t, archive.Close())
	return data.String()
}

// zipThatHidesItsSize returns an archive whose one sheet is over the limit, but claims to be tiny.
func zipThatHidesItsSize(t *testing.T) string {
	t.Helper()
	zeros := make([]byte, overLimit)
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	sheet, err := archive.CreateRaw(&zip.FileHeader{
		Name:               "xl/worksheets/sheet1.xml",
		CRC32:              crc32.ChecksumIEEE(zeros),
		CompressedSize64:   overLimit,
		UncompressedSize64: 10,
	})
	must(t, err)

	_, err = sheet.Write(zeros)
	must(t, err)
	must(t, archive.Close())
	return data.String()
}

// sparseWorkbook returns a workbook that has cells only in the last possible column.
func sparseWorkbook(t *testing.T) string {
	t.Helper()
	book := excelize.NewFile()
	for row := range 300 {
		cell, err := excelize.CoordinatesToCellName(excelize.MaxColumns, row+1)
		must(t, err)
		must(t, book.SetCellStr("Sheet1", cell, "x"))
	}

	data, err := book.WriteToBuffer()
	must(t, err)
	return data.String()
}

// A step that took quadratic time would take minutes here.
func TestLargeMarket(t *testing.T) {
	doctors, hospitals := randomMarket(rand.New(rand.NewPCG(3, 4)), 45_000, 5_000, "S%d", "Lab %d")
	contents, want := writeMarket(doctors, hospitals, writeColumns, writeLists)

	read, err := tables.Read(t.Context(), tableFiles(contents), nil, limits.Default())
	must(t, err)
	if formatInstance(read.GetInstance()) != want {
		t.Error("misread")
	}
}
