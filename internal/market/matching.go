package market

import (
	"cmp"
	"iter"
	"math/bits"
	"slices"
	"sync"
)

const (
	// Unplaced is the hospital of a doctor who has none.
	Unplaced = -1
	// NoEntry is the entry of a place that its doctor does not rank.
	NoEntry = -1
)

// Place is one seat that a doctor has.
type Place struct {
	Doctor, Hospital int32
	// Entry is that of the doctor's ranking, an index into Market.Choices, or NoEntry.
	Entry int32
}

// Matching is a set of entries of the doctors' rankings. It never changes, so it may be shared.
type Matching struct {
	market  *Market
	entries entrySet
	// unranked has the places that are no entry, in order of doctor. An audit may be given such a place.
	unranked     []Place
	givesSeveral bool // to some doctor
	// filled has the places that were given afterwards, in order of doctor. Stability takes no account of them.
	filled []Place

	// hospitalOf has each doctor's first place, which is all that most callers want, and so is kept at hand.
	hospitalOf          []int32
	doctorsAt, filledAt func() [][]int32
	capLoads            func() []int
}

// entrySet has a bit for each entry.
type entrySet []uint64

func (s entrySet) add(entry int32)      { s[entry/64] |= 1 << (entry % 64) }
func (s entrySet) has(entry int32) bool { return s[entry/64]&(1<<(entry%64)) != 0 }

// next returns the first member from one entry up to another, or else that other.
func (s entrySet) next(from, end int32) int32 {
	for from < end {
		if rest := s[from/64] >> (from % 64); rest != 0 {
			return min(from+int32(bits.TrailingZeros64(rest)), end)
		}
		from += 64 - from%64
	}
	return end
}

// PlaceAt returns a doctor's place at a hospital.
func (m *Market) PlaceAt(d, h int32) Place {
	return Place{Doctor: d, Hospital: h, Entry: m.Entry(d, h)}
}

// NewMatching returns the matching that has some places.
func (m *Market) NewMatching(places []Place) *Matching {
	matching := m.emptyMatching(slices.Repeat([]int32{Unplaced}, len(m.Doctors)))
	for _, place := range places {
		matching.add(place)
	}
	slices.SortStableFunc(matching.unranked, byDoctor)
	for place := range matching.All() { // which yields each doctor's best first
		if matching.hospitalOf[place.Doctor] == Unplaced {
			matching.hospitalOf[place.Doctor] = place.Hospital
		} else {
			matching.givesSeveral = true
		}
	}
	return matching
}

// OnePlaceEach returns the matching that gives each doctor a hospital or Unplaced, in a market with no contracts. It keeps the slice.
func (m *Market) OnePlaceEach(hospitalOf []int32) *Matching {
	matching := m.emptyMatching(hospitalOf)
	for d, h := range hospitalOf {
		if h != Unplaced {
			matching.add(m.PlaceAt(int32(d), h))
		}
	}
	return matching
}

func (m *Market) emptyMatching(hospitalOf []int32) *Matching {
	matching := &Matching{market: m, entries: make(entrySet, len(m.Choices)/64+1), hospitalOf: hospitalOf}
	matching.doctorsAt = sync.OnceValue(func() [][]int32 { return groupByHospital(matching.All(), len(m.Hospitals)) })
	matching.capLoads = sync.OnceValue(matching.countUnderCaps)
	return matching
}

func (m *Matching) add(place Place) {
	if place.Entry == NoEntry {
		m.unranked = append(m.unranked, place)
	} else {
		m.entries.add(place.Entry)
	}
}

func byDoctor(a, b Place) int { return cmp.Compare(a.Doctor, b.Doctor) }

// placesOf returns one doctor's among some places that are in order of doctor.
func placesOf(places []Place, d int32) []Place {
	start, _ := slices.BinarySearchFunc(places, Place{Doctor: d}, byDoctor)
	end, _ := slices.BinarySearchFunc(places, Place{Doctor: d + 1}, byDoctor)
	return places[start:end]
}

// Places yields a doctor's places, best first.
func (m *Matching) Places(d int32) iter.Seq[Place] {
	return func(yield func(Place) bool) {
		end := m.market.Start[d+1]
		for entry := m.entries.next(m.market.Start[d], end); entry < end; entry = m.entries.next(entry+1, end) {
			if !yield(Place{Doctor: d, Hospital: m.market.Choices[entry], Entry: entry}) {
				return
			}
		}
		for _, place := range placesOf(m.unranked, d) {
			if !yield(place) {
				return
			}
		}
	}
}

