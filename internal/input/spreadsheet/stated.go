package spreadsheet

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
)

// This file gives the tables their roles and the columns their uses as a layout says. It guesses nothing.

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
		return invalid.Field("options", "the layout (matchd.yaml) says how the tables are read, so change it there, "+
			"and give no columns, no matrix and nothing to ignore beside it")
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
	for i, entry := range layout.GetTables() {
		r.checkEntry(fmt.Sprintf("layout.tables[%d]", i), entry, layout.GetTables()[:i])
	}
	if r.failed() {
		return
	}

	for _, t := range r.tables {
		switch entry := r.entryFor(t); {
		case t.role == roleIgnored:
		case entry != nil:
			r.follow(t, entry)
		case len(t.rows) == 0 || t.isResult():
			t.role = roleIgnored
		default:
			r.fail(t.name, "is not in the layout; give it a role there, or add under `tables` in matchd.yaml: "+t.entryText("role: ignored"))
		}
	}
	if len(r.tablesIn(roleDoctors)) == 0 && !r.failed() {
		r.fail("layout", "no table has the role doctors")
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

func (r *reader) checkEntry(place string, entry *pb.TableLayout, earlier []*pb.TableLayout) {
	name := newTable(entry.GetFile(), entry.GetSheet()).name
	isSame := func(other *pb.TableLayout) bool {
		return other.GetFile() == entry.GetFile() && other.GetSheet() == entry.GetSheet()
	}
	described := filter(r.tables, func(t *table) bool { return describes(entry, t) })
	switch {
	case entry.GetRole() == roleIgnored:
	case entry.GetRole() == roleUnknown, pb.TableLayout_Role_name[int32(entry.GetRole())] == "":
		r.fail(place, name+" needs a role: doctors, hospitals, doctor-details, hospital-details, caps or ignored")
	case slices.ContainsFunc(earlier, isSame):
		r.fail(place, name+" is listed a second time")
	case len(described) == 0:
		r.fail(place, "there is no table "+name+"; these are at hand: "+listTables(r.tables))
	case len(described) > 1:
		r.fail(place, name+" holds several tables, so give its `sheet`: "+listTables(described))
	}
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
		r.turnAsStated(t, entry)
	}
	if isFine() {
		r.findStatedID(t, entry)
	}
	if isFine() {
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
		r.fail(t.name, "has no row of headers where the layout says; correct its `headerRow`")
		return
	}
	t.header = t.rows[place]
	t.rows = t.rows[place+1:]
}

