package build

import (
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// categoryRow is a category as a table gives it. It has seats, or a percentage, or else takes the rest.
type categoryRow struct {
	*pb.Category
	percent  *float64
	rounding pb.TableLayout_Rounding
	grade    string // the only one that it is for, if any
	place    problem.Place
}

// readCategoryRows returns the categories of all hospitals, and those of each that has its own.
func (b *builder) readCategoryRows() (forAll []categoryRow, byHospital map[int][]categoryRow) {
	byHospital = map[int][]categoryRow{}
	for _, t := range b.TablesAbout(layout.AboutSeats) {
		if t.Role != layout.RoleCategories && !t.Has(layout.UseCategory) {
			continue
		}
		for i, owner := range t.Owners {
			switch {
			case owner == layout.Nobody:
			case t.Role == layout.RoleCategories:
				forAll = append(forAll, b.readCategoryRow(t, t.Rows[i], t.IDColumn))
			default:
				byHospital[owner] = append(byHospital[owner], b.readCategoryRow(t, t.Rows[i], t.ColumnFor(layout.UseCategory)))
			}
		}
	}
	return forAll, byHospital
}

func (b *builder) readCategoryRow(t *layout.Table, row load.Row, idColumn int) categoryRow {
	textFor := func(u layout.Use) string {
		if c := t.ColumnFor(u); c != layout.NoColumn {
			return spell.Clean(t.Cell(row, c))
		}
		return ""
	}
	id := spell.Clean(t.Cell(row, idColumn))
	read := categoryRow{place: t.RowPlace(row), rounding: t.Rounding, Category: &pb.Category{
		Id: id, Priorities: listIn(textFor(layout.UsePriorities)), Contracts: listIn(textFor(layout.UseContracts)),
		SpareTo: slices.DeleteFunc(listIn(textFor(layout.UseSpareTo)), spell.IsPlaceholder),
	}}
	if id == "" {
		b.Fail(t.CellPlace(row, idColumn), problem.Missing.Says("names no category"))
	}
	if grade := textFor(layout.UseGrade); grade != "" {
		read.grade = GradeIn(grade)
	}

	needs := listIn(textFor(layout.UseNeeds))
	if !t.Has(layout.UseNeeds) && !slices.ContainsFunc(read.GetContracts(),
		func(terms string) bool { return spell.Fold(terms) == spell.Fold(id) }) {
		needs = []string{id}
	}
	read.Tags = slices.DeleteFunc(needs, func(tag string) bool {
		words := vocab.WordsOf(tag)
		return words.Has(vocab.Open) && pick.AllPass(words, vocab.Open.And(vocab.Capacity).Holds) || spell.IsPlaceholder(tag)
	})

	if text := textFor(layout.UseRounding); text != "" {
		read.rounding = roundingIn(text)
		if read.rounding == pb.TableLayout_ROUNDING_UNSPECIFIED {
			b.Fail(t.CellPlace(row, t.ColumnFor(layout.UseRounding)), problem.UnknownValue.Says(`"{cell}" must be up, down or nearest`, text))
		}
	}
	for _, c := range t.ColumnsFor(layout.UseSeats, layout.UsePercent) {
		b.readShare(t, row, c, &read)
	}
	return read
}

func roundingIn(text string) pb.TableLayout_Rounding {
	words := vocab.WordsOf(text)
	if len(words) == 0 {
		return pb.TableLayout_ROUNDING_UNSPECIFIED
	}
	return pb.TableLayout_Rounding(pb.TableLayout_Rounding_value["ROUNDING_"+strings.ToUpper(words[len(words)-1])])
}

// readShare reads a category's seats, or its percentage.
func (b *builder) readShare(t *layout.Table, row load.Row, c int, read *categoryRow) {
	text := spell.Clean(t.Cell(row, c))
	digits, hasSign := strings.CutSuffix(text, "%")
	number, isNumber := spell.AsNumber(spell.Trim(digits))
	isAtMostOne := func(cell string) bool {
		number, _ := spell.AsNumber(cell)
		return number <= 1
	}
	// A workbook keeps 20% as 0.2.
	isFraction := !hasSign && pick.AllPass(t.Columns[c].Sample, isAtMostOne) && t.Columns[c].Use == layout.UsePercent ||
		!hasSign && 0 < number && number < 1 && t.Columns[c].Use == layout.UseSeats
	switch {
	case text == "" || vocab.WordsOf(text).Has(vocab.Rest):
	case read.Seats != nil || read.percent != nil:
		b.Fail(t.CellPlace(row, c), problem.Contradiction.Says(`gives "{id}" both seats and a percentage; keep one`, read.GetId()))
	case isFraction && isNumber && number >= 0:
		read.percent = new(100 * number)
	case !hasSign && t.Columns[c].Use == layout.UseSeats:
		read.Seats = new(b.readSeatCount(t.CellPlace(row, c), text))
	case !isNumber || number < 0 || number > 100:
		b.Fail(t.CellPlace(row, c), problem.OutOfRange.Says(`"{cell}" must be a percentage from 0 to 100`, text))
	default:
		read.percent = &number
	}
}
