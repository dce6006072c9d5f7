package load

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/matchd/matchd/internal/problem"
)

// An OpenDocument workbook, as LibreOffice saves it, has all its sheets in one part. It writes a run of equal cells or
// rows once, with a count, and ends each row and sheet with a vast run of blanks.

const odsContent = "content.xml"

type odsSheet struct {
	Name string
	Rows []odsRow
}

type odsRow struct {
	Repeats int       `xml:"number-rows-repeated,attr"`
	Cells   []odsCell `xml:",any"` // those that a merged cell covers have another element's name
}

type odsCell struct {
	Repeats     int       `xml:"number-columns-repeated,attr"`
	RowsSpanned int       `xml:"number-rows-spanned,attr"`
	Formula     string    `xml:"formula,attr"`
	Number      string    `xml:"value,attr"`
	Date        string    `xml:"date-value,attr"`
	Boolean     string    `xml:"boolean-value,attr"`
	Paragraphs  []odsText `xml:"p"` // which leaves out those of a comment
}

// odsText is a paragraph without its styles and links.
type odsText string

func (l *Tables) loadOpenDocument(name string, archive *zip.Reader, workbookBytes int) ([]*Source, error) {
	var content struct {
		Sheets []odsSheet `xml:"body>spreadsheet>table"`
	}
	if err := decodePart(archive, odsContent, &content); err != nil {
		return nil, err
	}
	var names []string
	for _, sheet := range content.Sheets {
		names = append(names, sheet.Name)
	}
	return l.loadEach(name, names, workbookBytes, func(t *Source) error {
		return content.Sheets[slices.Index(names, t.Sheet)].fill(t, SparseCells+workbookBytes)
	})
}

// UnmarshalXML gathers the rows in order, though some stand in groups or are marked as headings.
func (s *odsSheet) UnmarshalXML(decoder *xml.Decoder, table xml.StartElement) error {
	s.Name = attributeOf(table, "name")
	return eachWithin(decoder, func(token xml.Token) (isRead bool, _ error) {
		element, isElement := token.(xml.StartElement)
		if !isElement || element.Name.Local != "table-row" {
			return false, nil
		}
		s.Rows = append(s.Rows, odsRow{})
		return true, decoder.DecodeElement(&s.Rows[len(s.Rows)-1], &element)
	})
}

// UnmarshalXML keeps the text, with one space for any that are written as elements.
func (t *odsText) UnmarshalXML(decoder *xml.Decoder, _ xml.StartElement) error {
	var text strings.Builder
	err := eachWithin(decoder, func(token xml.Token) (isRead bool, _ error) {
		switch token := token.(type) {
		case xml.CharData:
			text.Write(token)
		case xml.StartElement:
			text.WriteString(map[string]string{"s": " ", "tab": " ", "line-break": "\n"}[token.Name.Local])
		}
		return false, nil
	})
	*t = odsText(text.String())
	return err
}

// eachWithin visits the tokens up to the end of the element that is open. A visit may read a whole element itself.
func eachWithin(decoder *xml.Decoder, visit func(xml.Token) (isRead bool, _ error)) error {
	for depth := 1; depth > 0; {
		token, err := decoder.Token()
		if err != nil {
			return err
		}
		isRead, err := visit(token)
		if err != nil {
			return err
		}
		switch token.(type) {
		case xml.StartElement:
			if !isRead {
				depth++
			}
		case xml.EndElement:
			depth--
		}
	}
	return nil
}

// fill gives a table a sheet's rows, unless they come to more than so many cells.
func (s *odsSheet) fill(t *Source, mostCells int) error {
	var merged []span
	number := 1
	for _, row := range s.Rows {
		var cells []string
		column := 0
		for _, cell := range row.Cells {
			text := cell.text()
			repeats := min(max(cell.Repeats, 1), excelize.MaxColumns)
			if text == "" && cell.Formula != "" && len(cell.Paragraphs) == 0 {
				return problem.UnreadableFile.Says("has a formula that was never computed; open the workbook, recalculate it and save it again").
					At(t.rowNumberPlace(number)).Err()
			}
			if text != "" && column+repeats > excelize.MaxColumns {
				return tooSparse(t)
			}
			if text != "" {
				cells = append(cells, make([]string, column-len(cells))...)
				cells = append(cells, slices.Repeat([]string{text}, repeats)...)
			}
			if cell.RowsSpanned > 1 {
				merged = append(merged, span{column: column + 1, top: number, bottom: number + min(cell.RowsSpanned, excelize.TotalRows) - 1})
			}
			column += repeats
		}

		repeats := min(max(row.Repeats, 1), excelize.TotalRows)
		mostCells -= repeats * len(cells)
		if mostCells < 0 {
			return tooSparse(t)
		}
		for i := 0; i < repeats && len(cells) > 0; i++ {
			t.AllRows = append(t.AllRows, Row{Number: number + i, Cells: slices.Clone(cells)})
		}
		number += repeats
	}
	return t.fillMergedCells(merged, mostCells)
}

// text returns a cell's stored value, since its format could round it into a tie.
func (c *odsCell) text() string {
	var lines []string
	for _, paragraph := range c.Paragraphs {
		lines = append(lines, string(paragraph))
	}
	shown := strings.Join(lines, "\n")
	if IsErrorValue(shown) { // which may be stored as 0
		return shown
	}
	return cmp.Or(toFifteenDigits(c.Number), c.Date, c.Boolean, shown)
}
