package infer

import (
	"slices"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
)

// This file infers the columns that hold rules about particular doctors. Each needs a header that says so, or a table named for it.

// inferRules gives such columns their uses.
func (g *guesser) inferRules(t *layout.Table) {
	if t.Hospital != "" {
		return
	}
	_, others := g.OwnAndOthers(t)
	for _, c := range t.UnusedColumns() {
		u := g.ruleIn(t, c, t.Columns[c].Words)
		if u == layout.Unused && t.HoldsDetails() {
			u = g.ruleIn(t, c, g.wordsWithName(t, c))
		}
		if u != layout.Unused {
			t.Assign(u, c)
		}
	}

	// A hospital's favourites come before anyone else, if they are all that it says of the doctors.
	naming := t.UnusedWhere(func(col *layout.Column) bool { return !col.Numeric && others.Fills(col) })
	if t.Role == layout.RoleHospitals && len(naming) == 1 && !t.HasPairs() {
		if col := &t.Columns[naming[0]]; col.Words.Has(vocab.Favourite) && col.Ordinal == 0 {
			t.Assign(layout.UseTiers, naming...)
			t.AcceptUnlisted = true
		}
	}
}

// wordsWithName returns the words of a table's name, and then those of a column's header unless that is someone's id.
func (g *guesser) wordsWithName(t *layout.Table, c int) vocab.Words {
	name := vocab.WordsOf(t.Stem())
	if _, others := g.OwnAndOthers(t); others.Knows(t.Columns[c].Option) {
		return name
	}
	return slices.Concat(name, t.Columns[c].Words)
}

// sayOnly reports whether some words name a rule and nothing else. Any other word might turn its meaning round, as in
// "Non-eligible", or make it about something else, as in "Absences allowed".
func sayOnly(w vocab.Words, rule vocab.List) bool {
	understood := make([]bool, len(w))
	for i, word := range w {
		if i > 0 && rule.Holds(w[i-1]+word) && !rule.Holds(w[i-1]) {
			understood[i-1] = true
			understood[i] = true
		}
		isPlain := vocab.Filler.Holds(word) || spell.IsNumber(word) || (vocab.Words{word}).Side() != vocab.NoSide
		understood[i] = understood[i] || rule.Holds(word) || isPlain
	}
	return w.Spells(rule) && !slices.Contains(understood, false)
}

// ruleIn returns the rule that a column holds, going by some words about it, or unused.
func (g *guesser) ruleIn(t *layout.Table, c int, hint vocab.Words) layout.Use {
	col := &t.Columns[c]
	own, others := g.OwnAndOthers(t)
	isEmpty := len(col.Sample) == 0
	isYesOrNoOnly := pick.AllPass(col.Sample, vocab.IsYesOrNo)
	mayBeTicks := isEmpty || isYesOrNoOnly
	if _, option := layout.SplitOptionUnlessKnown(col.Header, others); others.Knows(option) {
		return gridRuleIn(hint, mayBeTicks)
	}
	if len(hint) == 1 && hint.Has(vocab.Withdrawn) && mayBeTicks && !t.Has(layout.UseWithdrawn) {
		return layout.UseWithdrawn
	}

	// Numbers may be the ids of either side, or a yes, and then only the header can say which.
	named := col.Words.Side()
	isAboutDoctors := t.Subject() == layout.AboutDoctors
	mayBeFlag := isYesOrNoOnly && named == vocab.NoSide
	holdsOwn := isAboutDoctors && named != vocab.HospitalSide && !mayBeFlag && own.Fills(col)
	namesOwnSide := named != vocab.NoSide && (named == vocab.DoctorSide) == isAboutDoctors
	holdsOthers := !mayBeFlag && others.Fills(col) && (!namesOwnSide || !own.Fills(col))
	isEither := holdsOwn && holdsOthers && hint.Has(vocab.EitherWay)

	switch {
	case isEither: // It may keep two doctors apart, or a doctor from a hospital.
		return layout.Unused
	case mayBeSeats(col) && !hint.Has(vocab.Filler):
		return layout.Unused
	case holdsOwn && sayOnly(hint, vocab.NotWith):
		return layout.UseNotWith
	case sayOnly(hint, vocab.Partner) && !t.Has(layout.UsePartner) && (holdsOwn || hint.Has(vocab.Couple) && t.HoldsFamilyLabels(c)):
		return layout.UsePartner
	case !holdsOthers && !isEmpty: // The remaining rules all name the other side.
		return layout.Unused
	case col.Words.Has(vocab.Cap) && len(g.Caps.IDs) > 0: // It names a cap.
		return layout.Unused
	}

	if holdsOthers && !isEmpty && sayOnly(hint, vocab.List{"conflict-", "interest"}) && hint.Has(vocab.EitherWay) {
		return layout.UseVeto
	}
	// An empty column gets its use too, so that a layout does not ignore it once it is filled in.
	for _, rule := range pairingRules {
		if sayOnly(hint, rule.words) {
			return rule.use
		}
	}
	return layout.Unused
}

