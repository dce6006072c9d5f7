// Package fill gives free seats to the doctors whom a matching leaves unplaced, at hospitals that they
// did not rank and that accept them. It moves nobody who has a place in the matching.
//
// Doctors are served in order of priority. One who finds no free seat may take that of an earlier one who
// can go elsewhere, so nobody who has been served is ever left out again. Where hospitals have only seats,
// that is the method of augmenting paths, and places as many as can be placed.
package fill

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/matchd/matchd/internal/market"
)

// filler is the state of one filling.
type filler struct {
	market   *market.Market
	matching *market.Matching
	binder   *market.Binder

	filledOf []int32
	filledAt map[int32][]int32
	capLoads []int

	// withSeats is the hospitals that had a free seat at the start.
	withSeats []int32
	// named lists, by doctor, the hospitals with a free seat that name them. Open lists those that accept
	// anyone, and nextOpen is where the next doctor starts in it, so that they fill evenly.
	named    map[int32][]int32
	open     []int32
	nextOpen int
	// visited marks the hospitals whose doctors have been asked to make way since someone was last placed.
	visited map[int32]bool

	// These are for counts.go. Counted and costs go by hospital.
	waiting     []int32
	counted     []*counts
	costs       []int
	costToCount int
	// deadEnds has the searches that found nobody to make way at any hospital. To fill a free seat opens no new way.
	deadEnds map[search]bool
}

// Fill returns the matching with its filled places. It leaves out couples, who may not want to be apart,
// and the hospitals whose rules it cannot see in full, or that are closed.
func Fill(ctx context.Context, m *market.Market, matching *market.Matching, lottery *market.Lottery) (*market.Matching, error) {
	return fill(ctx, m, matching, lottery, len(m.Doctors))
}

func fill(
	ctx context.Context, m *market.Market, matching *market.Matching, lottery *market.Lottery, costToCount int,
) (*market.Matching, error) {
	f := &filler{
		counted:     make([]*counts, len(m.Hospitals)),
		costs:       make([]int, len(m.Hospitals)),
		costToCount: costToCount,
		deadEnds:    map[search]bool{},
		market:      m,
		matching:    matching,
		binder:      matching.NewBinder(),
		filledOf:    slices.Repeat([]int32{market.Unplaced}, len(m.Doctors)),
		filledAt:    map[int32][]int32{},
		capLoads:    make([]int, len(m.SharedCaps)),
		named:       map[int32][]int32{},
		visited:     map[int32]bool{},
	}
	for h := range m.Hospitals {
		if shared := m.Hospitals[h].SharedCap; shared != nil {
			f.capLoads[shared.Number] += len(matching.At(int32(h)))
		}
	}

	f.waiting = f.listDoctors(lottery)
	for _, d := range f.waiting {
		if f.serve(ctx, d) {
			clear(f.visited)
		} else if !slices.ContainsFunc(f.withSeats, f.hasFreeSeat) {
			break
		}
		if ctx.Err() != nil {
			break
		}
	}
	var filled []market.Place
	for d, h := range f.filledOf {
		if h != market.Unplaced {
			filled = append(filled, m.PlaceAt(int32(d), h))
		}
	}
	return matching.WithFilled(filled), ctx.Err()
}

// listDoctors notes who is acceptable where. It returns the unplaced by the best rank that a hospital with a
// free seat gave them, and then by luck.
func (f *filler) listDoctors(lottery *market.Lottery) []int32 {
	m := f.market
	isWaiting := func(d int32) bool {
		return f.matching.Of(d) == market.Unplaced && m.PlacesOf(d) > 0 && !m.HasWithdrawn(d) && m.Declined(d) == market.Unplaced &&
			m.CoupleOf(d) == nil && len(f.matching.AppealsOf(d)) == 0
	}
	bestRank := slices.Repeat([]int32{math.MaxInt32}, len(m.Doctors))
	for _, h := range lottery.Hospitals() {
		if !f.hasFreeSeat(h) {
			continue
		}
		f.withSeats = append(f.withSeats, h)
		if m.Hospitals[h].AcceptsUnlisted {
			f.open = append(f.open, h)
		}
		for d, rank := range m.Hospitals[h].Named() {
			if !isWaiting(d) {
				continue
			}
			bestRank[d] = min(bestRank[d], rank)
			if named := f.named[d]; len(named) == 0 || named[len(named)-1] != h {
				f.named[d] = append(named, h)
			}
		}
	}

	doctors := slices.DeleteFunc(slices.Clone(lottery.SingleOrder()), func(d int32) bool { return !isWaiting(d) })
	slices.SortStableFunc(doctors, func(a, b int32) int { return cmp.Compare(bestRank[a], bestRank[b]) })
	return doctors
}

