package tables

import (
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// This file writes down what has been decided about a table, as a layout that reads it so.

// entry returns a table's entry in a layout. It leaves out the role and the columns that are undecided.
func (t *table) entry() *pb.TableLayout {
	entry := proto.CloneOf(t.shape)
	entry.File = t.file
	entry.Sheet = t.sheet
	entry.Encoding = t.encoding
	entry.Separator = t.separator
	entry.Role = t.role
	entry.Hospital = t.hospital
	entry.AcceptUnlisted = t.acceptUnlisted
	entry.LaterRowCounts = t.laterRowCounts
	entry.Order = pb.TableLayout_Order(t.order)
	entry.ScoreOrder = pb.TableLayout_Order(t.scoreOrder)
	if !t.transposed {
		entry.HeaderRow = new(int32(t.header.number))
	}

	const mostListed = 8
	usedAllOthers := len(t.unusedColumns()) > 0 // An undecided column must not be swept up.
	for _, rule := range useRules {
		columns := t.columnsFor(rule.use)
		isGrid := rule.use == useGrid || rule.use == useEligibilityGrid || rule.use == useVetoGrid
		switch {
		case rule.use == useID && t.transposed:
		case isGrid && len(columns) > mostListed && !usedAllOthers:
			rule.use.addTo(entry.GetColumns(), allOthers)
			usedAllOthers = true
		default:
			for _, c := range columns {
				rule.use.addTo(entry.GetColumns(), t.columns[c].namesFor(rule.use)...)
			}
		}
	}
	return entry
}

// namesFor returns how a layout names a column under a use. Most uses would read the parts of a joined one each alone.
func (col *column) namesFor(u use) []string {
	if u == useID || u == useName || u == useIgnore {
		return col.refs
	}
	return []string{strings.Join(col.refs, joinMark)}
}
