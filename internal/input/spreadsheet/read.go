// Package spreadsheet reads a market from spreadsheets as people save them.
//
// It gives what the clean file would, or says why it cannot. Headers are hints; where they say
// nothing it goes by a table's shape and by which ids it holds. docs/spreadsheets.md has the rules.
package spreadsheet

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/market"
)

// maxTables bounds the files and sheets among which the two or three that matter are looked for.
const maxTables = 24

// Read returns the instance in some files, with how each table was read and what was repaired.
// Its error is an *invalid.Error or a *limits.Error. Beside problems in the tables' content it returns the notes
// and warnings so far, with no instance, since they may show the cause.
func Read(ctx context.Context, files []*pb.TableFile, options *pb.TableOptions, l limits.Limits) (*pb.ImportInstanceResponse, error) {
	r := &reader{options: options, limits: l, repeats: map[string]*repair{}}
	if cause := market.UnknownField(options); cause != "" {
		return nil, invalid.Field("options", cause)
	}
	for _, file := range files {
		loaded, err := r.load(file)
		err = cmp.Or(err, ctx.Err())
		if err != nil {
			return nil, err
		}
		r.tables = append(r.tables, loaded...)
		if len(r.tables) > maxTables {
			return nil, invalid.Field("files", fmt.Sprintf("hold more than %d tables; give only those of the match", maxTables))
		}
	}
	var instance *pb.Instance
	r.dropResults()
	r.findHeaders(r.tables)
	if c, ok := r.cast(r.tables); ok {
		instance = r.market(c)
	}
	warnings := r.warnings()
	if err := cmp.Or(ctx.Err(), r.problems.OrNil()); err != nil {
		return &pb.ImportInstanceResponse{Notes: r.notes, Warnings: warnings}, err
	}
	return &pb.ImportInstanceResponse{Instance: instance, Notes: r.notes, Warnings: warnings}, nil
}

// reader is the state of one Read.
type reader struct {
	options  *pb.TableOptions
	limits   limits.Limits
	tables   []*table
	unzipped int64
	cells    int64

	problems invalid.Error
	notes    []string
	repairs  []*repair
	repeats  map[string]*repair
}

type repair struct {
	place, message string
	more           int
}

func (r *reader) fail(place, message string) { r.problems.Add(place, place+": "+message) }

// repair records something that was put right, or guessed.
func (r *reader) repair(place, message string) {
	r.repairs = append(r.repairs, &repair{place: place, message: message})
}

// repairOften records a repair that a program may have made necessary in every row. Only the first
// of a kind in each table is listed, with a count of the others.
func (r *reader) repairOften(t *table, kind, place, message string) {
	if first := r.repeats[t.name+kind]; first != nil {
		first.more++
		return
	}
	r.repair(place, message)
	r.repeats[t.name+kind] = r.repairs[len(r.repairs)-1]
}

const maxWarnings = 1000

// warnings returns the repairs, or under the strict option makes problems of them.
func (r *reader) warnings() (warnings []string) {
	for i, repair := range r.repairs {
		message := repair.message
		if repair.more > 0 {
			message += fmt.Sprintf(" (and %d more like it in this table)", repair.more)
		}
		switch {
		case r.options.GetStrict():
			r.fail(repair.place, message+"; strict reading allows no repair")
		case i < maxWarnings:
			warnings = append(warnings, repair.place+": "+message)
		case i == maxWarnings:
			warnings = append(warnings, fmt.Sprintf("and %d more repairs", len(r.repairs)-maxWarnings))
		}
	}
	return warnings
}

// market reads the tables in their roles.
func (r *reader) market(c cast) *pb.Instance {
	r.orient(c)
	doctors := newRoster("doctor")
	hospitals := newRoster("hospital")
	r.findPairs(c.doctors, c.hospitalIDs())
	r.enrol(c.doctors, doctors)
	r.checkAddresses(c.doctors)
	r.findPairs(c.hospitals, doctors.keys())
	r.enrol(c.hospitals, hospitals)
	if c.capacities != nil {
		r.enrol(c.capacities, hospitals)
	}
	instance := &pb.Instance{}
	for _, id := range doctors.ids {
		instance.Doctors = append(instance.Doctors, &pb.Doctor{Id: id})
	}
	oracles := make([]*pb.Ranked, len(hospitals.ids))
	for h, id := range hospitals.ids {
		oracles[h] = &pb.Ranked{}
		instance.Hospitals = append(instance.Hospitals, &pb.Hospital{Id: id, Oracle: &pb.Oracle{Kind: &pb.Oracle_Ranked{Ranked: oracles[h]}}})
	}
	r.readSeats(c, oracles, hospitals)
	r.readTags(c.doctors, instance.GetDoctors(), oracles)
	applications, found := r.rankings(c.doctors, doctors, hospitals)
	if !found {
		r.fail(c.doctors.name, "no column holds the ids of "+c.hospitals.name+"; name the columns of choices (--choice-columns)")
	}
	for d, list := range applications {
		instance.Doctors[d].Ranking, instance.Doctors[d].Ranks = list.ranking(hospitals)
	}
	priorities, found := r.rankings(c.hospitals, hospitals, doctors)
	if !found {
		priorities = r.sharedPriorities(c, applications, oracles)
	}
	for h, list := range priorities {
		oracles[h].Ranking, oracles[h].Ranks = list.ranking(doctors)
	}
	for _, t := range c.all() {
		r.checkUnheaded(t)
		r.describe(t)
	}
	r.checkNamedColumns(c)
	return instance
}

// checkUnheaded refuses numbers with no header that follow numbers which count: a header is missing, or a
// decimal comma has split a cell.
func (r *reader) checkUnheaded(t *table) {
	for _, c := range t.unused(func(c *column) bool { return c.header == "" && c.numeric && t.header.number > 0 }) {
		if c > 0 && t.columns[c-1].used && t.columns[c-1].numeric && t.columns[c-1].index+1 == t.columns[c].index {
			row := t.rows[slices.IndexFunc(t.rows, func(r row) bool { return trim(t.cell(r, c)) != "" })]
			r.fail(t.at(row, c), invalid.Quote(t.cell(row, c))+" has no header; give its column one, or if it is the end of a decimal, put that number in quotes")
		}
	}
}

// describe says how a table was read.
func (r *reader) describe(t *table) {
	var ignored []string
	for i, c := range t.columns {
		if !c.used {
			ignored = append(ignored, cmp.Or(c.header, t.columnName(i)))
		}
	}
	if len(ignored) > 0 {
		t.how = append(t.how, "ignored "+invalid.List(ignored))
	}
	r.notes = append(r.notes, t.name+": "+strings.Join(t.how, "; "))
}

// checkNamedColumns refuses an option that names a column which no table has.
func (r *reader) checkNamedColumns(c cast) {
	var headers []string
	for _, t := range c.all() {
		for _, column := range t.columns {
			headers = append(headers, column.header)
		}
	}
	o := r.options
	for _, name := range slices.Concat(o.GetTagColumns(), o.GetChoiceColumns(),
		[]string{o.GetDoctorColumn(), o.GetHospitalColumn(), o.GetCapacityColumn(), o.GetScoreColumn()}) {
		if name != "" && !slices.ContainsFunc(c.all(), func(t *table) bool { return t.named(name) >= 0 }) {
			r.problems.Problems = slices.Insert(r.problems.Problems, 0, invalid.Problem{
				Field: "options", Message: "no table has the column " + invalid.Quote(name) + invalid.Suggest(name, slices.Values(headers)),
			})
		}
	}
}
