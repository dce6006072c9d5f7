// Package cells holds what the writers and the reader of tables must agree on.
package cells

import (
	"strings"
	"unicode"
	"unicode/utf16"
)

// ByteOrderMark starts a file that Excel is to take as UTF-8.
const ByteOrderMark = "\ufeff"

// asText keeps a spreadsheet from running a cell as a formula, by the leading apostrophe that means text. A text that
// already looks as if it had been given one gets another, so that no two texts give one cell.
func asText(text string) string {
	if rest := strings.TrimLeftFunc(text, isPassedOver); rest != "" && strings.IndexByte("=+-@\t\r", rest[0]) >= 0 {
		return "'" + text
	}
	return text
}

// isPassedOver reports whether a formula may follow a character: some spreadsheets trim a cell before they look at it.
func isPassedOver(char rune) bool {
	return char == '\'' || char != '\t' && char != '\r' && (unicode.IsSpace(char) || unicode.IsControl(char) || char == '\ufeff')
}

// MostCharacters is how many a spreadsheet's cell holds.
const MostCharacters = 32767

// InCSV returns a text as a cell of CSV. A NUL would make the file no text, so it becomes its picture, ␀.
func InCSV(text string) string { return strings.ReplaceAll(asText(text), "\x00", "␀") }

// IsPlain reports whether a text is sure to be its own cell of CSV, with no quotes: it has only ASCII's letters and digits, and
// after the first of those the signs that are usual in ids.
func IsPlain(text string) bool {
	for i := range len(text) {
		b := text[i]
		if (b|' ')-'a' >= 26 && b-'0' >= 10 && (i == 0 || b != '-' && b != '_' && b != '.' && b != '@') {
			return false
		}
	}
	return true
}

// InWorkbook returns a text as a workbook can hold it: cut to fit, and with a picture, such as ␁, for each control
// character that XML cannot have.
func InWorkbook(text string) string {
	return strings.Map(func(char rune) rune {
		switch {
		case char < ' ' && char != '\t' && char != '\n' && char != '\r':
			return '␀' + char
		case char == '\ufffe', char == '\uffff':
			return unicode.ReplacementChar
		default:
			return char
		}
	}, Fit(text))
}

// Fit cuts a text that is too long for a cell, and ends it with "…".
func Fit(text string) string {
	if len(text) <= MostCharacters || len(utf16.Encode([]rune(text))) <= MostCharacters {
		return text
	}
	units := 0 // A spreadsheet counts some characters twice.
	for at, char := range text {
		units += utf16.RuneLen(char)
		if units >= MostCharacters {
			return text[:at] + "…"
		}
	}
	return text
}

// These come first among the notes of a result. They are not "admitted" and "accepted", which an organiser may well write of any place.
const (
	NoteOfAppeal     = "on appeal"
	NoteOfAcceptance = "took the offer"
	NoteSeparator    = "; "
)
