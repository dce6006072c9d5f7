// Package holds is the last guard of a later round's promise: nobody who holds an offer ends worse off.
//
// A hospital takes its holders first, so a stable matching nearly always keeps the promise by itself. One with blocks need not. Here
// whoever is worse off is put back where they were, and those who came since make way, whatever that does to stability.
//
// Invariant: places are only taken away, or are held offers given back. The held offers fit together, so this ends with the promise kept.
package holds

import (
	"math"
	"slices"

	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
)

// keeper is a matching that is being mended.
type keeper struct {
	*engine.Market
	// These go by application: whether it is a place now, and whether it is a held offer.
	isPlace, isHeld []bool
	isShort         []bool
	// tries counts how often each doctor has been put back.
	tries map[int32]int
}

// mostTries matters only at a table, where the return of one holder can leave no set for another.
const mostTries = 3

// Short marks the hospitals that cannot honour all their offers, as when they or their cap have lost seats.
func Short(m *engine.Market) []bool { return newKeeper(m, m.HeldMatching()).isShort }

// Honour returns the matching itself if it keeps the promise, and else a feasible one that does.
func Honour(m *engine.Market, matching *market.Matching) *market.Matching {
	k := newKeeper(m, matching)
	for {
		wronged := k.whoIsWronged(matching)
		if len(wronged) == 0 {
			return matching
		}
		for _, d := range wronged {
			k.tries[d]++
			copy(k.isPlace[k.Start[d]:k.Start[d+1]], k.isHeld[k.Start[d]:])
		}
		for k.makeRoom(matching) {
			continue
		}
		matching = k.matching()
	}
}

func newKeeper(m *engine.Market, matching *market.Matching) *keeper {
	k := &keeper{Market: m, isPlace: m.MarkPlaces(matching), isHeld: m.MarkPlaces(m.HeldMatching()), tries: map[int32]int{}}
	k.isShort = make([]bool, len(m.Hospitals))
	for h := range m.Hospitals {
		k.isShort[h] = m.Hospitals[h].HasShortCategory() || !k.isTable(int32(h)) && !k.canHold(int32(h), k.at(int32(h), k.isHeld))
	}
	for i := range m.SharedCaps {
		if shared := &m.SharedCaps[i]; k.countUnder(shared, k.isHeld) > shared.Capacity {
			for _, h := range shared.Hospitals {
				k.isShort[h] = true
			}
		}
	}
	return k
}

// isTable reports whether a hospital may be unable to hold part of a set that it can hold.
func (k *keeper) isTable(h int32) bool {
	return !k.Hospitals[h].IsSpec && k.Hospitals[h].Callback == nil
}

// at returns those of a hospital's pool whose applications are marked.
func (k *keeper) at(h int32, isMarked []bool) (set oracle.Set) {
	for index, applicant := range k.Pools[h] {
		if isMarked[applicant.Application] {
			set = append(set, int32(index))
		}
	}
	return set
}

func (k *keeper) canHold(h int32, set oracle.Set) bool {
	if k.Preferences[h] == nil {
		return len(set) <= k.Hospitals[h].Capacity
	}
	return k.Preferences[h].Feasible(set)
}

func (k *keeper) countUnder(shared *market.SharedCap, isMarked []bool) (count int) {
	for _, h := range shared.Hospitals {
		count += len(k.at(h, isMarked))
	}
	return count
}

// whoIsWronged returns those who are worse off, though the promise makes no exception for them.
func (k *keeper) whoIsWronged(matching *market.Matching) []int32 {
	holdsAny := func(d int32, isExcepted func(market.Hold) bool) bool {
		return slices.ContainsFunc(k.FamilyOf(d), func(member int32) bool { return slices.ContainsFunc(k.OffersHeldBy(member), isExcepted) })
	}
	losers := slices.DeleteFunc(matching.WhoLost(oracle.Held), func(d int32) bool {
		return k.tries[d] == mostTries || holdsAny(d, func(hold market.Hold) bool {
			callback := k.Hospitals[hold.Hospital].Callback
			return k.isShort[hold.Hospital] || callback != nil && !callback.CanChoose()
		})
	})
	return slices.DeleteFunc(slices.Clone(losers), func(d int32) bool {
		return holdsAny(d, func(hold market.Hold) bool { return k.isTable(hold.Hospital) && !k.listsWhoIsLeft(hold, losers) })
	})
}

