package market

import (
	"cmp"
	"slices"

	"github.com/matchd/matchd/internal/problem"
)

// In a later round a doctor's ranking is what they still wait for:
//
//   - To decline cuts it at that place, and to win an appeal cuts it above that place.
//   - To accept moves the held places to the top, so that the rest counts only if one of them is lost.
//   - A held place that they do not rank comes last.

// line is one entry of a ranking that is being rewritten.
type line struct {
	hospital, contract, rank, givenRank int32
}

// rankingWriter gathers the new rankings, while the market still has those that were given.
type rankingWriter struct {
	start, choices, ranks, givenRanks, contracts []int32
}

func (b *roundBuilder) rewriteRankings() {
	b.Couples = slices.Clone(b.Couples)
	for c := range b.Couples {
		b.rewriteFamily(&b.Couples[c])
	}
	var w rankingWriter
	w.start = make([]int32, 1, len(b.Doctors)+1)
	w.choices = make([]int32, 0, len(b.Choices))
	w.ranks = make([]int32, 0, len(b.Choices))
	if slices.Contains(b.round.isAccepted, true) {
		w.givenRanks = make([]int32, 0, len(b.Choices))
	}
	b.offers = slices.Grow(b.offers, len(b.standing.list))
	var lines []line
	arePlain := b.given.ranks == nil // which lets the ranks go unsaid
	for d := range int32(len(b.Doctors)) {
		lines = b.linesOf(d, lines[:0])
		if b.SecuredAt(d) != Unplaced && !slices.ContainsFunc(lines, func(l line) bool { return l.hospital == b.SecuredAt(d) }) {
			b.securedAt[d] = Unplaced
		}
		for i, l := range lines {
			w.choices = append(w.choices, l.hospital)
			w.ranks = append(w.ranks, l.rank)
			arePlain = arePlain && l.rank == int32(i)+1
			if w.givenRanks != nil {
				w.givenRanks = append(w.givenRanks, l.givenRank)
			}
			if b.given.contracts != nil {
				w.contracts = append(w.contracts, l.contract)
			}
		}
		w.start = append(w.start, int32(len(w.choices)))
	}
	b.Start = w.start
	b.Choices = w.choices
	b.contracts = w.contracts
	b.round.givenRanks = w.givenRanks
	if !arePlain {
		b.ranks = w.ranks
	}
}

// linesOf appends a doctor's ranking in this round, and notes their offers and their appeals.
func (b *roundBuilder) linesOf(d int32, lines []line) []line {
	given := b.given
	if couple := b.CoupleOf(d); couple != nil {
		for i, h := range couple.hospitalsOf(d) {
			lines = append(lines, line{hospital: h, rank: int32(i) + 1, givenRank: int32(i) + 1})
		}
		return lines
	}
	if b.withdrawn[d] || given.PlacesOf(d) == 0 {
		return lines
	}
	for entry := given.Start[d]; entry < given.Start[d+1]; entry++ {
		l := line{hospital: given.Choices[entry], rank: given.Rank(d, entry), givenRank: given.Rank(d, entry)}
		if given.contracts != nil {
			l.contract = given.contracts[entry]
		}
		lines = append(lines, l)
	}
	if b.Declined(d) != Unplaced {
		for _, declined := range b.declinedIn[d] {
			lines = b.withoutDeclined(lines, declined.Hold)
		}
	}

	firstOffer := len(b.offers)
	var room [8]int32
	taken := room[:0]
	// This round's appeals come first, and so push out the worst of what does not fit beside them.
	for _, hold := range b.standing.Of(d) {
		if !slices.Contains(taken, hold.Hospital) && given.CanAdd(d, hold.Hospital, taken) {
			taken = append(taken, hold.Hospital)
		}
	}
	for _, isAppeal := range [...]bool{true, false} {
		for _, hold := range b.standing.Of(d) {
			switch {
			case hold.IsAdmitted != isAppeal || !slices.Contains(taken, hold.Hospital) || hold != *b.standing.At(d, hold.Hospital):
			case isAppeal:
				b.appeals = append(b.appeals, hold)
				lines = b.besideAppeal(lines, hold)
			default:
				lines = b.withOffer(lines, hold)
			}
		}
	}
	if b.round.isAccepted[d] {
		return b.acceptedFirst(d, lines, b.offers[firstOffer:])
	}
	return lines
}

