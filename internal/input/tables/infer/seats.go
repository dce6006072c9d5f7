package infer

import (
	"slices"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// inferLimits finds the columns that limit the hospitals and the caps.
func (g *guesser) inferLimits(roles tableRoles) {
	foundSeats := false
	for _, t := range g.TablesAbout(layout.AboutHospitals) {
		// The other limits go first, so that their numbers are not mistaken for the seats.
		named := g.namedCapacityColumn(t, roles)
		if named != layout.NoColumn {
			t.Assign(layout.UseSeats, named)
		}
		inferCapColumns(t)
		inferMinimums(t)
		g.inferBudget(t)
		g.inferTagRules(t, roles)

		if named == layout.NoColumn && t.Role == layout.RoleHospitals && !t.DividesSeats() {
			mustHaveSeats := !foundSeats && t == roles.seatsTable() && !t.Has(layout.UseBudget, layout.UseGradeSeats)
			g.inferSeats(t, roles, mustHaveSeats)
		}
		foundSeats = foundSeats || t.Has(layout.UseSeats)
	}

	for _, t := range g.TablesIn(layout.RoleCaps) {
		found := t.UnusedWhere(func(col *layout.Column) bool { return mayBeSeats(col) && !col.Words.Has(vocab.Minimum) })
		if ofDoctors := pick.Filter(found, func(c int) bool { return !countsHospitals(&t.Columns[c]) }); len(ofDoctors) > 0 {
			found = ofDoctors
		}
		if len(found) > 1 {
			g.Fail(t.Place(), problem.SeatsUnclear.Says("both {first} and {second} could be the seats", t.Label(found[0]), t.Label(found[1])).
				Advise("; pass over one (--ignore)", layout.UseIgnore.Remedy("")))
		}
		t.Assign(layout.UseSeats, pick.First(found, 1)...)
	}
}

// countsHospitals reports whether a header, such as "Max number of projects", ends in what hospitals are called.
func countsHospitals(col *layout.Column) bool {
	return len(col.Words) > 1 && vocab.Hospital.Holds(col.Words[len(col.Words)-1])
}

// namedCapacityColumn returns the column of a table that the options name for the seats, or NoColumn.
func (g *guesser) namedCapacityColumn(t *layout.Table, roles tableRoles) int {
	name := g.options.GetCapacityColumn()
	c := g.columnNamed(t, name)
	if c == layout.NoColumn || t.Columns[c].Use != layout.Unused || !t.HasColumn(name) && t != roles.seatsTable() {
		return layout.NoColumn
	}
	return c
}

func inferMinimums(t *layout.Table) {
	isAboutCount := func(word string) bool {
		return vocab.Minimum.Holds(word) || vocab.Count.Holds(word) || vocab.Capacity.Holds(word) || vocab.Doctor.Holds(word)
	}
	isAboutScore := func(word string) bool {
		return vocab.Minimum.Holds(word) || vocab.Score.Holds(word) && word != "grade" // A grade may be a school year.
	}
	for _, c := range t.UnusedWhere(func(col *layout.Column) bool {
		return col.Words.Has(vocab.Minimum) && (col.Numeric || len(col.Sample) == 0)
	}) {
		switch header := t.Columns[c].Words; {
		case header.Has(vocab.Score) && pick.AllPass(header, isAboutScore) && !t.Has(layout.UseMinimumScore):
			t.Assign(layout.UseMinimumScore, c)
		case pick.AllPass(header, isAboutCount) && !t.Has(layout.UseMinimum):
			t.Assign(layout.UseMinimum, c)
		}
	}
}

func (g *guesser) inferBudget(t *layout.Table) {
	budgets := t.UnusedWhere(func(col *layout.Column) bool { return col.Numeric && col.Words.Has(vocab.Budget) })
	if len(budgets) == 1 && len(g.findAboutDoctors(isHeadedSize)) == 1 {
		t.Assign(layout.UseBudget, budgets...)
	}
}

// inferSeats finds a table's column of seats. If the table must have one, a vaguer header will do, and failing that
// its shape may decide.
func (g *guesser) inferSeats(t *layout.Table, roles tableRoles, mustHaveSeats bool) {
	isCandidate := func(col *layout.Column) bool {
		return !col.Words.Has(vocab.Minimum) && !col.Words.Has(vocab.Score) || col.Words.Has(vocab.Maximum)
	}
	found := t.UnusedWhere(func(col *layout.Column) bool { return col.IsHeadedSeats() && isCandidate(col) })
	vaguer := t.UnusedWhere(func(col *layout.Column) bool { return mayBeSeats(col) && isCandidate(col) })
	isSomeoneElses := func(c int) bool {
		return t.Columns[c].Words.Has(vocab.Cap) && !t.Columns[t.IDColumn].Words.Has(vocab.Cap)
	}
	if mustHaveSeats && (len(found) == 0 || pick.AllPass(found, isSomeoneElses)) {
		found = vaguer
	}
	if len(found) == 0 && mustHaveSeats && g.defaultCapacity() == nil && !t.HasPairs() && !t.Has(layout.UseCap) {
		found = g.guessCapacityColumns(t, roles)
	}

	if len(found) > 1 {
		var columns []columnOf
		for _, c := range found {
			columns = append(columns, columnOf{t, c})
		}
		g.FailOffering(t.Place(), problem.SeatsUnclear.Says("both {first} and {second} could be the seats", t.Label(found[0]), t.Label(found[1])),
			offerEach(columns, layout.UseSeats)...)
		return
	}
	t.Assign(layout.UseSeats, found...)
}

// guessCapacityColumns returns the columns of numbers that could be the seats, though no header says so.
func (g *guesser) guessCapacityColumns(t *layout.Table, roles tableRoles) []int {
	doctors := ownIDs(roles.doctors)
	found := t.UnusedWhere(func(col *layout.Column) bool {
		headedOtherwise := col.Words.Has(vocab.Choice) || col.Words.Has(vocab.ID) || col.Words.Has(vocab.Minimum) || doctors.Holds(col.Option)
		return col.Numeric && !col.DateLike && !headedOtherwise
	})
	if len(found) == 0 || t.HasHeader() && t != roles.capacities && !looksLikeSeats(&t.Columns[found[0]], len(doctors)) {
		return nil
	}

	first := found[0]
	if len(found) == 1 {
		if t.HasHeader() && t != roles.capacities {
			g.Guess(t.HeaderPlace(first),
				problem.UseGuessed.Says("{column} is taken as the seats, being the only column of numbers", t.Label(first)).
					Advise("; name it (--capacity-column) to confirm", problem.Confirm()))
		}
		return found
	}

	// Where the doctors' ids are numbers too, the seats are the column before the choices, unless it is headed like them.
	restAreChoices := pick.AllPass(found[1:], func(c int) bool { return pick.AtLeastHalfPass(t.Columns[c].Sample, doctors.Holds) })
	if !restAreChoices {
		return found
	}
	if t.HasHeader() && spell.MaskNumbers(t.Columns[first].Header) == spell.MaskNumbers(t.Columns[found[1]].Header) {
		return nil
	}
	g.Guess(t.HeaderPlace(first), problem.UseGuessed.Says("{column} is taken as the seats, and not as the first choice", t.Label(first)).
		Advise("; name it (--capacity-column) to confirm", problem.Confirm()))
	return found[:1]
}

// looksLikeSeats reports whether numbers could be taken for seats with no header to say so, as rooms and years could not.
func looksLikeSeats(col *layout.Column, doctors int) bool {
	const usualMost = 40 // A market may have few doctors and roomy hospitals.
	return col.Whole && !col.Words.Has(vocab.Attribute.And(vocab.Unit)) && pick.AllPass(col.Sample, func(cell string) bool {
		return spell.NumberIn(spell.Clean(cell)) <= max(doctors, usualMost)
	})
}

func mayBeSeats(col *layout.Column) bool {
	// A slip or two in a short column must be reported in its cell, and not make the column something else.
	hasNumbers := col.IsMostlyNumbers() || col.HasShortHeader() && slices.ContainsFunc(col.SmallSample(), spell.IsNumber)
	return hasNumbers && (col.Words.Has(vocab.Capacity) || col.Words.Has(vocab.MaybeCapacity))
}
