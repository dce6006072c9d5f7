package build

import (
	"cmp"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/problem"
)

// A hospital orders the doctors by the first of these that it has: a ranking of its own, its cap's, and the score that all
// share. If no hospital has any, all accept anyone.

func (b *builder) readScores() {
	b.scores = b.readAmounts(layout.AboutDoctors, layout.UseScore, b.Doctors)
	for _, t := range b.TablesAbout(layout.AboutDoctors) {
		if !t.Has(layout.UseScore) || t.Hospital != "" {
			continue
		}
		if b.scoreOrder != layout.Undecided && b.scoreOrder != t.ScoreOrder {
			b.Fail(t.Place(), problem.Contradiction.Says("has scores that run the other way than an earlier table's"))
		}
		b.scoreOrder = t.ScoreOrder
		b.scoreName = nameOfScore(t, t.ColumnFor(layout.UseScore))
	}
}

func (b *builder) hasScores() bool { return b.scoreOrder != layout.Undecided }

func (b *builder) readPriorities() {
	b.priorities = b.readRankings(layout.AboutHospitals, b.Hospitals, b.Doctors, never)
	for h, t := range b.priorities.source {
		b.byScore[h] = t != nil && t.Order == layout.HigherIsBetter && t.Has(layout.UseGrid, layout.UsePairOrder)
	}
	hasOwnTables := b.readOwnTables()
	ofCaps := b.readCapRankings()

	applicants := make([][]int, len(b.Hospitals.IDs))
	for d, list := range b.applications.lists {
		for _, h := range list.others() {
			applicants[h] = append(applicants[h], d)
		}
	}
	if b.isForSeason() {
		applicants = slices.Repeat([][]int{b.everyoneWhoMayApply()}, len(applicants))
	}
	anyRank := b.HospitalsRank()
	b.goesByScore = make([]bool, len(applicants))
	for h, list := range b.priorities.lists {
		source := b.priorities.source[h]
		takesAnyone := source != nil && source.AcceptUnlisted || source == nil && (!anyRank || b.hasScores() || b.acceptsUnlisted(h))
		switch {
		case b.isPrivate[h]:
		case len(list) == 0 && len(ofCaps[b.capOf[h]]) > 0:
			b.priorities.lists[h] = ofCaps[b.capOf[h]]
		case takesAnyone && b.hasScores():
			b.priorities.lists[h] = append(list, b.orderByScore(b.candidatesOf(applicants[h]), list)...)
			b.oracles[h].AcceptUnlisted = b.plan.Layout.GetFill()
			b.goesByScore[h] = true
			b.byScore[h] = len(list) == 0 && b.scoreOrder == layout.HigherIsBetter
		case takesAnyone:
			b.oracles[h].AcceptUnlisted = true
		case source == nil && hasOwnTables && len(applicants[h]) > 0 && !b.isForSeason():
			b.Fail(findings.InTheFiles,
				problem.Missing.Says(`other {hospitals} have a table of their own, and none is named for "{id}"`, b.Hospitals.IDs[h]))
		}
	}

	if !anyRank && b.hasScores() && !b.AnyHas(layout.AboutHospitals, layout.RankingUses...) {
		b.rankCapsByScore(applicants)
	}
	b.rankCapsByTieBreak()
}

// rankCapsByTieBreak serves the caps under which nobody is ranked. If their hospitals took turns instead, a doctor could
// get a second choice while their first, under the same cap, had an empty seat.
func (b *builder) rankCapsByTieBreak() {
	for _, shared := range b.instance.GetSharedCaps() {
		shared.ByTieBreak = len(shared.GetRanking()) == 0
	}
	for h, shared := range b.capOf {
		if shared != nil && (len(b.priorities.lists[h]) > 0 || !b.oracles[h].GetAcceptUnlisted() || b.budgets[h] != nil) {
			shared.ByTieBreak = false
		}
	}
}

// candidatesOf returns whom a hospital that goes by the shared score ranks. To fill its free seats best score first, that
// must be everyone. In a market too large for that, the others are accepted and the tie-break orders them.
func (b *builder) candidatesOf(applicants []int) []int {
	const mostEntries = 10_000_000
	if !b.plan.Layout.GetFill() || len(b.Doctors.IDs)*len(b.Hospitals.IDs) > mostEntries {
		return applicants
	}
	var candidates []int
	for d, score := range b.scores {
		if _, applies := slices.BinarySearch(applicants, d); applies || score != nil {
			candidates = append(candidates, d)
		}
	}
	return candidates
}

// acceptsUnlisted reports whether a table that has no rankings says so of a hospital.
func (b *builder) acceptsUnlisted(h int) bool {
	return slices.ContainsFunc(b.Tables, func(t *layout.Table) bool { return t.AcceptUnlisted && slices.Contains(t.Owners, h) })
}

