package load

import (
	"bytes"
	"cmp"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"

	"github.com/matchd/matchd/internal/input/decode"
	"github.com/matchd/matchd/internal/problem"
)

// toUTF8 decodes a file from UTF-8 or UTF-16 if it is either, and otherwise from a code page.
func (l *Tables) toUTF8(t *Source, data []byte) ([]byte, error) {
	text, utf16Name := decode.Unicode(data)
	if bytes.IndexByte(text, 0) >= 0 {
		return nil, problem.UnreadableFile.Says("is neither text in UTF-8, UTF-16 or a code page, nor an xlsx or ods workbook").At(t.Place()).
			Err()
	}
	if utf16Name != "" {
		t.EncodingNotes = append(t.EncodingNotes, utf16Name)
	}
	if utf8.Valid(text) {
		return text, nil
	}

	stated := cmp.Or(EntryFor(l.options.GetLayout(), t).GetEncoding(), l.options.GetEncoding())
	if mended, isMostlyUTF8 := withoutStrayBytes(text); isMostlyUTF8 && stated == "" {
		l.report.Warn(t.rowNumberPlace(firstInvalidLine(text)),
			problem.EncodingGuessed.Says("has a byte that is not UTF-8, in a file that otherwise is; such bytes are read as windows-1252"))
		return mended, nil
	}
	name := cmp.Or(stated, "windows-1252")
	encoding, err := htmlindex.Get(name)
	if err != nil {
		return nil, problem.UnknownValue.Says(`"{value}" is not known; use a name such as windows-1250, macintosh or shift_jis`, name).
			In("encoding")
	}

	t.EncodingNotes = append(t.EncodingNotes, name)
	t.Encoding = name
	if stated == "" {
		t.GuessedEncoding = true
		l.report.Guess(t.rowNumberPlace(firstInvalidLine(text)),
			problem.EncodingGuessed.Says("is not UTF-8, so the file is read as windows-1252").
				Advise("; if names look wrong, give its code page (--encoding)", problem.Set("encoding", "")))
	}
	return encoding.NewDecoder().Bytes(text)
}

// withoutStrayBytes serves a file into which someone pasted from another. Text in a code page is seldom valid UTF-8
// by chance, so more letters that are than bytes that are not show which it mostly is.
func withoutStrayBytes(text []byte) (mended []byte, isMostlyUTF8 bool) {
	lead := 0
	for len(text) > 0 {
		char, size := utf8.DecodeRune(text)
		switch {
		case size > 1:
			lead++
		case char == utf8.RuneError:
			lead--
			char = charmap.Windows1252.DecodeByte(text[0])
		}
		mended = utf8.AppendRune(mended, char)
		text = text[size:]
	}
	return mended, lead > 0
}

// firstInvalidLine returns the number of the first line that is not UTF-8.
func firstInvalidLine(text []byte) int {
	number := 1
	for line := range bytes.Lines(text) {
		if !utf8.Valid(line) {
			break
		}
		number++
	}
	return number
}

// NormaliseLineEndings ends every line with a line feed, and drops the Ctrl-Z with which DOS programs end a file.
func NormaliseLineEndings(text []byte) []byte {
	text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
	text = bytes.ReplaceAll(text, []byte("\r"), []byte("\n"))
	return bytes.TrimRight(text, "\x1a")
}
