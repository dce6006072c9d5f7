package spreadsheet_test

import (
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

func TestText(t *testing.T) {
	in := func(e encoding.Encoding, text string) string {
		encoded, err := e.NewEncoder().String(text)
		must(t, err)
		return encoded
	}
	accented := func(text string) string { return replace(text, "Geo", "Géo") }
	cyrillic := func(text string) string { return replace(text, "Geo", "Гео") }
	runExamples(t, []example{
		{"clean", files(students, labs), nil, clean, nil},
		{"byte-order mark and CRLF", files("\ufeff"+replace(students, "\n", "\r\n"), labs), nil, clean, nil},
		{"UTF-16 with tabs", files(in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), replace(students, ",", "\t")), labs), nil, clean, nil},
		{"windows-1252", files(in(charmap.Windows1252, accented(students)), accented(labs)), nil, accented(clean), says("a.csv row 2: is not UTF-8")},
		{"another code page", files(in(charmap.Windows1251, cyrillic(students)), cyrillic(labs)), nil, "", says("a.csv row 2 column D", "--encoding")},
		{"that code page named", files(in(charmap.Windows1251, cyrillic(students)), cyrillic(labs)), &pb.TableOptions{Encoding: "windows-1251"}, cyrillic(clean), nil},
		{"separator hint", files("sep=;\n"+replace(students, ",", ";"), labs), nil, clean, nil},
		{"decimal commas", files(replace(beside(students, scoreColumn), ",", ";", ".", ","), seatsOnly), nil, byScore, nil},
		{"decimal comma with no quotes", files(replace(beside(students, scoreColumn), "3.9", "3,9"), seatsOnly), nil, "", says("a.csv row 3 column F", "no header")},
		{"empty rows and columns", files("\n,,\n"+replace(students, "\n", ",,\n\n"), labs), nil, clean, nil},
		{"unclosed quote", files(replace(students, "ben,", `ben,"`), labs), nil, "", says("a.csv row 3", "quote")},
		{"case and spaces", files(replace(students, "ben,Bio", "ben, BIO\u00a0"), labs), nil, clean, says("a.csv row 3 column B")},
		{"full-width letters and digits", files(replace(students, "ben,Bio", "ben,Ｂｉｏ"), replace(labs, "Art,2", "Art,２")), nil, clean, says("a.csv row 3 column B")},
		{"old workbook", files("\xd0\xcf\x11\xe0", labs), nil, "", says("a.csv", "save it as .xlsx")},
		{"empty file beside the match", files(students, labs, ""), nil, clean, says("c.csv: has no rows")},
		{"no doctors", files("student,choice 1\n", seatsOnly), nil, "", says("a.csv", "no rows")},
	})
}