// All yields every place, doctor by doctor.
func (m *Matching) All() iter.Seq[Place] {
	return func(yield func(Place) bool) {
		d := int32(0)
		unranked := m.unranked
		// Going from one bit to the next skips the entries that are not places, which are most of them.
		for word, set := range m.entries {
			for ; set != 0; set &= set - 1 {
				entry := int32(64*word + bits.TrailingZeros64(set))
				for m.market.Start[d+1] <= entry {
					d++
				}
				for ; len(unranked) > 0 && unranked[0].Doctor < d; unranked = unranked[1:] {
					if !yield(unranked[0]) {
						return
					}
				}
				if !yield(Place{Doctor: d, Hospital: m.market.Choices[entry], Entry: entry}) {
					return
				}
			}
		}
		slices.Values(unranked)(yield)
	}
}

// Of returns the hospital of a doctor's best place, or Unplaced.
func (m *Matching) Of(d int32) int32 { return m.hospitalOf[d] }

// EntryOf returns the entry of a doctor's best place, or NoEntry if they have none that they rank.
func (m *Matching) EntryOf(d int32) int32 {
	end := m.market.Start[d+1]
	if entry := m.entries.next(m.market.Start[d], end); entry < end {
		return entry
	}
	return NoEntry
}

// Holds reports whether an entry is one of the places.
func (m *Matching) Holds(entry int32) bool { return entry != NoEntry && m.entries.has(entry) }

// EntryAt returns the entry of a doctor's place at a hospital, or NoEntry if they have none there that they rank.
func (m *Matching) EntryAt(d, h int32) int32 {
	for entry := m.market.Start[d]; entry < m.market.Start[d+1]; entry++ {
		if m.market.Choices[entry] == h && m.entries.has(entry) {
			return entry
		}
	}
	return NoEntry
}

// At returns the doctors whom a hospital holds, in the instance's order.
func (m *Matching) At(h int32) []int32 { return m.doctorsAt()[h] }

// RankIn returns the rank that a doctor gave their best place in a matching, or their couple gave its pair, if they gave one.
func (m *Market) RankIn(matching *Matching, d int32) (rank int32, isRanked bool) {
	if couple := m.CoupleOf(d); couple != nil {
		place := couple.PlaceOf(couple.PairIn(matching))
		return int32(place) + 1, place >= 0
	}
	for place := range matching.Places(d) {
		if place.Entry != NoEntry {
			return m.Rank(d, place.Entry), true
		}
	}
	return 0, false
}

// WithFilled returns the matching with places for some of those whom it leaves unplaced.
func (m *Matching) WithFilled(filled []Place) *Matching {
	with := *m
	with.filled = slices.SortedFunc(slices.Values(filled), byDoctor)
	with.filledAt = sync.OnceValue(func() [][]int32 { return groupByHospital(slices.Values(with.filled), len(m.market.Hospitals)) })
	return &with
}

// WasFilled reports whether its free seats were offered afterwards, whether or not anyone got one.
func (m *Matching) WasFilled() bool { return m.filledAt != nil }

// FilledOf returns the hospital that a doctor was given afterwards, or Unplaced.
func (m *Matching) FilledOf(d int32) int32 {
	if len(m.filled) == 0 {
		return Unplaced
	}
	if places := placesOf(m.filled, d); len(places) > 0 {
		return places[0].Hospital
	}
	return Unplaced
}

// FilledAt returns the doctors whom a hospital was given afterwards.
func (m *Matching) FilledAt(h int32) []int32 {
	if len(m.filled) == 0 {
		return nil
	}
	return m.filledAt()[h]
}

func groupByHospital(places iter.Seq[Place], hospitals int) [][]int32 {
	sizes := make([]int32, hospitals)
	total := 0
	for place := range places {
		sizes[place.Hospital]++
		total++
	}
	doctorsAt := make([][]int32, hospitals)
	slab := make([]int32, total)
	for h, size := range sizes {
		doctorsAt[h] = slab[:0:size]
		slab = slab[size:]
	}
	for place := range places {
		doctorsAt[place.Hospital] = append(doctorsAt[place.Hospital], place.Doctor)
	}
	return doctorsAt
}
