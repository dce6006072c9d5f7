package tables

import (
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// This file gives the tables their roles, their rows and their ids as a layout says. It guesses nothing.

// allOthers stands in a layout for all the columns that it does not name.
const allOthers = "*"

// checkOptions refuses options that a layout would overrule.
func checkOptions(options *pb.TableOptions) error {
	if options.GetLayout() == nil {
		return nil
	}
	rest := proto.CloneOf(options)
	rest.Layout = nil
	rest.Strict = false
	rest.Encoding = ""
	rest.DefaultCapacity = nil
	if proto.Size(rest) > 0 {
		return problem.Contradiction.Says("the layout (matchd.yaml) says how the tables are read, so change it there, " +
			"and give no columns, no matrix and nothing to ignore beside it").In("options")
	}
	return nil
}

// describes reports whether an entry of a layout is about a table.
func describes(entry *pb.TableLayout, t *table) bool {
	file := strings.ReplaceAll(t.file, `\`, "/")
	sameFile := entry.GetFile() == file || entry.GetFile() == path.Base(file)
	return sameFile && (entry.GetSheet() == "" || strings.EqualFold(entry.GetSheet(), t.sheet))
}

// entryFor returns the layout's entry for a table, or nil. One for its sheet comes before one for its whole file.
func (r *reader) entryFor(t *table) (found *pb.TableLayout) {
	for _, entry := range r.options.GetLayout().GetTables() {
		if describes(entry, t) && (found == nil || entry.GetSheet() != "") {
			found = entry
		}
	}
	return found
}

// followLayout is the stated counterpart of inferTables and inferColumns together.
func (r *reader) followLayout(layout *pb.Layout) {
	r.title = layout.GetTitle()
	r.terms = layout.GetTerms()
	isFaulty := map[*pb.TableLayout]bool{}
	for i, entry := range layout.GetTables() {
		if fault := r.faultOf(entry, layout.GetTables()[:i]); fault != nil {
			r.fail(problem.Place{Field: fmt.Sprintf("layout.tables[%d]", i), File: entry.GetFile(), Sheet: entry.GetSheet()}, fault)
			isFaulty[entry] = true
		}
	}

	for _, t := range r.tables {
		switch entry := r.entryFor(t); {
		case t.role == roleIgnored, isFaulty[entry]:
		case entry != nil:
			r.follow(t, entry)
		case len(t.rows) == 0 || t.isResult():
			t.role = roleIgnored
		case len(isFaulty) == 0: // or else one of those may be meant for it
			r.fail(t.place(), problem.NoRole.Says("is not in the layout").
				Advise("; give it a role there, or add under `tables` in matchd.yaml: "+t.entryText("role: ignored"), problem.GiveRole(roleUnknown)))
		}
	}
	if len(r.tablesIn(roleDoctors)) == 0 && !r.failed() {
		r.fail(inTheLayout, problem.NoRole.Says("no table has the role {doctors}").Advise("", problem.GiveRole(roleDoctors)))
	}

	// The order of the layout decides that of the doctors and the hospitals.
	placeOf := func(t *table) int { return slices.Index(layout.GetTables(), r.entryFor(t)) }
	slices.SortStableFunc(r.tables, func(a, b *table) int { return placeOf(a) - placeOf(b) })
}

// entryText returns a table's entry in matchd.yaml, on one line.
func (t *table) entryText(rest string) string {
	if t.sheet != "" {
		rest = "sheet: " + strconv.Quote(t.sheet) + ", " + rest
	}
	return "`- {file: " + strconv.Quote(path.Base(t.file)) + ", " + rest + "}`"
}

// faultOf says what is wrong with an entry of a layout, if anything is.
func (r *reader) faultOf(entry *pb.TableLayout, earlier []*pb.TableLayout) *problem.Problem {
	name := newTable(entry.GetFile(), entry.GetSheet()).name
	isSame := func(other *pb.TableLayout) bool {
		return other.GetFile() == entry.GetFile() && other.GetSheet() == entry.GetSheet()
	}
	described := filter(r.tables, func(t *table) bool { return describes(entry, t) })
	switch {
	case entry.GetRole() == roleIgnored:
	case entry.GetRole() == roleUnknown, pb.TableLayout_Role_name[int32(entry.GetRole())] == "":
		return problem.NoRole.Says("{table} needs a role", name).
			Advise(": doctors, hospitals, doctor-details, hospital-details, caps or ignored", problem.GiveRole(roleUnknown))
	case slices.ContainsFunc(earlier, isSame):
		return problem.Duplicate.Says("{table} is listed a second time", name)
	case len(described) == 0:
		return problem.NoSuchTable.Says("there is no table {table}; these are at hand: {tables}", name, listTables(r.tables))
	case len(described) > 1:
		return problem.BadLayout.Says("{table} holds several tables, so give its `sheet`: {tables}", name, listTables(described))
	}
	return nil
}

// follow finds a table's rows and columns as its entry says.
func (r *reader) follow(t *table, entry *pb.TableLayout) {
	t.stated = true
	t.role = entry.GetRole()
	t.order = direction(entry.GetOrder())
	t.scoreOrder = direction(entry.GetScoreOrder())
	t.hospital = entry.GetHospital()
	t.acceptUnlisted = entry.GetAcceptUnlisted()
	t.laterRowCounts = entry.GetLaterRowCounts()
	t.levels = map[string]int{}
	for _, word := range entry.GetUnacceptable() {
		t.levels[foldID(word)] = 0
	}
	for i, word := range entry.GetLevels() {
		t.levels[foldID(word)] = i + 1
	}

	problems := len(r.problems.Problems)
	isFine := func() bool { return len(r.problems.Problems) == problems && !r.problems.Full() }
	r.cutStatedRows(t, entry)
	t.gatherMentions(t.rows)
	r.describeColumns(t)
	if entry.GetByColumn() && isFine() {
		r.transposeAsStated(t, entry)
	}
	if isFine() {
		r.findStatedID(t, entry)
		r.assignStatedUses(t, entry.GetColumns())
	}
	if isFine() {
		r.checkStatedUses(t)
	}
}

func (r *reader) cutStatedRows(t *table, entry *pb.TableLayout) {
	t.shape.SkipRows = entry.GetSkipRows()
	t.rows = slices.DeleteFunc(t.rows, func(row row) bool { return slices.Contains(entry.GetSkipRows(), row.firstText()) })
	isGiven := entry != nil && entry.HeaderRow != nil
	if isGiven && entry.GetHeaderRow() == 0 {
		return
	}

	place := 0
	if isGiven {
		place = slices.IndexFunc(t.rows, func(row row) bool { return row.number == int(entry.GetHeaderRow()) })
	}
	if place < 0 || len(t.rows) == 0 {
		r.fail(t.place(), problem.NoSuchColumn.Says("has no row of headers where the layout says").
			Advise("; correct its `headerRow`", problem.Set("headerRow", "")))
		return
	}
	t.header = t.rows[place]
	t.rows = t.rows[place+1:]
}

// transposeAsStated transposes a table whose rankings run down.
func (r *reader) transposeAsStated(t *table, entry *pb.TableLayout) {
	for _, name := range entry.GetColumns().GetIgnore() {
		if c := t.columnNamed(name); c != noColumn {
			t.drop(c)
		}
	}
	labels := r.statedColumns(t, useID, entry.GetColumns().GetId())
	switch {
	case len(labels) > 1:
		r.fail(t.place(), problem.BadLayout.Says("is read by column, so only one column can label its rows"))
	case !t.hasHeader() && entry.NumberFrom == nil:
		r.fail(t.place(), problem.BadLayout.Says("is read by column and has no header").
			Advise(", so it needs `numberFrom` for its ids", problem.Set("numberFrom", "1")))
	case !t.canTranspose() || len(t.columns) == len(labels):
		r.fail(t.place(), problem.BadLayout.Says("has nothing, or too many empty rows, to be read by column"))
	default:
		r.transpose(t, append(labels, noColumn)[0])
	}
}

func (r *reader) findStatedID(t *table, entry *pb.TableLayout) {
	switch {
	case entry.NumberFrom != nil:
		if hadHeader := t.shape.GetHeaderRow() != 0; t.transposed && hadHeader && len(t.columns) > 0 {
			t.assign(useIgnore, 0)
		}
		t.shape.NumberFrom = entry.NumberFrom
		t.addNumbers(int(entry.GetNumberFrom()))
		r.warnOfUncountedRows(t)
	case t.transposed && len(t.columns) > 0:
		t.idColumn = 0
	case len(entry.GetColumns().GetId()) == 0:
		r.fail(t.place(), problem.NoUse.Says("needs `id`").
			Advise(" under its columns, or `numberFrom`", useID.remedy(""), problem.Set("numberFrom", "1")))
		return
	default:
		columns := r.statedColumns(t, useID, entry.GetColumns().GetId())
		if len(columns) == 0 {
			return
		}
		t.idColumn = t.join(columns)
	}
	t.assign(useID, t.idColumn)
}

// addNumbers gives a table an id column that counts its rows.
func (t *table) addNumbers(first int) {
	width := len(t.header.cells)
	for _, row := range t.rows {
		width = max(width, len(row.cells))
	}
	for i := range t.rows {
		cells := make([]string, width+1)
		copy(cells, t.rows[i].cells)
		cells[width] = strconv.Itoa(first + i)
		t.rows[i].cells = cells
	}
	t.idColumn = len(t.columns)
	t.columns = append(t.columns, column{index: width, header: "its place"})
}

// warnOfUncountedRows warns of an empty row among those that are numbered. If it is someone who ranks nobody, everyone
// after it has the wrong id. Where the layout itself takes rows out, a gap shows nothing.
func (r *reader) warnOfUncountedRows(t *table) {
	takenOut := t.shape.GetSkipRows()
	if t.transposed {
		takenOut = t.shape.GetColumns().GetIgnore()
	}
	if len(takenOut) > 0 {
		return
	}
	for i := 1; i < len(t.rows); i++ {
		if t.rows[i].number > t.rows[i-1].number+1 {
			r.warnOnce(t, "gap", t.cellPlace(t.rows[i], 0), problem.TakenAsBlank.Says("is numbered {id}, since the blanks before it get no "+
				"number; if they are someone who ranks nobody, write N/A there",
				t.cell(t.rows[i], t.idColumn)))
		}
	}
}