// pairingRules are the rules whose columns list those of the other side.
var pairingRules = []struct {
	words vocab.List
	use   layout.Use
}{{vocab.Pinned, layout.UsePinned}, {vocab.Secured, layout.UseSecured}, {vocab.Veto, layout.UseVeto}, {vocab.Eligible, layout.UseEligible}}

// gridRuleIn is ruleIn for a column that is headed by one of the other side.
func gridRuleIn(hint vocab.Words, holdsYesOrNo bool) layout.Use {
	switch {
	case holdsYesOrNo && sayOnly(hint, vocab.Eligible.And(vocab.List{"matrix"})) && hint.Has(vocab.Eligible):
		return layout.UseEligibilityGrid
	case holdsYesOrNo && sayOnly(hint, vocab.Veto):
		return layout.UseVetoGrid
	default:
		return layout.Unused
	}
}

// namesAnyRule reports whether some words speak of a rule about particular doctors, whatever else they say.
func namesAnyRule(w vocab.Words) bool {
	return slices.ContainsFunc([]vocab.List{vocab.Pinned, vocab.Secured, vocab.Veto, vocab.Eligible, vocab.NotWith, vocab.Couple}, w.Spells)
}

// inferSizes finds the doctors' sizes and the hospitals' budgets, which mean something only together.
func (g *guesser) inferSizes() {
	sizes := g.findAboutDoctors(isHeadedSize)
	if len(sizes) == 1 && g.AnyHas(layout.AboutHospitals, layout.UseBudget) {
		sizes[0].table.Assign(layout.UseSize, sizes[0].column)
	}
}

func isHeadedSize(col *layout.Column) bool {
	return col.Numeric && col.Words.Has(vocab.Size) && pick.AllPass(col.Words, vocab.Size.And(vocab.Group).Holds)
}

// columnOf is a column of some table.
type columnOf struct {
	table  *layout.Table
	column int
}

func (c columnOf) String() string { return c.table.Label(c.column) + " in " + c.table.Name }

// findAboutDoctors returns the unused columns that pass a test, in the tables about doctors that are no one hospital's own.
func (g *guesser) findAboutDoctors(test func(*layout.Column) bool) (found []columnOf) {
	for _, t := range g.TablesAbout(layout.AboutDoctors) {
		for _, c := range t.UnusedWhere(test) {
			if t.Hospital == "" {
				found = append(found, columnOf{t, c})
			}
		}
	}
	return found
}

// inferPrivate finds the column that marks the hospitals which answer by callback. A school may be private in another
// sense, so unless the header is plain, each marked row must lack the ranking that the others have.
func (g *guesser) inferPrivate(t *layout.Table) {
	rankings := t.ColumnsFor(layout.RankingUses...)
	for _, c := range t.UnusedWhere(func(col *layout.Column) bool {
		return col.Words.Has(vocab.Private) && pick.AllPass(col.Sample, vocab.IsYesOrNo)
	}) {
		isMarkedButRanks := func(row load.Row) bool {
			ranks := slices.ContainsFunc(rankings, func(ranking int) bool { return !spell.IsBlank(t.Cell(row, ranking)) })
			return vocab.IsYes(t.Cell(row, c)) && ranks
		}
		header := t.Columns[c].Words
		isPlain := slices.Contains(header, "callback") || header.Has(vocab.Choice)
		if !t.Has(layout.UsePrivate) && (isPlain || len(rankings) > 0 && !slices.ContainsFunc(t.Rows, isMarkedButRanks)) {
			t.Assign(layout.UsePrivate, c)
		}
	}
}
