package tables

import (
	"cmp"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// A hospital orders the doctors by the first of these that it has: a ranking of its own, its cap's, and the score that all
// share. If no hospital has any, all accept anyone.

func (b *builder) readScores() {
	b.scores = b.readAmounts(aboutDoctors, useScore, b.doctors)
	for _, t := range b.tablesAbout(aboutDoctors) {
		if !t.has(useScore) || t.hospital != "" {
			continue
		}
		if b.scoreOrder != undecided && b.scoreOrder != t.scoreOrder {
			b.fail(t.place(), problem.Contradiction.Says("has scores that run the other way than an earlier table's"))
		}
		b.scoreOrder = t.scoreOrder
		b.scoreName = t.nameOfScore(t.columnFor(useScore))
	}
}

func (b *builder) hasScores() bool { return b.scoreOrder != undecided }

func (b *builder) readPriorities() {
	b.priorities = b.readRankings(aboutHospitals, b.hospitals, b.doctors, never)
	for h, t := range b.priorities.source {
		b.byScore[h] = t != nil && t.order == higherIsBetter && t.has(useGrid, usePairOrder)
	}
	hasOwnTables := b.readOwnTables()
	ofCaps := b.readCapRankings()

	applicants := make([][]int, len(b.hospitals.ids))
	for d, list := range b.applications.lists {
		for _, h := range list.others() {
			applicants[h] = append(applicants[h], d)
		}
	}
	anyRank := b.hospitalsRank()
	for h, list := range b.priorities.lists {
		source := b.priorities.source[h]
		takesAnyone := source != nil && source.acceptUnlisted || source == nil && (!anyRank || b.hasScores() || b.acceptsUnlisted(h))
		switch {
		case b.isPrivate[h]:
		case len(list) == 0 && len(ofCaps[b.capOf[h]]) > 0:
			b.priorities.lists[h] = ofCaps[b.capOf[h]]
		case takesAnyone && b.hasScores():
			b.priorities.lists[h] = append(list, b.orderByScore(applicants[h], list)...)
			b.byScore[h] = len(list) == 0 && b.scoreOrder == higherIsBetter
		case takesAnyone:
			b.oracles[h].AcceptUnlisted = true
		case source == nil && hasOwnTables && len(applicants[h]) > 0:
			b.fail(inTheFiles, problem.Missing.Says(`other {hospitals} have a table of their own, and none is named for "{id}"`, b.hospitals.ids[h]))
		}
	}

	if !anyRank && b.hasScores() && !b.anyHas(aboutHospitals, rankingUses...) {
		b.rankCapsByScore(applicants)
	}
}

// acceptsUnlisted reports whether a table that has no rankings says so of a hospital.
func (b *builder) acceptsUnlisted(h int) bool {
	return slices.ContainsFunc(b.tables, func(t *table) bool { return t.acceptUnlisted && slices.Contains(t.owners, h) })
}

// readOwnTables reads the tables that are each one hospital's ranking, and reports whether there are any.
func (b *builder) readOwnTables() (found bool) {
	own := rankings{lists: make([]preferences, len(b.hospitals.ids)), source: b.priorities.source}
	for _, t := range b.tablesIn(roleDoctorDetails) {
		if t.hospital == "" || len(t.rows) == 0 {
			continue
		}
		found = true
		matches := b.hospitals.matches(t.hospital)
		if len(matches) != 1 {
			b.fail(t.place(), problem.UnknownID.Says(`is the ranking of unknown {hospital} "{id}"`, t.hospital).
				Suggesting(t.hospital, slices.Values(b.hospitals.ids)))
			continue
		}
		h := matches[0]
		if len(b.priorities.lists[h]) == 0 {
			own.source[h] = nil // Its row in the hospitals' table leaves the ranking blank.
		}
		if b.claim(&own, h, t, t.rows[0]) {
			own.lists[h] = b.readOwnTable(t)
			b.byScore[h] = t.has(useScore) && t.scoreOrder == higherIsBetter
		}
	}

	b.finishRankings(own, b.doctors, never)
	for h, list := range own.lists {
		b.priorities.lists[h] = append(b.priorities.lists[h], list...)
	}
	return found
}

func (b *builder) readOwnTable(t *table) (list preferences) {
	c := t.columnFor(useScore)
	origin := fromPlace
	if c != noColumn {
		origin = t.originOfCells(t.scoreOrder)
	}
	for i, d := range t.owners {
		entry := preference{other: d, key: float64(i), row: i, column: t.idColumn, origin: origin}
		acceptable := d != nobody
		if acceptable && c != noColumn {
			entry.key, acceptable = b.readKey(t, t.rows[i], c, t.scoreOrder)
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
	for i, list := range b.readRankings(aboutCaps, b.caps, b.doctors, never).lists {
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
	shared.Ranking, shared.Ranks = list.ranking(b.doctors)
	shared.Scores = b.scoresOf(list)
}

// orderByScore ranks those of some doctors who are not in a list, to come after it. Equal scores are tied.
func (b *builder) orderByScore(doctors []int, listed preferences) (list preferences) {
	already := listed.others()
	for _, d := range doctors {
		if _, isListed := slices.BinarySearch(already, d); !isListed && b.hasScore(d) {
			list = append(list, preference{other: d, key: b.scoreOrder.key(*b.scores[d]), origin: fromSharedScore})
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
	isPinned := b.securedAt[d] != nobody && len(b.applications.lists[d]) == 1 && b.applies(d, b.securedAt[d])
	if b.scores[d] == nil && !isPinned && !b.instance.GetDoctors()[d].GetWithdrawn() && !b.problems.Full() {
		b.refuseMissing(aboutDoctors, useScore, d,
			problem.Missing.Says(`is blank, and the {hospitals} need the score of "{id}"; fill it in`, b.doctors.ids[d]))
		b.scores[d] = new(0.0) // so that it is refused once
	}
	return b.scores[d] != nil
}