func (b *roundBuilder) indexOf(lines []line, hold Hold) int {
	return slices.IndexFunc(lines, func(l line) bool {
		return l.hospital == hold.Hospital && (b.contractNames == nil && hold.Contract == plainPlace ||
			b.contractNames != nil && b.contractNames[l.contract] == hold.Contract)
	})
}

func (b *roundBuilder) withoutDeclined(lines []line, hold Hold) []line {
	i := b.indexOf(lines, hold)
	if i < 0 {
		return lines
	}
	rank := lines[i].rank
	lines = slices.Delete(lines, i, i+1)
	if b.given.PlacesOf(hold.Doctor) > 1 {
		return lines
	}
	return slices.DeleteFunc(lines, func(l line) bool { return l.rank > rank })
}

// besideAppeal leaves what a doctor could have in place of an appeal's place, or for one who takes several, beside it.
func (b *roundBuilder) besideAppeal(lines []line, hold Hold) []line {
	d := hold.Doctor
	if b.given.PlacesOf(d) == 1 {
		entry := b.given.EntryOn(d, hold.Hospital, hold.Contract)
		return slices.DeleteFunc(lines, func(l line) bool { return entry != NoEntry && l.rank >= b.given.Rank(d, entry) })
	}
	b.setPlaces(d, b.PlacesOf(d)-1)
	return slices.DeleteFunc(lines, func(l line) bool {
		clashes := slices.ContainsFunc(b.ClashesOf(hold.Hospital), func(clash *Clash) bool { return b.IsIn(clash, l.hospital) })
		return b.PlacesOf(d) == 0 || l.hospital == hold.Hospital || clashes
	})
}

func (b *roundBuilder) setPlaces(d int32, places int) {
	if &b.places[0] == &b.given.places[0] {
		b.places = slices.Clone(b.places)
	}
	b.places[d] = int32(places)
}

// withOffer notes an offer, and sees that it is among the lines.
func (b *roundBuilder) withOffer(lines []line, hold Hold) []line {
	d := hold.Doctor
	hospital := &b.Hospitals[hold.Hospital]
	entry := b.given.EntryOn(d, hold.Hospital, hold.Contract)
	if entry == NoEntry && (hold.Contract != plainPlace || !hospital.Offers(plainPlace)) {
		b.problems.Add("held", problem.Contradiction.Says(`has "{who}" at "{id}" on the terms "{contract}", which they do not rank`,
			b.Doctors[d], hospital.ID, hold.Contract))
		return lines
	}
	hold.IsFilled = hold.IsFilled && entry == NoEntry
	b.offers = append(b.offers, hold)
	if b.indexOf(lines, hold) >= 0 {
		return lines
	}

	added := line{hospital: hold.Hospital, rank: 1}
	switch {
	case entry != NoEntry:
		added.rank = b.given.Rank(d, entry)
	case len(b.given.Ranking(d)) > 0:
		added.rank = b.given.Rank(d, b.given.Start[d+1]-1) + 1
	}
	added.givenRank = added.rank
	if entry != NoEntry && b.given.contracts != nil {
		added.contract = b.given.contracts[entry]
	}
	at, _ := slices.BinarySearchFunc(lines, added.rank, func(l line, rank int32) int { return cmp.Compare(l.rank, rank) })
	return slices.Insert(lines, at, added)
}

func (b *roundBuilder) acceptedFirst(d int32, lines []line, offers []Hold) []line {
	if b.given.PlacesOf(d) > 1 {
		b.setPlaces(d, len(offers))
	}
	if len(offers) == 0 { // They have only appeals, which cannot be lost.
		return lines[:0]
	}
	for _, hold := range slices.Backward(offers) {
		i := b.indexOf(lines, hold)
		held := lines[i]
		copy(lines[1:], lines[:i])
		lines[0] = held
	}
	rank := int32(0)
	for i := range lines {
		if i <= len(offers) || lines[i].givenRank != lines[i-1].givenRank {
			rank++
		}
		lines[i].rank = rank
	}
	return lines
}
