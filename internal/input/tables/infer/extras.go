package infer

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// This file infers the roles of the tables beside those of the doctors, the hospitals and the seats.

// isNamedAsExtra reports whether a table's name says that it holds a rule, an outcome, or one hospital's ranking.
func (g *guesser) isNamedAsExtra(t *layout.Table) bool {
	if t.GivenRole != pb.TableFile_ROLE_UNSPECIFIED {
		return false
	}
	name := vocab.WordsOf(t.Stem())
	isOutcome := name.Has(vocab.Outcome) && !name.Has(vocab.Choice) && name.Side() == vocab.NoSide
	hasSeats := slices.ContainsFunc(t.Columns, func(col layout.Column) bool { return col.IsHeadedSeats() })
	isNamedForHospital := !vocab.WordsOf(ownerInName(t)).IsHeader() && g.IsMentionedElsewhere(t, ownerInName(t))
	return (isOutcome || namesAnyRule(name) || isNamedForHospital) && !hasSeats && !hasNumberedChoices(t)
}

func hasNumberedChoices(t *layout.Table) bool {
	return slices.ContainsFunc(t.Columns, func(col layout.Column) bool { return col.Ordinal == 2 && col.Words.Has(vocab.Choice) })
}

// inferExtraTable finds whom a further table is about. One that is about nobody is skipped, unless it could matter.
func (g *guesser) inferExtraTable(t *layout.Table, roles tableRoles) {
	if len(t.Rows) == 0 || len(t.Columns) == 0 {
		g.skipTable(t)
		return
	}
	if len(roles.doctors.Columns[roles.doctors.IDColumn].Joined) > 0 {
		g.findIDColumn(t) // which joins names alike
	}

	if owner, mayBeCaps := findOwnerColumn(t, roles); mayBeCaps {
		t.Role = layout.RoleUnknown
		g.FailOffering(t.Place(), problem.NoRole.Says("has numbers for those whom {column} names, and may be their shared caps", owner.String()).
			Advise(". To use it, give it `role: caps`, and that column the use `cap`, "+layout.InLayout, problem.GiveRole(layout.RoleCaps)),
			offerToIgnore(t.ShortName(), problem.GiveRole(layout.RoleIgnored)))
		return
	}

	hospitalIDs := roles.hospitalIDs()
	doctorColumn, doctorScore := bestColumnOf(t, ownIDs(roles.doctors), vocab.DoctorSide)
	hospitalColumn, hospitalScore := bestColumnOf(t, hospitalIDs, vocab.HospitalSide)
	switch {
	case t.HasHeader() && slices.Equal(t.Header.Cells, roles.doctors.Header.Cells) && !hospitalIDs.Holds(t.Stem()) && hasNumberedChoices(t):
		g.refuseTable(t, problem.NoRole.Says("is headed like {table}, and may hold more {doctors}", roles.doctors.Name))
		return
	case doctorScore > 0 && doctorScore >= hospitalScore:
		t.Role = layout.RoleDoctorDetails
		t.IDColumn = doctorColumn
		if names := pick.Filter([]string{t.Stem(), ownerInName(t)}, hospitalIDs.Holds); len(names) > 0 {
			t.Hospital = names[0]
		} else if isRoster(t, roles.doctors) {
			t.Role = layout.RoleDoctors
		}
	case hospitalScore > 0 && (hospitalColumn == 0 ||
		t.Columns[hospitalColumn].Words.Side() == vocab.HospitalSide && t.Columns[0].Words.Side() != vocab.DoctorSide):
		t.Role = layout.RoleHospitalDetails
		t.IDColumn = hospitalColumn
	default:
		g.skipOrRefuseTable(t, roles)
		return
	}
	t.Assign(layout.UseID, t.IDColumn)
}

// isRoster reports whether a table lists everyone who takes part: it names or addresses each once, and has most of those who answered.
func isRoster(t, answers *layout.Table) bool {
	listed := ownIDs(t)
	answered := ownIDs(answers)
	inBoth := countInBoth(listed, answered)
	namesPeople := slices.ContainsFunc(t.Columns, func(col layout.Column) bool { return col.Words.Has(vocab.Name) })
	return len(listed) == len(t.Rows) && 2*inBoth > len(answered) && namesPeople && !namesAnyRule(vocab.WordsOf(t.Stem())) &&
		!vocab.WordsOf(t.Stem()).Has(vocab.Outcome)
}

// findOwnerColumn returns a column of the hospitals' that names the rows of a table which has something like seats.
func findOwnerColumn(t *layout.Table, roles tableRoles) (owner columnOf, found bool) {
	isCount := func(cell string) bool { return spell.IsNumber(cell) && spell.IsSmallNumber(cell) }
	hasCounts := slices.ContainsFunc(t.Columns[1:], func(col layout.Column) bool {
		return pick.AtLeastHalfPass(col.Sample, isCount) && !col.Words.Has(vocab.Attribute.And(vocab.ID).And(vocab.Serial))
	})
	ids := idsIn(t, 0)
	if !hasCounts || similarity(ids, roles.hospitalIDs()) > mostlySame {
		return owner, false
	}
	for _, hospitals := range roles.hospitalTables() {
		for _, c := range hospitals.UnusedWhere(func(col *layout.Column) bool { return !mayHoldIDsByChance(col) || col.Words.Has(vocab.Cap) }) {
			if pick.MostPass(hospitals.Columns[c].Sample, ids.Holds) && !pick.MostPass(hospitals.Columns[c].Sample, ownIDs(roles.doctors).Holds) {
				return columnOf{hospitals, c}, true
			}
		}
	}
	return owner, false
}

// bestColumnOf returns the column that is most like one side's ids, with a score that is 0 if none is.
func bestColumnOf(t *layout.Table, ids spell.IDSet, wanted vocab.Side) (best int, bestScore float64) {
	const (
		columnsSearched = 8
		headerPoints    = 0.75
		firstPoints     = 0.5
	)
	for c := range pick.First(t.Columns, columnsSearched) {
		col := &t.Columns[c]
		own := idsIn(t, c)
		share := float64(countInBoth(own, ids)) / float64(max(1, min(len(own), len(ids))))
		mayBeChance := col.Numeric &&
			(col.Words.IsQuestion() || col.Words.Side() == wanted.Opposite() || c > 0 && col.Words.Side() == vocab.NoSide)
		if share < 0.5 || mayBeChance || col.Ordinal > 0 && col.Words.Has(vocab.Choice) {
			continue
		}
		if score := share + pointsIf(col.Words.Side() == wanted, headerPoints) + pointsIf(c == 0, firstPoints); score > bestScore {
			best = c
			bestScore = score
		}
	}
	return best, bestScore
}
