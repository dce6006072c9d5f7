package tables

import (
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// This file records how the tables were read, as a layout that reads them again.

// layout returns how the tables were read. It leaves out the roles and the columns that could not be decided.
func (r *reader) layout() *pb.Layout {
	if stated := r.options.GetLayout(); stated != nil {
		stated = proto.CloneOf(stated)
		stated.DefaultCapacity = r.defaultCapacity()
		return stated
	}
	layout := &pb.Layout{Title: r.title, Terms: r.terms, DefaultCapacity: r.defaultCapacity()}
	for _, t := range r.tables {
		if t.role != roleIgnored || !t.isResult() {
			layout.Tables = append(layout.Tables, t.entry())
		}
	}
	return layout
}

func (t *table) entry() *pb.TableLayout {
	if t.role == roleIgnored {
		return &pb.TableLayout{File: t.file, Sheet: t.sheet, Role: roleIgnored}
	}
	entry := proto.CloneOf(t.shape)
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
				rule.use.addTo(entry.GetColumns(), t.columns[c].refs...)
			}
		}
	}
	return entry
}
