package tables

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// plan is a layout, with the table that each of its entries is for. A layout names its tables, but names need not differ.
type plan struct {
	// layout is what the user sees and may keep. It has what holds for the whole market.
	layout *pb.Layout
	// entries has one for every table, in the order in which they list the doctors and the hospitals.
	entries []planEntry

	isGuessed       bool // Nobody has said that this is how the tables are read.
	hasNamedChoices bool // It is guessed, but the user named the columns of choices.
	isUnfinished    bool // A problem has left it too open to build a market from.
}

// planEntry says how one table is read.
type planEntry struct {
	source *source
	layout *pb.TableLayout
	notes  []string // what the table's note is to say beside what the layout does
}

// add gives a plan one more table. The layout says little of one that is ignored, and nothing of matchd's own results.
func (p *plan) add(entry planEntry) {
	p.entries = append(p.entries, entry)
	switch t := entry.source; {
	case entry.layout.GetRole() != roleIgnored:
		p.layout.Tables = append(p.layout.Tables, entry.layout)
	case !t.isResult():
		p.layout.Tables = append(p.layout.Tables, &pb.TableLayout{File: t.file, Sheet: t.sheet, Role: roleIgnored})
	}
}

// unread returns the entry of a table that is not read, and whose preview shows it as it is.
func unread(t *source, role pb.TableLayout_Role) planEntry {
	return planEntry{source: t, layout: &pb.TableLayout{File: t.file, Sheet: t.sheet, Role: role, HeaderRow: new(int32(0))}}
}

// statedPlan finds the tables that the options' layout speaks of.
func statedPlan(sources []*source, options *pb.TableOptions, found *report) *plan {
	stated := options.GetLayout()
	isFaulty := map[*pb.TableLayout]bool{}
	for i, entry := range stated.GetTables() {
		if fault := faultOf(entry, stated.GetTables()[:i], sources); fault != nil {
			found.fail(problem.Place{Field: fmt.Sprintf("layout.tables[%d]", i), File: entry.GetFile(), Sheet: entry.GetSheet()}, fault)
			isFaulty[entry] = true
		}
	}

	p := &plan{layout: proto.CloneOf(stated)}
	p.layout.DefaultCapacity = cmp.Or(options.DefaultCapacity, p.layout.DefaultCapacity)
	placeOf := func(t *source) int { return slices.Index(stated.GetTables(), entryFor(stated, t)) }
	for _, t := range slices.SortedStableFunc(slices.Values(sources), func(a, b *source) int { return placeOf(a) - placeOf(b) }) {
		planned := unread(t, roleUnknown)
		switch entry := entryFor(stated, t); {
		case t.isIgnored, entry == nil && (len(t.allRows) == 0 || t.isResult()):
			planned = unread(t, roleIgnored)
		case isFaulty[entry]:
		case entry != nil:
			planned.layout = entry
		case len(isFaulty) == 0: // or else one of those may be meant for it
			found.fail(t.place(), problem.NoRole.Says("is not in the layout").
				Advise("; give it a role there, or add under `tables` in matchd.yaml: "+entryText(t, "role: ignored"), problem.GiveRole(roleUnknown)))
		}
		p.entries = append(p.entries, planned)
	}
	return p
}

// entryText returns a table's entry in matchd.yaml, on one line.
func entryText(t *source, rest string) string {
	if t.sheet != "" {
		rest = "sheet: " + strconv.Quote(t.sheet) + ", " + rest
	}
	return "`- {file: " + strconv.Quote(path.Base(t.file)) + ", " + rest + "}`"
}

// faultOf says what is wrong with an entry of a layout, if anything is.
func faultOf(entry *pb.TableLayout, earlier []*pb.TableLayout, sources []*source) *problem.Problem {
	name := newSource(entry.GetFile(), entry.GetSheet()).name
	isSame := func(other *pb.TableLayout) bool {
		return other.GetFile() == entry.GetFile() && other.GetSheet() == entry.GetSheet()
	}
	described := filter(sources, func(t *source) bool { return describes(entry, t) })
	switch {
	case entry.GetRole() == roleIgnored:
	case entry.GetRole() == roleUnknown, pb.TableLayout_Role_name[int32(entry.GetRole())] == "":
		return problem.NoRole.Says("{table} needs a role", name).
			Advise(": doctors, hospitals, doctor-details, hospital-details, caps or ignored", problem.GiveRole(roleUnknown))
	case slices.ContainsFunc(earlier, isSame):
		return problem.Duplicate.Says("{table} is listed a second time", name)
	case len(described) == 0:
		return problem.NoSuchTable.Says("there is no table {table}; these are at hand: {tables}", name, listSources(sources))
	case len(described) > 1:
		return problem.BadLayout.Says("{table} holds several tables, so give its `sheet`: {tables}", name, listSources(described))
	}
	return nil
}

// listSources names some tables for a message.
func listSources(tables []*source) string {
	if len(tables) == 0 {
		return "none"
	}

	names := make([]string, len(tables))
	for i, t := range tables {
		names[i] = fmt.Sprintf("%s (%d rows)", t.name, len(t.allRows))
	}
	return strings.Join(names, ", ")
}

// inLayout ends a sentence that gives some lines for a layout.
const inLayout = "in matchd.yaml, which `matchd init` writes"