// listsWhoIsLeft reports whether a hold's table has the set of its holders who are there, or have lost their places.
func (k *keeper) listsWhoIsLeft(hold market.Hold, losers oracle.Set) bool {
	var left oracle.Set
	for index, applicant := range k.Pools[hold.Hospital] {
		if k.isHeld[applicant.Application] && (k.isPlace[applicant.Application] || losers.Has(applicant.Doctor)) {
			left = append(left, int32(index))
		}
	}
	return slices.Contains(oracle.Select(k.PoolDoctors(hold.Hospital), left), hold.Doctor) && k.canHold(hold.Hospital, left)
}

// makeRoom takes places away wherever a limit is broken, and reports whether it took any. Before is the last feasible matching.
func (k *keeper) makeRoom(before *market.Matching) (tookAny bool) {
	for h := range int32(len(k.Hospitals)) {
		present := k.at(h, k.isPlace)
		isNew := func(index int32) bool { return !k.Places(before, k.Pools[h][index]) }
		// Whom a callback could hold beside a returning holder is not known, so there all who came since make way.
		if k.canHold(h, present) && (k.Preferences[h] != nil || !slices.ContainsFunc(present, isNew)) {
			continue
		}
		for _, index := range present.Minus(k.thoseWhoStay(h, present)) {
			k.evict(k.Pools[h][index])
			tookAny = true
		}
	}
	for i := range k.SharedCaps {
		for shared := &k.SharedCaps[i]; k.countUnder(shared, k.isPlace) > shared.Capacity; {
			k.evict(k.weakestUnder(shared))
			tookAny = true
		}
	}
	return tookAny
}

// thoseWhoStay is the holders among some doctors, and then each of the others who fits.
func (k *keeper) thoseWhoStay(h int32, present oracle.Set) oracle.Set {
	staying := present.Intersect(k.at(h, k.isHeld))
	preference := k.Preferences[h]
	switch {
	case preference == nil:
		return staying[:min(len(staying), k.Hospitals[h].Capacity)]
	case k.isTable(h):
		return preference.Best(present, nil, nil).Set
	case !preference.Feasible(staying):
		staying = nil
	}
	for _, index := range present.Minus(staying) {
		if preference.Feasible(staying.With(index)) {
			staying = staying.With(index)
		}
	}
	return staying
}

func (k *keeper) weakestUnder(shared *market.SharedCap) (weakest engine.Applicant) {
	weakestClaim := oracle.Claim(math.MinInt64)
	for _, h := range shared.Hospitals {
		for _, index := range k.at(h, k.isPlace) {
			applicant := k.Pools[h][index]
			if claim := oracle.NewClaim(k.PrecedenceAt(applicant.Doctor, h), shared.RankOf(applicant.Doctor)); claim >= weakestClaim {
				weakest = applicant
				weakestClaim = claim
			}
		}
	}
	return weakest
}

// evict takes a place away. A family loses all of its places, since it may not rank what would be left.
func (k *keeper) evict(applicant engine.Applicant) {
	k.isPlace[applicant.Application] = false
	if couple := k.CoupleOf(applicant.Doctor); couple != nil {
		for _, d := range couple.Doctors {
			clear(k.isPlace[k.Start[d]:k.Start[d+1]])
		}
	}
}

func (k *keeper) matching() *market.Matching {
	var places []engine.Applicant
	for h, pool := range k.Pools {
		for _, index := range k.at(int32(h), k.isPlace) {
			places = append(places, pool[index])
		}
	}
	return k.MatchingOf(nil, places...)
}
