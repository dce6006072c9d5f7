package load

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"

	"golang.org/x/net/html/charset"
)

// The workbook library reads a sheet up to its first fault and says nothing, and does not tell a formula's saved
// value or a number from any other. So each sheet's XML is gone through once beforehand.

// workbookIndex is what a workbook says of its sheets.
type workbookIndex struct {
	archive *zip.Reader
	// parts gives the name in the archive of each sheet's XML.
	parts map[string]string
	// wantsComputing says that the program that wrote it asks for every formula to be computed afresh.
	wantsComputing bool
}

func readIndex(archive *zip.Reader, workbookPart string) (workbookIndex, error) {
	var book struct {
		Sheets []struct {
			Name string `xml:"name,attr"`
			ID   string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
		Calculation struct {
			OnLoad bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
	}
	if err := decodePart(archive, workbookPart, &book); err != nil {
		return workbookIndex{}, err
	}
	links, err := readLinks(archive, workbookPart)
	if err != nil {
		return workbookIndex{}, err
	}

	index := workbookIndex{archive: archive, parts: map[string]string{}, wantsComputing: book.Calculation.OnLoad}
	targets := map[string]string{}
	for _, link := range links {
		targets[link.ID] = link.Target
	}
	for _, sheet := range book.Sheets {
		index.parts[sheet.Name] = targets[sheet.ID]
	}
	return index, nil
}

// link is a reference from one part of a workbook's archive to another.
type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

// readLinks returns the links of a part, or of the whole archive for "", with their targets as names in the archive.
func readLinks(archive *zip.Reader, part string) ([]link, error) {
	folder, name := path.Split(part)
	var file struct {
		Links []link `xml:"Relationship"`
	}
	if err := decodePart(archive, folder+"_rels/"+name+".rels", &file); err != nil {
		return nil, err
	}
	for i, l := range file.Links {
		target, isAbsolute := strings.CutPrefix(strings.ReplaceAll(l.Target, `\`, "/"), "/")
		if !isAbsolute {
			target = path.Join(folder, target)
		}
		file.Links[i].Target = target
	}
	return file.Links, nil
}

// indexOf finds a workbook's main part, and reads it.
func indexOf(archive *zip.Reader) (workbookIndex, error) {
	links, err := readLinks(archive, "")
	if err != nil {
		return workbookIndex{}, err
	}
	for _, l := range links {
		if strings.HasSuffix(l.Type, "/officeDocument") {
			return readIndex(archive, l.Target)
		}
	}
	return workbookIndex{}, errors.New("it holds no workbook")
}

func decodePart[T any](archive *zip.Reader, part string, into *T) error {
	return withDecoder(archive, part, func(decoder *xml.Decoder) error { return decoder.Decode(into) })
}

func withDecoder(archive *zip.Reader, part string, read func(*xml.Decoder) error) error {
	for _, file := range archive.File {
		if !strings.EqualFold(strings.ReplaceAll(file.Name, `\`, "/"), part) {
			continue
		}
		content, err := file.Open()
		if err != nil {
			return err
		}
		decoder := xml.NewDecoder(content)
		decoder.CharsetReader = charset.NewReaderLabel
		return errors.Join(read(decoder), content.Close())
	}
	return fmt.Errorf("%s: %w", part, fs.ErrNotExist)
}

// sheetFacts is what a pass over a sheet's XML finds.
type sheetFacts struct {
	merged []span
	// These are names of cells, or nothing: the first with a formula, and the first with a formula and no saved value.
	firstFormula, firstUnsaved string
	// anyComputed says that some formula's saved value is not 0, which is what programs that compute nothing write.
	anyComputed bool
	// rounded gives each number that is stored with more digits than a spreadsheet works to, as the spreadsheet has it.
	rounded map[string]string
	// styled has the names of the cells that hold a number, by the number of their style, unless that is the plain one.
	styled map[string][]string

	cell storedCell // the one being read
}

type storedCell struct {
	name, kind, value, style string
	hasFormula, hasValue     bool
}

// inspect goes through a sheet. It fails unless that is well-formed XML.
func (index workbookIndex) inspect(sheet string) (*sheetFacts, error) {
	facts := &sheetFacts{rounded: map[string]string{}, styled: map[string][]string{}}
	err := withDecoder(index.archive, index.parts[sheet], func(decoder *xml.Decoder) error {
		inValue := false
		for {
			token, err := decoder.Token()
			if errors.Is(err, io.EOF) {
				return nil
			}
			if err != nil {
				return err
			}
			switch token := token.(type) {
			case xml.StartElement:
				if err := facts.start(token); err != nil {
					return err
				}
				inValue = token.Name.Local == "v"
			case xml.CharData:
				if inValue {
					facts.cell.value += string(token)
				}
			case xml.EndElement:
				inValue = false
				if token.Name.Local == "c" {
					facts.endCell()
				}
			}
		}
	})
	return facts, err
}

func attributeOf(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (f *sheetFacts) start(element xml.StartElement) error {
	switch element.Name.Local {
	case "c":
		f.cell = storedCell{name: attributeOf(element, "r"), kind: attributeOf(element, "t"), style: attributeOf(element, "s")}
	case "f":
		f.cell.hasFormula = true
	case "v", "is":
		f.cell.hasValue = true
	case "mergeCell":
		merged, err := spanOf(attributeOf(element, "ref"))
		f.merged = append(f.merged, merged)
		return err
	}
	return nil
}

func (f *sheetFacts) endCell() {
	cell := f.cell
	shouldBeNumber := cell.kind == "" || cell.kind == "n"
	if shown := toFifteenDigits(cell.value); shouldBeNumber && shown != cell.value {
		f.rounded[cell.value] = shown
	}
	if shouldBeNumber && cell.value != "" && cell.style != "" && cell.style != "0" {
		f.styled[cell.style] = append(f.styled[cell.style], cell.name)
	}
	if !cell.hasFormula {
		return
	}
	if f.firstFormula == "" {
		f.firstFormula = "cell " + cell.name
	}
	if f.firstUnsaved == "" && (!cell.hasValue || shouldBeNumber && cell.value == "") {
		f.firstUnsaved = "cell " + cell.name
	}
	if cell.value != "0" {
		f.anyComputed = true
	}
}

// uncomputedCell names a cell whose formula was never computed, or returns nothing.
func (f *sheetFacts) uncomputedCell(index workbookIndex) string {
	if index.wantsComputing && !f.anyComputed {
		return f.firstFormula
	}
	return f.firstUnsaved
}
