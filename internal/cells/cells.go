// Package cells holds what the writers and the reader of CSV must agree on.
package cells

import "strings"

// ByteOrderMark starts a file that Excel is to take as UTF-8.
const ByteOrderMark = "\ufeff"

// AsText keeps a spreadsheet from running a cell as a formula, by the leading apostrophe that means text. A text that
// already looks as if it had been given one gets another, so that no two texts give one cell.
func AsText(text string) string {
	if rest := strings.TrimLeft(text, "'"); rest != "" && strings.IndexByte("=+-@\t\r", rest[0]) >= 0 {
		return "'" + text
	}
	return text
}
