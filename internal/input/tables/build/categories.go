package build

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/problem"
)

// areSeatsDivided says of each hospital whether a table gives it grades or categories, which may be all that gives it seats.
func (b *builder) areSeatsDivided() []bool {
	areDivided := make([]bool, len(b.Hospitals.IDs))
	for h := range areDivided {
		areDivided[h] = len(b.TablesIn(layout.RoleCategories)) > 0 || len(b.grades.seats[h]) > 0
	}
	for cell := range b.Cells(layout.AboutHospitals, layout.UseCategory) {
		areDivided[cell.Owner] = true
	}
	return areDivided
}

// readCategories divides each hospital's seats by grade, and those of each grade by category.
func (b *builder) readCategories() {
	forAll, byHospital := b.readCategoryRows()
	for h, oracle := range b.oracles {
		rows := byHospital[h]
		if len(rows) == 0 {
			rows = forAll
		}
		grades := b.grades.seats[h]
		if len(grades) == 0 && b.grades.ofDoctors != nil && oracle.GetCapacity() > 0 {
			b.refuseMissing(layout.AboutHospitals, layout.UseID, h, problem.Missing.Says(`gives "{id}" no seats for any grade`, b.Hospitals.IDs[h]))
		}
		if len(grades) == 0 && len(rows) > 0 {
			grades = []gradeSeats{{seats: oracle.Capacity}}
		}
		for _, grade := range grades {
			ofGrade := pick.Filter(rows, func(row categoryRow) bool { return row.grade == "" || row.grade == grade.grade })
			oracle.Categories = append(oracle.Categories, b.divide(h, grade, ofGrade)...)
		}
		if len(b.grades.seats[h]) > 0 && !b.hasColumnOfTotals() { // A default is for those that have no seats of their own.
			oracle.Capacity = nil
		}
	}
}

// divide makes the categories of one grade, or of a hospital that has no grades.
func (b *builder) divide(h int, grade gradeSeats, rows []categoryRow) (categories []*pb.Category) {
	if len(rows) == 0 {
		return []*pb.Category{{Id: grade.grade, Seats: grade.seats, Tags: []string{grade.grade}}}
	}
	nameOf := func(id string) string {
		if i := slices.IndexFunc(rows, func(row categoryRow) bool { return spell.Fold(row.GetId()) == spell.Fold(id) }); i >= 0 {
			id = rows[i].GetId()
		}
		return strings.TrimSpace(grade.grade + " " + id)
	}
	for i, seats := range b.shareOut(strings.TrimSuffix(b.Hospitals.IDs[h]+", "+grade.grade, ", "), grade.seats, rows) {
		category := proto.CloneOf(rows[i].Category)
		category.Id = nameOf(category.GetId())
		category.Seats = &seats
		for j, to := range category.GetSpareTo() {
			category.SpareTo[j] = nameOf(to)
			if !slices.ContainsFunc(rows, func(row categoryRow) bool { return nameOf(row.GetId()) == nameOf(to) }) {
				b.failOnce(rows[i].place, problem.UnknownID.Says(`sends its empty seats to unknown category "{id}"`, to))
			}
		}
		if grade.grade != "" {
			category.Tags = append(category.Tags, grade.grade)
		}
		categories = append(categories, category)
	}
	return categories
}

// shareOut gives each row its seats. What rounding leaves over goes to the one that takes the rest, or else to the first
// whose percentage is for anyone.
func (b *builder) shareOut(owner string, total *int32, rows []categoryRow) []int32 {
	seats := make([]int32, len(rows))
	isRest := func(row categoryRow) bool { return row.Seats == nil && row.percent == nil }
	rest := slices.IndexFunc(rows, isRest)
	percents := 0.0
	for _, row := range rows {
		if row.percent != nil {
			percents += *row.percent
		}
	}
	if rest < 0 && math.Abs(percents-100) < tolerance {
		rest = slices.IndexFunc(rows, func(row categoryRow) bool { return row.percent != nil && len(row.GetTags()) == 0 })
	}

	sum := int64(0)
	for i, row := range rows {
		switch {
		case row.Seats != nil:
			seats[i] = row.GetSeats()
		case total == nil:
			b.failOnce(row.place, problem.Missing.Says(`has a share of the seats of "{id}", and no table gives how many it has`, owner))
			return seats
		case i == rest:
		case isRest(row):
			b.failOnce(row.place, problem.Missing.Says("has no seats, and another category takes the rest"))
		default:
			seats[i] = b.round(row, float64(*total)**row.percent/100, owner)
		}
		sum += int64(seats[i])
	}
	switch {
	case total == nil:
	case rest >= 0 && sum <= int64(*total):
		seats[rest] = *total - int32(sum)
	case sum != int64(*total):
		b.failOnce(rows[0].place, problem.Contradiction.Says(`the categories of "{id}" come to {sum} seats, and it has {seats}; `+
			`make them agree, or write "rest" for the seats of one`, owner, fmt.Sprint(sum), fmt.Sprint(*total)))
	}
	return seats
}

// tolerance keeps 7% of 100 from being rounded up to 8.
const tolerance = 1e-6

func (b *builder) round(row categoryRow, exact float64, owner string) int32 {
	switch nearest := math.Floor(exact + 0.5 + tolerance); {
	case math.Abs(exact-nearest) < tolerance, row.rounding == pb.TableLayout_ROUNDING_NEAREST:
		return int32(nearest)
	case row.rounding == pb.TableLayout_ROUNDING_UP:
		return int32(math.Ceil(exact))
	case row.rounding != pb.TableLayout_ROUNDING_DOWN:
		b.failOnce(row.place, problem.Missing.Says(`comes to {seats} seats at "{id}"; add a column "Rounding" that says up, down or nearest`,
			fmt.Sprintf("%.6g", exact), owner).Advise(", or give this table its `rounding` "+layout.InLayout, problem.Set("rounding", "")))
	}
	return int32(exact)
}

// failOnce keeps a row that is for all hospitals from being blamed for each.
func (b *builder) failOnce(place problem.Place, p *problem.Problem) {
	if !b.blamed[place] {
		b.blamed[place] = true
		b.Fail(place, p)
	}
}

// categoryRanking is a table that ranks the doctors for one category.
type categoryRanking struct {
	table *layout.Table
	list  preferences
}

func (b *builder) readCategoryRanking(t *layout.Table, h int) {
	own := rankings{lists: []preferences{b.readOwnTable(t)}, source: []*layout.Table{t}}
	b.finishRankings(own, b.Doctors, never)
	b.ofCategories[h] = append(b.ofCategories[h], categoryRanking{t, own.lists[0]})
}

func (b *builder) writeCategoryRankings() {
	for h, oracle := range b.oracles {
		for _, own := range b.ofCategories[h] {
			isNamed := func(category *pb.Category) bool {
				return spell.Fold(category.GetId()) == spell.Fold(own.table.Category)
			}
			switch c := slices.IndexFunc(oracle.GetCategories(), isNamed); {
			case c < 0:
				b.Fail(own.table.Place(), problem.UnknownID.Says(`is the ranking of unknown category "{id}"`, own.table.Category))
			case len(own.list) == 0 || len(oracle.GetCategories()[c].GetRanking()) > 0:
				b.Fail(own.table.Place(), problem.Contradiction.Says(`ranks nobody who is allowed, or is a second ranking of "{id}"`,
					own.table.Category))
			default:
				oracle.Categories[c].Ranking, oracle.Categories[c].Ranks = own.list.ranking(b.Doctors)
			}
		}
	}
}
