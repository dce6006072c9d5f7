package infer

import (
	"slices"

	"github.com/matchd/matchd/internal/input/tables/build"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/timetable"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// inferPlaces finds how many places each doctor takes, and then what clashes. Without several places, nothing does.
func (g *guesser) inferPlaces() {
	found := g.findAboutDoctors(func(col *layout.Column) bool {
		return mayCountPlaces(col) && col.Words.Has(vocab.Wanted.And(vocab.Maximum))
	})
	if len(found) == 0 {
		found = g.findAboutDoctors(func(col *layout.Column) bool {
			return mayCountPlaces(col) && slices.Equal(col.Words, vocab.Words{"places"})
		})
	}
	// One that is left for the user to confirm needs its clashes too, since a layout would otherwise ignore them.
	isLeft := func(c columnOf) bool { return isOwnersOwn(c.table, c.column) }
	if len(found) == 1 && isLeft(found[0]) {
		found[0].table.Assign(layout.UsePlaces, found[0].column)
	} else if !slices.ContainsFunc(g.findAboutDoctors(mayCountPlaces), isLeft) {
		return
	}
	for _, t := range g.TablesAbout(layout.AboutHospitals) {
		g.inferClashes(t)
	}
}

// isOwnersOwn tells a doctor's number from a hospital's seats, in a table with a row for each pair.
func isOwnersOwn(t *layout.Table, c int) bool { return !t.HasPairs() || determines(t, t.IDColumn, c) }

// mayCountPlaces reports whether a column of the doctors' has a few of something that they could take.
func mayCountPlaces(col *layout.Column) bool {
	const most = 30
	isFew := func(cell string) bool { return spell.NumberIn(spell.Clean(cell)) <= most }
	if !col.Numeric || !col.Whole || col.Ordinal > 0 || !pick.AllPass(col.Sample, isFew) ||
		col.Words.Has(vocab.Choice.And(vocab.ID).And(vocab.Score).And(vocab.Unit).And(vocab.Outcome)) && !col.Words.Has(vocab.Counted) {
		return false
	}
	things := vocab.Hospital.And(vocab.Taken)
	isPlural := func(word string) bool {
		return things.Holds(word) && word[len(word)-1] == 's' || vocab.Capacity.Holds(word) || word == "load"
	}
	return slices.ContainsFunc(col.Words, isPlural) || col.Words.Has(things) && col.Words.Has(vocab.Counted.And(vocab.Limit))
}

func (g *guesser) inferClashes(t *layout.Table) {
	// A column of times may have been taken for when each row was sent.
	times := pick.Filter(t.ColumnsFor(layout.Unused, layout.UseTimestamp), func(c int) bool {
		return t.Columns[c].Words.Has(vocab.Meets.And(vocab.Slot)) && len(t.Columns[c].Sample) > 0
	})
	slices.Sort(times)
	areRead := func(columns []int) bool {
		read := 0
		for i := range t.Rows {
			if meetings, _ := timetable.Parse(build.TimesIn(t, i, columns), i); len(meetings) > 0 {
				read++
			}
		}
		return 2*read > len(t.Rows)
	}
	isSlot := func(c int) bool { return t.Columns[c].Words.Has(vocab.Slot) }
	switch days := pick.Filter(times, func(c int) bool { return !isSlot(c) }); {
	case areRead(times):
		t.Assign(layout.UseTimes, times...)
	case len(days) == 0 && len(times) == 1:
		t.Assign(layout.UseSlots, times...)
	default:
		for _, c := range times {
			g.refuseColumn(t, c, problem.NoUse.Says("may say which {hospitals} clash. Times need days, a start and an end; columns that "+
				`make one slot together are named as "Day + Period"`), layout.UseSlots)
		}
	}
	for _, c := range t.UnusedWhere(func(col *layout.Column) bool {
		differs := slices.ContainsFunc(col.Sample, func(cell string) bool { return cell != col.Sample[0] })
		return col.Words.Has(vocab.Term) && col.HasShortHeader() && differs && t.Has(layout.UseTimes, layout.UseSlots)
	}) {
		g.refuseColumn(t, c, problem.NoUse.Says("may keep {hospitals} at one time from clashing. Columns that make one slot together are "+
			`named as "Term + Period"; or hold a match for each term`), layout.UseSlots)
	}
	for _, c := range t.UnusedWhere(func(col *layout.Column) bool {
		return len(col.Words) == 1 && slices.Contains([]string{"course", "subject", "module"}, col.Words[0]) && !col.MostlyDistinct
	}) {
		g.refuseColumn(t, c, problem.NoUse.Says("may group sections of which {a doctor} takes just one"), layout.UseSlots)
	}
}

// isHeadedFloor reports whether a header speaks of a floor, as of a building or of a load.
func isHeadedFloor(col *layout.Column) bool {
	return col.Whole && slices.Contains(col.Words, "floor") && col.HasShortHeader()
}