// readOwnTables reads the tables that are each one hospital's ranking, and reports whether there are any.
func (b *builder) readOwnTables() (found bool) {
	own := rankings{lists: make([]preferences, len(b.Hospitals.IDs)), source: b.priorities.source}
	for _, t := range b.TablesIn(layout.RoleDoctorDetails) {
		if t.Hospital == "" || len(t.Rows) == 0 {
			continue
		}
		found = found || t.Category == ""
		matches := b.Hospitals.Matches(t.Hospital)
		if len(matches) != 1 {
			b.Fail(t.Place(), problem.UnknownID.Says(`is the ranking of unknown {hospital} "{id}"`, t.Hospital).
				Suggesting(t.Hospital, slices.Values(b.Hospitals.IDs)))
			continue
		}
		h := matches[0]
		if t.Category != "" {
			b.readCategoryRanking(t, h)
			continue
		}
		if len(b.priorities.lists[h]) == 0 {
			own.source[h] = nil // Its row in the hospitals' table leaves the ranking blank.
		}
		if b.claim(&own, h, t, t.Rows[0]) {
			own.lists[h] = b.readOwnTable(t)
			b.byScore[h] = t.Has(layout.UseScore) && t.ScoreOrder == layout.HigherIsBetter
		}
	}

	b.finishRankings(own, b.Doctors, never)
	for h, list := range own.lists {
		b.priorities.lists[h] = append(b.priorities.lists[h], list...)
	}
	return found
}

func (b *builder) readOwnTable(t *layout.Table) (list preferences) {
	c := t.ColumnFor(layout.UseScore)
	origin := fromPlace
	if c != layout.NoColumn {
		origin = originOfCells(t, t.ScoreOrder)
	}
	for i, d := range t.Owners {
		entry := preference{other: d, key: float64(i), row: i, column: t.IDColumn, origin: origin}
		acceptable := d != layout.Nobody
		if acceptable && c != layout.NoColumn {
			entry.key, acceptable = b.readKey(t, t.Rows[i], c, t.ScoreOrder)
		}
		if acceptable {
			list = append(list, entry)
		}
	}
	return list
}

// readCapRankings gives each cap its ranking, and returns them.
func (b *builder) readCapRankings() map[*pb.SharedCap]preferences {
	ofCaps := map[*pb.SharedCap]preferences{}
	for i, list := range b.readRankings(layout.AboutCaps, b.Caps, b.Doctors, never).lists {
		if shared := b.sharedCaps[i]; shared != nil {
			b.writeCapRanking(shared, list)
			ofCaps[shared] = list
		}
	}
	return ofCaps
}

func (b *builder) rankCapsByScore(applicants [][]int) {
	under := map[*pb.SharedCap][]int{}
	for h, shared := range b.capOf {
		under[shared] = append(under[shared], applicants[h]...)
	}
	for _, shared := range b.instance.GetSharedCaps() {
		doctors := slices.Compact(slices.Sorted(slices.Values(under[shared])))
		b.writeCapRanking(shared, b.orderByScore(doctors, nil))
	}
}

func (b *builder) writeCapRanking(shared *pb.SharedCap, list preferences) {
	shared.Ranking, shared.Ranks = list.ranking(b.Doctors)
	shared.Scores = b.scoresOf(list)
}

// orderByScore ranks those of some doctors who are not in a list, to come after it. Equal scores are tied.
func (b *builder) orderByScore(doctors []int, listed preferences) (list preferences) {
	already := listed.others()
	for _, d := range doctors {
		if _, isListed := slices.BinarySearch(already, d); !isListed && b.hasScore(d) {
			list = append(list, preference{other: d, key: b.scoreOrder.Key(*b.scores[d]), origin: fromSharedScore})
		}
	}
	slices.SortStableFunc(list, func(a, b preference) int { return cmp.Compare(a.key, b.key) })

	if len(listed) > 0 && len(list) > 0 {
		shift := listed[len(listed)-1].key + 1 - list[0].key
		for i := range list {
			list[i].key += shift
		}
	}
	return list
}

// hasScore reports whether a doctor has a score, and refuses the lack of one that is needed.
func (b *builder) hasScore(d int) bool {
	isPinned := b.securedAt[d] != layout.Nobody && len(b.applications.lists[d]) == 1 && b.applies(d, b.securedAt[d])
	if b.scores[d] == nil && !isPinned && !b.instance.GetDoctors()[d].GetWithdrawn() && !b.Problems.Full() {
		b.refuseMissing(layout.AboutDoctors, layout.UseScore, d,
			problem.Missing.Says(`is blank, and the {hospitals} need the score of "{id}"; fill it in`, b.Doctors.IDs[d]))
		b.scores[d] = new(0.0) // so that it is refused once
	}
	return b.scores[d] != nil
}
