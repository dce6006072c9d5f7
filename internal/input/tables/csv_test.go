package tables_test

import (
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

func TestText(t *testing.T) {
	encode := func(e encoding.Encoding, text string) string {
		encoded, err := e.NewEncoder().String(text)
		must(t, err)
		return encoded
	}
	accented := func(text string) string { return replace(text, "Geo", "Géo") }
	cyrillic := func(text string) string { return replace(text, "Geo", "Гео") }

	runExamples(t, []example{
		{
			name:  "clean",
			files: files(students, labs),
			want:  clean,
		},
		{
			name:  "byte-order mark and CRLF",
			files: files("\ufeff"+replace(students, "\n", "\r\n"), labs),
			want:  clean,
		},
		{
			name:  "UTF-16 with tabs",
			files: files(encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), replace(students, ",", "\t")), labs),
			want:  clean,
		},
		{
			name:  "windows-1252",
			files: files(encode(charmap.Windows1252, accented(students)), accented(labs)),
			want:  accented(clean),
			says:  says("a.csv row 2: is not UTF-8"),
		},
		{
			name:  "another code page",
			files: files(encode(charmap.Windows1251, cyrillic(students)), cyrillic(labs)),
			says:  says("a.csv row 2 column D", "--encoding"),
		},
		{
			name:    "that code page named",
			files:   files(encode(charmap.Windows1251, cyrillic(students)), cyrillic(labs)),
			options: &pb.TableOptions{Encoding: "windows-1251"},
			want:    cyrillic(clean),
		},
		{
			name:  "separator hint",
			files: files("sep=;\n"+replace(students, ",", ";"), labs),
			want:  clean,
		},
		{
			name:  "decimal commas",
			files: files(replace(beside(students, scoreColumn), ",", ";", ".", ","), seatsOnly),
			want:  byScore,
		},
		{
			name:  "decimal comma with no quotes",
			files: files(replace(beside(students, scoreColumn), "3.9", "3,9"), seatsOnly),
			says:  says("a.csv row 3 column F", "no header"),
		},
		{
			name:  "empty rows and columns",
			files: files("\n,,\n"+replace(students, "\n", ",,\n\n"), labs),
			want:  clean,
		},
		{
			name:  "unclosed quote",
			files: files(replace(students, "ben,", `ben,"`), labs),
			says:  says("a.csv row 3", "quote"),
		},
		{
			name:  "case and spaces",
			files: files(replace(students, "ben,Bio", "ben, BIO\u00a0"), labs),
			want:  clean,
			says:  says("a.csv row 3 column B"),
		},
		{
			name:  "full-width letters and digits",
			files: files(replace(students, "ben,Bio", "ben,Ｂｉｏ"), replace(labs, "Art,2", "Art,２")),
			want:  clean,
			says:  says("a.csv row 3 column B"),
		},
		{
			name:  "old workbook",
			files: files("\xd0\xcf\x11\xe0", labs),
			says:  says("a.csv", "save it as .xlsx"),
		},
		{
			name:  "empty file beside the match",
			files: files(students, labs, ""),
			want:  clean,
			says:  says("c.csv: has no rows"),
		},
		{
			name:  "no doctors",
			files: files("student,choice 1\n", seatsOnly),
			says:  says("a.csv", "no rows"),
		},
	})
}

func TestOneStrayByteLeavesTheRestUTF8(t *testing.T) {
	runExamples(t, []example{{
		name:  "an ellipsis from windows-1252",
		files: files("student,score,choice 1,choice 2\nana,1,Müller,Peña\n", "lab,seats,note\nMüller,1,\nPeña,1,away\x85\n"),
		want:  "ana: Müller > Peña || Müller 1: ana | Peña 1: ana",
		says:  says("b.csv row 3: has a byte that is not UTF-8"),
	}})
}