// turnAsStated transposes a table whose rankings run down.
func (r *reader) turnAsStated(t *table, entry *pb.TableLayout) {
	for _, name := range entry.GetColumns().GetIgnore() {
		if c := t.columnNamed(name); c != noColumn {
			t.drop(c)
		}
	}
	labels := r.statedColumns(t, useID, entry.GetColumns().GetId())
	switch {
	case len(labels) > 1:
		r.fail(t.name, "is read by column, so only one column can label its rows")
	case !t.hasHeader() && entry.NumberFrom == nil:
		r.fail(t.name, "is read by column and has no header, so it needs `numberFrom` for its ids")
	case !t.canTranspose() || len(t.columns) == len(labels):
		r.fail(t.name, "has nothing, or too many empty rows, to be read by column")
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
	case t.transposed && len(t.columns) > 0:
		t.idColumn = 0
	case len(entry.GetColumns().GetId()) == 0:
		r.fail(t.name, "needs `id` under its columns, or `numberFrom`")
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

// statedColumns returns the columns that a layout names for a use, and reports those that it cannot find.
func (r *reader) statedColumns(t *table, u use, names []string) (columns []int) {
	byHeader := map[string][]int{}
	for c := range t.columns {
		byHeader[t.columns[c].foldedHeader] = append(byHeader[t.columns[c].foldedHeader], c)
	}
	delete(byHeader, "")

	for _, name := range names {
		found := byHeader[foldID(name)]
		if len(found) == 0 && t.columnAt(name) != noColumn {
			found = []int{t.columnAt(name)}
		}
		switch {
		case len(found) == 0 && u != useIgnore:
			r.fail(t.name, fmt.Sprintf("has no column %s, which the layout names under `%s`%s", invalid.Quote(name), u.key(), t.suggestHeader(name)))
		case len(found) > 1 && u != useIgnore:
			r.fail(t.name, fmt.Sprintf("has several columns headed %s; name one as %q", invalid.Quote(name), t.columnName(found[0])))
		case len(found) == 1 && (t.columns[found[0]].use != unused || slices.Contains(columns, found[0])):
			r.fail(t.headerPlace(found[0]), t.label(found[0])+" is named twice in the layout")
		default:
			columns = append(columns, found...)
		}
	}
	return columns
}

func (t *table) suggestHeader(name string) string {
	var headers []string
	for _, col := range t.columns {
		headers = append(headers, col.header)
	}
	return invalid.Suggest(name, slices.Values(headers))
}

func (r *reader) assignStatedUses(t *table, columns *pb.TableColumns) {
	var forAllOthers []use
	for _, rule := range useRules[1:] { // which leaves out the id
		names := rule.use.namesIn(columns)
		if len(names) > 0 && rule.subjects&t.subject() == 0 {
			r.fail(t.name, fmt.Sprintf("cannot have `%s` in its role", rule.use.key()))
		}
		if slices.Contains(names, allOthers) {
			forAllOthers = append(forAllOthers, rule.use)
		}
		named := filter(names, func(name string) bool { return name != allOthers })
		if t.transposed && rule.use == useIgnore {
			named = filter(named, func(name string) bool { return !slices.Contains(t.shape.GetColumns().GetIgnore(), name) })
		}
		t.assign(rule.use, r.statedColumns(t, rule.use, named)...)
	}

	if len(forAllOthers) > 1 {
		r.fail(t.name, fmt.Sprintf("has %q under both `%s` and `%s`", allOthers, forAllOthers[0].key(), forAllOthers[1].key()))
	}
	if len(forAllOthers) > 0 {
		t.assign(forAllOthers[0], t.unusedColumns()...)
	}
	t.pairColumn = t.columnFor(usePair)
}

// checkStatedUses refuses a column with no use, and uses that do not go together.
func (r *reader) checkStatedUses(t *table) {
	for _, c := range t.unusedWhere(func(col *column) bool { return len(col.sample) > 0 }) {
		r.fail(t.headerPlace(c), fmt.Sprintf("%s is not in the layout; in matchd.yaml, give it a use under this table's columns, "+
			"or add it to `ignore: [%q]`", t.label(c), t.columns[c].refs[0]))
	}
	for _, rule := range useRules {
		if rule.single && len(t.columnsFor(rule.use)) > 1 {
			r.fail(t.name, fmt.Sprintf("can have only one column under `%s`", rule.use.key()))
		}
	}

	for _, check := range []struct {
		wrong   bool
		message string
	}{
		{len(filter(rankingUses, func(u use) bool { return t.has(u) })) > 1, "can have only one of `choices`, `tiers`, `grid` and `pair`"},
		{t.has(usePairOrder) && !t.has(usePair), "has `pairOrder` but no `pair`"},
		{t.has(useGrid, usePairOrder) && !t.order.isKnown(), "needs `order: ranks` or `order: scores`, to say which way its numbers run"},
		{t.has(useScore) && !t.scoreOrder.isKnown(), "needs `scoreOrder: scores` if higher is better, or `scoreOrder: ranks`"},
		{slices.Contains(slices.Collect(maps.Values(t.levels)), 1) && t.order != lowerIsBetter && t.scoreOrder != lowerIsBetter,
			"has `levels`, which are ranks, so it needs `order: ranks` or `scoreOrder: ranks`"},
		{t.has(useCapSeats) && !t.has(useCap), "has `capSeats` but no `cap`"},
		{t.hospital != "" && t.role != roleDoctorDetails, "can be one `hospital`'s ranking only in the role doctor-details"},
		{t.acceptUnlisted && t.subject() != aboutHospitals, "can have `acceptUnlisted` only if its rows are hospitals"},
	} {
		if check.wrong {
			r.fail(t.name, check.message)
		}
	}
}
