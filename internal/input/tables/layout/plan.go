// Package layout finds the rows, the columns and the ids that a layout speaks of, and writes them down as one again.
// It guesses nothing.
package layout

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/problem"
)

// Plan is a layout, with the table that each of its entries is for. A layout names its tables, but names need not differ.
type Plan struct {
	// Layout is what the user sees and may keep. It has what holds for the whole market.
	Layout *pb.Layout
	// entries has one for every table, in the order in which they list the doctors and the hospitals.
	entries []Entry

	IsGuessed       bool // Nobody has said that this is how the tables are read.
	HasNamedChoices bool // It is guessed, but the user named the columns of choices.
	IsUnfinished    bool // A problem has left it too open to build a market from.
}

// Entry says how one table is read.
type Entry struct {
	Source *load.Source
	Layout *pb.TableLayout
	Notes  []string // what the table's note is to say beside what the layout does
}

// Add gives a plan one more table. The layout says little of one that is ignored, and nothing of matchd's own results.
func (p *Plan) Add(entry Entry) {
	p.entries = append(p.entries, entry)
	switch t := entry.Source; {
	case entry.Layout.GetRole() != RoleIgnored:
		p.Layout.Tables = append(p.Layout.Tables, entry.Layout)
	case !t.IsResult():
		p.Layout.Tables = append(p.Layout.Tables, &pb.TableLayout{File: t.File, Sheet: t.Sheet, Role: RoleIgnored})
	}
}

// unread returns the entry of a table that is not read, and whose preview shows it as it is.
func unread(t *load.Source, role pb.TableLayout_Role) Entry {
	return Entry{Source: t, Layout: &pb.TableLayout{File: t.File, Sheet: t.Sheet, Role: role, HeaderRow: new(int32(0))}}
}

// StatedPlan finds the tables that the options' layout speaks of.
func StatedPlan(sources []*load.Source, options *pb.TableOptions, found *findings.Report) *Plan {
	stated := options.GetLayout()
	isFaulty := map[*pb.TableLayout]bool{}
	for i, entry := range stated.GetTables() {
		if fault := faultOf(entry, stated.GetTables()[:i], sources); fault != nil {
			found.Fail(problem.Place{Field: fmt.Sprintf("layout.tables[%d]", i), File: entry.GetFile(), Sheet: entry.GetSheet()}, fault)
			isFaulty[entry] = true
		}
	}

	p := &Plan{Layout: proto.CloneOf(stated)}
	p.Layout.DefaultCapacity = cmp.Or(options.DefaultCapacity, p.Layout.DefaultCapacity)
	for _, t := range sources {
		switch entries := load.EntriesFor(stated, t); {
		case t.IsIgnored, len(entries) == 0 && (len(t.AllRows) == 0 || t.IsResult()):
			p.entries = append(p.entries, unread(t, RoleIgnored))
		case len(entries) == 0, slices.ContainsFunc(entries, func(entry *pb.TableLayout) bool { return isFaulty[entry] }):
			p.entries = append(p.entries, unread(t, RoleUnknown))
			if len(isFaulty) == 0 { // or else one of those may be meant for it
				found.Fail(t.Place(), problem.NoRole.Says("is not in the layout").
					Advise("; give it a role there, or add under `tables` in matchd.yaml: "+entryText(t, "role: ignored"), problem.GiveRole(RoleUnknown)))
			}
		default:
			for _, entry := range entries {
				p.entries = append(p.entries, Entry{Source: t, Layout: entry})
			}
		}
	}
	placeOf := func(entry Entry) int {
		own := load.EntryFor(stated, entry.Source)
		return max(slices.Index(stated.GetTables(), entry.Layout), slices.Index(stated.GetTables(), own))
	}
	slices.SortStableFunc(p.entries, func(a, b Entry) int { return placeOf(a) - placeOf(b) })
	return p
}

// entryText returns a table's entry in matchd.yaml, on one line.
func entryText(t *load.Source, rest string) string {
	if t.Sheet != "" {
		rest = "sheet: " + strconv.Quote(t.Sheet) + ", " + rest
	}
	return "`- {file: " + strconv.Quote(path.Base(t.File)) + ", " + rest + "}`"
}

// faultOf says what is wrong with an entry of a layout, if anything is.
func faultOf(entry *pb.TableLayout, earlier []*pb.TableLayout, sources []*load.Source) *problem.Problem {
	name := load.NewSource(entry.GetFile(), entry.GetSheet()).Name
	isSame := func(other *pb.TableLayout) bool {
		isOtherRole := other.GetRole() != entry.GetRole() && other.GetRole() != RoleIgnored
		return other.GetFile() == entry.GetFile() && other.GetSheet() == entry.GetSheet() && !isOtherRole
	}
	described := pick.Filter(sources, func(t *load.Source) bool { return load.Describes(entry, t) })
	switch {
	case entry.GetRole() == RoleIgnored:
	case entry.GetRole() == RoleUnknown, pb.TableLayout_Role_name[int32(entry.GetRole())] == "":
		return problem.NoRole.Says("{table} needs a role", name).
			Advise(": doctors, hospitals, doctor-details, hospital-details, caps, categories or ignored", problem.GiveRole(RoleUnknown))
	case slices.ContainsFunc(earlier, isSame):
		return problem.Duplicate.Says("{table} is listed a second time, and in no other role", name)
	case len(described) == 0:
		return problem.NoSuchTable.Says("there is no table {table}; these are at hand: {tables}", name, ListSources(sources))
	case len(described) > 1:
		return problem.BadLayout.Says("{table} holds several tables, so give its `sheet`: {tables}", name, ListSources(described))
	}
	return nil
}

// ListSources names some tables for a message.
func ListSources(tables []*load.Source) string {
	if len(tables) == 0 {
		return "none"
	}

	names := make([]string, len(tables))
	for i, t := range tables {
		names[i] = fmt.Sprintf("%s (%d rows)", t.Name, len(t.AllRows))
	}
	return strings.Join(names, ", ")
}

// InLayout ends a sentence that gives some lines for a layout.
const InLayout = "in matchd.yaml, which `matchd init` writes"