func (f *filler) hasFreeSeat(h int32) bool {
	hospital := &f.market.Hospitals[h]
	held := len(f.matching.At(h))
	// Seats that were left empty rather than split a tie must not go to someone who never asked for them.
	if hospital.Callback != nil || hospital.KeepsTies || held == 0 && hospital.Minimum > 1 {
		return false
	}
	capIsFull := hospital.SharedCap != nil && f.capLoads[hospital.SharedCap.Number] >= hospital.SharedCap.Capacity
	return !capIsFull && held+len(f.filledAt[h]) < hospital.Capacity
}

// serve is place for a doctor whose turn has come. It does not repeat a search that has looked everywhere in vain.
func (f *filler) serve(ctx context.Context, d int32) bool {
	if f.takeFreeSeat(d) {
		return true
	}
	for _, h := range slices.Concat(f.named[d], f.open) {
		if ctx.Err() != nil || f.visited[h] || f.market.Entry(d, h) >= 0 {
			continue
		}
		start, isCounted := f.searchFrom(h, d)
		if isCounted && f.deadEnds[start] {
			for _, other := range f.withSeats {
				f.visited[other] = true
			}
			return false
		}
		if f.takeSeatOfAnother(ctx, d, h) {
			clear(f.deadEnds)
			return true
		}
		if isCounted && len(f.visited) == len(f.withSeats) {
			f.deadEnds[start] = true
		}
	}
	return false
}

// place finds a seat for a doctor who has none, and reports whether it could.
func (f *filler) place(ctx context.Context, d int32) bool {
	if f.takeFreeSeat(d) {
		return true
	}
	for _, hospitals := range [][]int32{f.named[d], f.open} {
		for _, h := range hospitals {
			if ctx.Err() == nil && !f.visited[h] && f.takeSeatOfAnother(ctx, d, h) {
				return true
			}
		}
	}
	return false
}

func (f *filler) takeFreeSeat(d int32) bool {
	for _, h := range f.named[d] {
		if f.hasFreeSeat(h) && f.accepts(h, d) {
			f.add(d, h)
			return true
		}
	}
	for range f.open {
		h := f.open[f.nextOpen]
		f.nextOpen = (f.nextOpen + 1) % len(f.open)
		if f.hasFreeSeat(h) && f.accepts(h, d) {
			f.add(d, h)
			return true
		}
	}
	return false
}

// takeSeatOfAnother gives a doctor a seat at a hospital, in place of someone filled there or under its cap who can go elsewhere.
func (f *filler) takeSeatOfAnother(ctx context.Context, d, h int32) bool {
	if f.market.Entry(d, h) >= 0 {
		return false
	}
	f.visited[h] = true
	rivals := slices.Clone(f.filledAt[h])
	if shared := f.market.Hospitals[h].SharedCap; shared != nil {
		rivals = nil
		for _, other := range shared.Hospitals {
			rivals = append(rivals, f.filledAt[other]...)
		}
	}

	for _, rival := range rivals {
		from := f.filledOf[rival]
		f.remove(rival)
		if f.hasFreeSeat(h) && f.accepts(h, d) {
			f.add(d, h)
			if f.place(ctx, rival) {
				return true
			}
			f.remove(d)
		}
		f.add(rival, from)
	}
	return false
}

// accepts reports whether a hospital that a doctor did not rank is no worse off with them.
func (f *filler) accepts(h, d int32) bool {
	if f.market.Entry(d, h) >= 0 {
		return false
	}
	if c := f.counted[h]; c != nil {
		return c.accepts(d)
	}
	others := slices.Concat(f.matching.At(h), f.filledAt[h])
	preference := f.binder.BindAsWritten(h, append(slices.Clone(others), d)).Preference
	defer f.noteCost(h, preference) // last, since it may use the binder
	index := f.binder.IndexOf(d)
	if index < 0 {
		return false
	}
	without := f.binder.SetOf(others)
	with := without.With(index)
	// Once someone has made way, a table may rank the others below those whom it was matched with.
	matched := f.binder.SetOf(f.matching.At(h))
	return preference.Feasible(with) && preference.Compare(with, without) >= 0 && preference.Compare(with, matched) >= 0
}

func (f *filler) add(d, h int32) {
	f.filledOf[d] = h
	at, _ := slices.BinarySearch(f.filledAt[h], d)
	f.filledAt[h] = slices.Insert(f.filledAt[h], at, d)
	f.countSeat(d, h, 1)
}

func (f *filler) remove(d int32) {
	h := f.filledOf[d]
	f.filledOf[d] = market.Unplaced
	at, _ := slices.BinarySearch(f.filledAt[h], d)
	f.filledAt[h] = slices.Delete(f.filledAt[h], at, at+1)
	f.countSeat(d, h, -1)
}

func (f *filler) countSeat(d, h int32, change int) {
	if c := f.counted[h]; c != nil {
		c.count(d, change)
	}
	if shared := f.market.Hospitals[h].SharedCap; shared != nil {
		f.capLoads[shared.Number] += change
	}
}
