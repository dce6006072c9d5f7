package market

import (
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// This file says what a doctor would rather have than what a matching gives them.
//
// A doctor orders sets of places by their best rank first. So a place would improve theirs just if it fits beside those that
// they rank at least as high: they would give up any others for it.

// Hindrance is what on a doctor's own side keeps them from a place.
type Hindrance struct {
	// Held is their hospitals that stand in the way. It is empty if nothing does.
	Held []int32
	// Clash is the one that those have used up. If it is nil, they cannot be left for a floor: their own, or else Cap's.
	Clash *Clash
	Cap   *SharedCap
}

// AppendMissed appends the entries that a doctor lacks, and ranks above one of their places or has a place to spare for.
// With contracts, some may be at their own hospital. A member of a couple misses none by itself.
func (m *Matching) AppendMissed(entries []int32, d int32) []int32 {
	end := m.endOfMissed(d)
	for entry := m.market.Start[d]; entry < end; entry++ {
		if m.market.places == nil || !m.entries.has(entry) {
			entries = append(entries, entry)
		}
	}
	return entries
}

// endOfMissed returns the first entry that is no better than the last of a doctor's places, if they have all that they take.
func (m *Matching) endOfMissed(d int32) int32 {
	market := m.market
	start := market.Start[d]
	if market.CoupleOf(d) != nil {
		return start
	}
	end := m.entries.next(start, market.Start[d+1])
	for spare := market.PlacesOf(d) - 1; spare > 0 && end < market.Start[d+1]; spare-- {
		end = m.entries.next(end+1, market.Start[d+1])
	}
	for market.ranks != nil && start < end && end < market.Start[d+1] && market.ranks[end-1] == market.ranks[end] {
		end--
	}
	return end
}

// AppendWanted appends those of the missed entries that nothing hinders. They make the doctor a suitor.
func (m *Matching) AppendWanted(entries []int32, d int32) []int32 {
	first := len(entries)
	entries = m.AppendMissed(entries, d)
	if !m.market.HasFloors() && (len(m.market.Clashes) == 0 || m.market.PlacesOf(d) == 1) {
		return entries
	}
	var room [8]int32
	held := m.appendHeld(room[:0], d)
	wanted := slices.DeleteFunc(entries[first:], func(entry int32) bool { return m.isHindered(d, entry, held) })
	return entries[:first+len(wanted)]
}

// SuedFor returns the other hospitals at which a doctor would rather be, each once. It may use the room, and the caller must not change it.
func (m *Matching) SuedFor(d int32, room *[]int32) []int32 {
	market := m.market
	if market.places == nil && !market.HasFloors() && !market.HasContracts() {
		return market.Choices[market.Start[d]:m.endOfMissed(d)]
	}
	sued := m.AppendWanted((*room)[:0], d)
	*room = sued
	for i, entry := range sued {
		sued[i] = market.Choices[entry]
	}
	if !market.HasContracts() {
		return sued
	}
	slices.Sort(sued)
	return slices.DeleteFunc(slices.Compact(sued), func(h int32) bool { return h == m.Of(d) })
}

// Wants reports whether AppendWanted gives one of a doctor's entries.
func (m *Matching) Wants(d, entry int32) bool {
	if entry == NoEntry || entry >= m.endOfMissed(d) || m.entries.has(entry) {
		return false
	}
	return !m.market.HasFloors() && len(m.market.Clashes) == 0 || !m.isHindered(d, entry, m.appendHeld(nil, d))
}

func (m *Matching) appendHeld(entries []int32, d int32) []int32 {
	for entry := m.market.Start[d]; entry < m.market.Start[d+1]; entry++ {
		if m.entries.has(entry) {
			entries = append(entries, entry)
		}
	}
	return entries
}

// isHindered reports whether a missed entry does not fit beside the places that the doctor would not or cannot give up for it.
func (m *Matching) isHindered(d, entry int32, held []int32) bool {
	market := m.market
	var room [8]int32
	kept := room[:0]
	for _, own := range held {
		if m.isKeptBeside(d, own, entry) {
			kept = append(kept, market.Choices[own])
		}
	}
	return !market.CanAdd(d, market.Choices[entry], kept)
}

func (m *Matching) isKeptBeside(d, own, entry int32) bool {
	market := m.market
	isKept := market.Rank(d, own) <= market.Rank(d, entry)
	if !isKept && market.HasFloors() {
		isKept, _ = m.floorKeeping(market.Choices[own], market.Choices[entry])
	}
	return isKept
}

// HindranceTo says why a doctor does not want an entry that they have missed.
func (m *Matching) HindranceTo(d, entry int32) (found Hindrance) {
	if m.Wants(d, entry) {
		return found
	}
	market := m.market
	h := market.Choices[entry]
	var better, pinned []int32
	for _, own := range m.appendHeld(nil, d) {
		if market.Rank(d, own) <= market.Rank(d, entry) {
			better = append(better, market.Choices[own])
		} else if isKept, _ := m.floorKeeping(market.Choices[own], h); isKept {
			pinned = append(pinned, market.Choices[own])
		}
	}
	found.Clash = market.FullClash(h, better)
	found.Held = better
	clash := found.Clash
	if clash == nil {
		found.Held = pinned
		clash = market.FullClash(h, slices.Concat(better, pinned))
	}
	found.Held = slices.DeleteFunc(found.Held, func(own int32) bool { return clash != nil && !market.IsIn(clash, own) })
	if found.Clash == nil && len(found.Held) > 0 {
		_, found.Cap = m.floorKeeping(found.Held[0], h)
	}
	return found
}

// HasLostSecured reports whether a doctor is worse off than with their secured place, or their couple than with its own.
func (m *Matching) HasLostSecured(d int32) bool {
	secured := m.market.SecuredAt(d)
	if secured == Unplaced || m.EntryAt(d, secured) != NoEntry {
		return false
	}
	if couple := m.market.CoupleOf(d); couple != nil {
		return len(couple.Preferred(couple.PairIn(m))) > couple.Home
	}
	return m.Wants(d, m.market.Entry(d, secured))
}

// HasLost is HasLostSecured or HasLostHold.
func (m *Matching) HasLost(d int32, promise oracle.Precedence) bool {
	if promise == oracle.Held {
		return m.HasLostHold(d)
	}
	return m.HasLostSecured(d)
}

// WhoLost returns the doctors of whom HasLost is true.
func (m *Matching) WhoLost(promise oracle.Precedence) (doctors []int32) {
	if m.market.securedAt == nil && m.market.Round == nil {
		return nil
	}
	for d := range int32(len(m.market.Doctors)) {
		if m.HasLost(d, promise) {
			doctors = append(doctors, d)
		}
	}
	return doctors
}

// PlacesWith returns the places that a doctor would have on taking an entry that they want.
func (m *Matching) PlacesWith(d, entry int32) []Place {
	market := m.market
	places := []Place{{Doctor: d, Hospital: market.Choices[entry], Entry: entry}}
	hospitals := []int32{market.Choices[entry]}
	for _, mustStay := range []bool{true, false} {
		for place := range m.Places(d) {
			if m.isKeptBeside(d, place.Entry, entry) == mustStay && market.CanAdd(d, place.Hospital, hospitals) {
				places = append(places, place)
				hospitals = append(hospitals, place.Hospital)
			}
		}
	}
	return places
}

// IsAcceptable reports whether a doctor ranks each of their places, and can take them all together.
func (m *Matching) IsAcceptable(d int32) bool {
	if len(m.unranked) == 0 && !m.givesSeveral {
		return true
	}
	var room [8]int32
	taken := room[:0]
	for place := range m.Places(d) {
		if place.Entry == NoEntry || !m.market.CanAdd(d, place.Hospital, taken) {
			return false
		}
		taken = append(taken, place.Hospital)
	}
	return true
}
