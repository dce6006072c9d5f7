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
	withMarks := workbook(t, map[string]string{"A": beside(students, "score|72.5|72.7|1|2"), "B": seatsOnly})
	withDecimalIDs := workbook(t, map[string]string{"A": "student,choice 1\nana,1.5", "B": "lab,seats\n1.5,1"})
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
			name:  "marks that differ only past the fifteenth digit",
			files: files(edited(t, withMarks, "72.5", "72.699999999999989")),
			want:  cleanDoctors + " || Art 2: ana = ben > dee > cy | Bio 1: ana = ben | Geo 1: ana > cy",
		},
		{
			name:  "ids with decimals, as Excel stores them",
			files: files(edited(t, withDecimalIDs, ">1.5<", ">1.1000000000000001<")),
			want:  "ana: 1.1 || 1.1 1: anyone",
			says:  says("accepts anyone"),
		},
		{
			name:  "merged seats",
			files: files(workbook(t, map[string]string{"A": students}), edited(t, withBlankSeats, mergeSeats...)),
			want:  clean,
		},
	})
}

// openDocument is a workbook of one sheet, whose rows are given as XML.
func openDocument(t *testing.T, rows string) string {
	t.Helper()
	var out bytes.Buffer
	writer := zip.NewWriter(&out)
	part, err := writer.Create("content.xml")
	must(t, err)
	_, err = part.Write([]byte(`<document-content><body><spreadsheet><table name="Labs">` + rows +
		`</table></spreadsheet></body></document-content>`))
	must(t, err)
	must(t, writer.Close())
	return named("labs.ods", out.String())
}

func TestOpenDocumentWorkbooks(t *testing.T) {
	const (
		header = `<table-header-rows><table-row><table-cell><p>lab</p></table-cell><table-cell number-columns-repeated="2"/>` +
			`<table-cell><annotation><p>a comment</p></annotation><p>se<span>ats</span></p></table-cell></table-row></table-header-rows>`
		art = `<table-row><table-cell><p>Art</p></table-cell><table-cell number-columns-repeated="2"/>` +
			`<table-cell value="2"><p>2.00 seats</p></table-cell><table-cell number-columns-repeated="16000"/></table-row>`
		merged = `<table-row><table-cell><p>Bio</p></table-cell><table-cell/><table-cell/><table-cell value="1" number-rows-spanned="2"/>` +
			`</table-row><table-row><table-cell><p>Geo</p></table-cell><table-cell/><table-cell/><covered-table-cell/></table-row>`
		blanks = `<table-row number-rows-repeated="1000000"><table-cell number-columns-repeated="1024"/></table-row>`
	)
	runExamples(t, []example{
		{
			name:  "runs of blanks, a comment, a format and merged cells",
			files: files(beside(students, scoreColumn), openDocument(t, header+art+merged+blanks)),
			want:  byScore,
		},
		{
			name:  "a row's number counts the blanks above it",
			files: files(students, openDocument(t, header+blanks+replace(art, `value="2"`, `value="-2"`)+merged)),
			says:  says(`sheet "Labs" row 1000002 column D`),
		},
		{
			name:  "a few bytes that stand for a billion cells",
			files: files(students, openDocument(t, replace(blanks, `"1024"`, `"1024" value="1"`))),
			says:  says("spans far more"),
		},
	})
}
