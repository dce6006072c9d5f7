package tables_test

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"strings"
	"testing"
)

// edited changes some text, given in pairs of old and new, in every part of a workbook.
func edited(t *testing.T, book string, pairs ...string) string {
	t.Helper()
	archive, err := zip.NewReader(strings.NewReader(book), int64(len(book)))
	must(t, err)
	var out bytes.Buffer
	writer := zip.NewWriter(&out)
	for _, file := range archive.File {
		content, err := fs.ReadFile(archive, file.Name)
		must(t, err)
		part, err := writer.Create(file.Name)
		must(t, err)
		_, err = part.Write([]byte(replace(string(content), pairs...)))
		must(t, err)
	}
	must(t, writer.Close())
	return out.String()
}

func TestWorkbooks(t *testing.T) {
	withLabs := func(table string) string { return workbook(t, map[string]string{"A": students, "B": table}) }
	withFormula := withLabs(replace(labs, "Art,2", "Art,=1+1"))
	computeOnLoad := []string{`<calcPr `, `<calcPr fullCalcOnLoad="1" `}
	withBlankSeats := workbook(t, map[string]string{"B": replace(labs, "Geo,1", "Geo,")})
	mergeSeats := []string{"</sheetData>", `</sheetData><mergeCells><mergeCell ref="B3:B4"/></mergeCells>`}

	runExamples(t, []example{
		{
			name:  "XML that breaks off after some rows",
			files: files(edited(t, withLabs(labs), `<row r="5"`, `<row & r="5"`)),
			says:  says(`sheet "A": is damaged`),
		},
		{
			name:  "a formula that a program saved as 0",
			files: files(edited(t, withFormula, append(computeOnLoad, ` t="str"><f>1+1</f>`, `><f>1+1</f><v>0</v>`)...)),
			says:  says(`sheet "B": cell B2 has a formula that was never computed`),
		},
		{
			name:  "a formula with its value",
			files: files(edited(t, withFormula, append(computeOnLoad, ` t="str"><f>1+1</f>`, `><f>1+1</f><v>2</v>`)...)),
			want:  clean,
		},
		{
			name:  "merged seats",
			files: files(workbook(t, map[string]string{"A": students}), edited(t, withBlankSeats, mergeSeats...)),
			want:  clean,
		},
	})
}
