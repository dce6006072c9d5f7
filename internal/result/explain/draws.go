package explain

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/matchd/matchd/internal/market"
)

// A lottery number means nothing to an applicant. They are told where they came among those who were tied, and how many got in.

// inLine is a doctor in the line of a category, or in a hospital's only line.
type inLine struct {
	category int
	doctor   int32
}

type drawPlace struct{ position, taken int32 }

// hospitalDraws keeps one hospital's places, since they take a look at all who wanted it.
type hospitalDraws struct {
	once   sync.Once
	places map[inLine]drawPlace
}

// ticket is one of those who were tied.
type ticket struct {
	number  uint64
	doctor  int32
	isTaken bool
}

// drawsAt returns the place of each doctor who lost a draw at a hospital.
func (e *Explainer) drawsAt(ctx context.Context, binder *market.Binder, h int32) map[inLine]drawPlace {
	known := &e.draws[h]
	known.once.Do(func() {
		known.places = map[inLine]drawPlace{}
		v := e.viewHospital(ctx, binder, h, e.lists.Wanting(h))
		if v.procedure != nil {
			for c := range v.procedure.Categories {
				placeLosers(v, known.places, c, func(index int32) (int32, bool) { return v.levelIn(c, index) })
			}
			return
		}

		// Reserves and quotas can part those of one level. Then the draw was among those whom the hospital cannot tell apart.
		placeLosers(v, known.places, 0, func(index int32) (string, bool) { return v.sortOf(index), true })
		if v.ranks() {
			placeLosers(v, known.places, 0, func(index int32) (int32, bool) { return v.rankOf(index), !v.spec.Precedes(index) })
		}
	})
	return known.places
}

// levelIn returns that of an offer which competes for a category's open seats.
func (v *hospitalView) levelIn(c int, index int32) (level int32, competes bool) {
	place := v.procedure.PlaceOf(c, index)
	if place < 0 || v.Market.PrecedenceAt(v.Pool[index], v.hospital) != 0 {
		return 0, false
	}
	if held := v.binder.IndexOf(v.Pool[index]); v.held.Has(held) {
		if sitsIn, _, _ := v.seatOf(held); sitsIn != c || index != held {
			return 0, false
		}
	}
	return v.procedure.Categories[c].Levels[place], true
}

// placeLosers goes through the ties of a line. It passes over any that the lottery did not decide, where the unlucky got in.
func placeLosers[K int32 | string](v *hospitalView, places map[inLine]drawPlace, category int, tieOf func(index int32) (K, bool)) {
	ties := map[K][]ticket{}
	for index, d := range v.Pool {
		if tie, competes := tieOf(int32(index)); competes {
			ties[tie] = append(ties[tie], ticket{doctor: d, isTaken: v.held.Has(int32(index))})
		}
	}

	for _, tied := range ties {
		if !slices.ContainsFunc(tied, func(t ticket) bool { return t.isTaken }) {
			continue
		}
		for i := range tied {
			tied[i].number = v.lottery.DoctorNumber(tied[i].doctor, v.hospital)
		}
		slices.SortFunc(tied, func(a, b ticket) int { return cmp.Compare(a.number, b.number) })
		tied = slices.Compact(tied) // A doctor may make several offers.

		taken := int32(0)
		var losers []int
		for i, t := range tied {
			if t.isTaken {
				taken++
				losers = losers[:0]
			} else {
				losers = append(losers, i)
			}
		}
		for _, i := range losers {
			places[inLine{category, tied[i].doctor}] = drawPlace{int32(i) + 1, taken}
		}
	}
}
