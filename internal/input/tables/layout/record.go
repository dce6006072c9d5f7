package layout

import (
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// This file writes down what has been decided about a table, as a layout that reads it so.

// Entry returns a table's entry in a layout. It leaves out the role and the columns that are undecided.
func (t *Table) Entry() *pb.TableLayout {
	entry := proto.CloneOf(t.Shape)
	entry.File = t.File
	entry.Sheet = t.Sheet
	entry.Encoding = t.Encoding
	entry.Separator = t.Separator
	entry.Role = t.Role
	entry.Hospital = t.Hospital
	entry.AcceptUnlisted = t.AcceptUnlisted
	entry.LaterRowCounts = t.LaterRowCounts
	entry.Order = pb.TableLayout_Order(t.Order)
	entry.ScoreOrder = pb.TableLayout_Order(t.ScoreOrder)
	if !t.Transposed {
		entry.HeaderRow = new(int32(t.Header.Number))
	}

	const mostListed = 8
	usedAllOthers := len(t.UnusedColumns()) > 0 // An undecided column must not be swept up.
	for _, rule := range useRules {
		columns := t.ColumnsFor(rule.use)
		isGrid := rule.use == UseGrid || rule.use == UseEligibilityGrid || rule.use == UseVetoGrid
		switch {
		case rule.use == UseID && t.Transposed:
		case isGrid && len(columns) > mostListed && !usedAllOthers:
			rule.use.addTo(entry.GetColumns(), allOthers)
			usedAllOthers = true
		default:
			for _, c := range columns {
				rule.use.addTo(entry.GetColumns(), t.Columns[c].namesFor(rule.use)...)
			}
		}
	}
	return entry
}

// namesFor returns how a layout names a column under a use. Most uses would read the parts of a joined one each alone.
func (col *Column) namesFor(u Use) []string {
	if u == UseID || u == UseName || u == UseIgnore {
		return col.Refs
	}
	return []string{strings.Join(col.Refs, joinMark)}
}
